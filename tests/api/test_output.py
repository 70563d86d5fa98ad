import os
import stat
from pathlib import Path

import pytest

from fairmend.dsl.errors import FairmendError
from fairmend.operations.output import check_writable, write_whole


def test_text_is_written_as_utf8_with_its_line_ends_kept(tmp_path):
    write_whole(tmp_path / "out.csv", "Libertà\r\n")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"Libert\xc3\xa0\r\n"]


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, failure):
    def fail(descriptor):
        raise failure

    path = tmp_path / "plan.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(FairmendError if isinstance(failure, OSError) else KeyboardInterrupt):
        write_whole(path, "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"plan.json": "old"}


def test_replacing_a_file_keeps_its_mode_and_the_links_to_it(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_whole(link, "new")
    assert (link.is_symlink(), real.read_text(), stat.S_IMODE(real.stat().st_mode)) == (True, "new", 0o640)


def test_a_named_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    check_writable(pipe)
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_whole(pipe, "plan")
    assert (os.read(reader, 10), pipe.is_fifo()) == (b"plan", True)
    os.close(reader)


def test_checking_leaves_nothing_behind(tmp_path):
    check_writable(tmp_path / "plan.json")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("missing/plan.json", "there is no folder missing"),
        (".", "it is a folder"),
        ("x" * 300, "too long"),
        ("town.mend", "it is an input"),
        ("./alias.json", "it is an input"),
        ("town.mend/plan.json", "there is no folder town.mend"),
    ],
)
def test_a_path_that_cannot_be_written_is_explained(tmp_path, monkeypatch, name, cause):
    monkeypatch.chdir(tmp_path)
    Path("town.mend").touch()
    Path("alias.json").symlink_to("town.mend")
    with pytest.raises(FairmendError, match=cause):
        check_writable(name, inputs=[tmp_path / "town.mend"])


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anywhere")
def test_read_only_files_and_folders_are_refused(tmp_path):
    (tmp_path / "kept").touch(0o444)
    (tmp_path / "locked").mkdir(0o555)
    with pytest.raises(FairmendError, match="read-only"):
        check_writable(tmp_path / "kept")
    with pytest.raises(FairmendError, match="permission denied"):
        check_writable(tmp_path / "locked" / "plan.json")
