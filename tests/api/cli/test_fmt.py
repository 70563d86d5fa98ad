import codecs

import pytest
from typer.testing import CliRunner

from fairmend.cli.app import app

UNTIDY = "seed   1 # é\r\n"
TIDY = "seed 1   # é\r\n"


def run(*words, stdin=None):
    return CliRunner().invoke(app, ["fmt", *map(str, words)], input=stdin, catch_exceptions=False)


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [(b"", "utf-8"), (b"", "cp1252"), (codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_BE, "utf-16-be")],
)
def test_encoding_line_ends_and_permissions_are_kept(tmp_path, mark, encoding):
    path = tmp_path / "a.mend"
    path.write_bytes(mark + UNTIDY.encode(encoding))
    path.chmod(0o640)
    assert run("--check", path).exit_code == 1
    assert path.read_bytes() == mark + UNTIDY.encode(encoding)
    assert run(path).exit_code == 0
    assert path.read_bytes() == mark + TIDY.encode(encoding)
    assert path.stat().st_mode & 0o777 == 0o640
    assert run("--check", path).exit_code == 0


def test_a_file_with_an_error_is_left_and_the_others_are_done(tmp_path):
    bad = tmp_path / "bad.mend"
    good = tmp_path / "good.mend"
    bad.write_text("crews  {")
    good.write_bytes(UNTIDY.encode())
    result = run(bad, tmp_path / "absent.mend", good)
    assert result.exit_code == 1
    assert "bad.mend:1:1" in result.stderr
    assert bad.read_text() == "crews  {"
    assert good.read_bytes() == TIDY.encode()


def test_a_dash_is_a_filter():
    assert run("-", stdin=UNTIDY.encode()).stdout_bytes == TIDY.encode()
