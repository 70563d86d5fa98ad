"""Files as people save them, and includes."""

import codecs
import os
import unicodedata

import pytest

from fairmend.dsl.decoding import DecodingError, decode
from fairmend.dsl.diagnostics import ScenarioError
from fairmend.stdlib.loading import load, parse, read

TEXT = """# Città
network réseau {
  node Libertà supply 2.5
  node "école €"
  link Libertà -- "école €" capacity 1
}
demands réseau { any -> "école €" }
"""
SAVED = {
    "mark": codecs.BOM_UTF8 + TEXT.encode(),
    "two marks": codecs.BOM_UTF8 * 2 + TEXT.encode(),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "utf-16 unmarked": TEXT.encode("utf-16-le"),
    "utf-16 big-endian unmarked": TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "windows-1252": TEXT.encode("cp1252"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "tabs": TEXT.replace("  ", "\t").replace(" -", "\t-").encode(),
    "non-breaking spaces": TEXT.replace("node ", "node\xa0").replace(" --", "\u202f--\u200b").encode(),
    "no last line end": TEXT.rstrip().encode(),
    "end-of-file mark": TEXT.encode() + b"\x1a",
    "decomposed": TEXT.replace("Libertà", unicodedata.normalize("NFD", "Libertà")).encode(),
}


def errors(path):
    with pytest.raises(ScenarioError) as caught:
        load(path)
    return caught.value.diagnostics


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder / next(iter(files))


@pytest.mark.parametrize("how", SAVED)
def test_however_it_is_saved_it_is_the_same_scenario(tmp_path, how):
    path = tmp_path / "town.mend"
    path.write_bytes(SAVED[how])
    reading = read(path)
    assert reading.scenario == parse(TEXT)
    assert reading.scenario.title == "town"
    assert [w.code for w in reading.warnings] == (["guessed-encoding"] if how == "windows-1252" else [])


@pytest.mark.parametrize(
    "data",
    [b"PK\x03\x04\x14\x00\x00\x00", b"caf\x81", codecs.BOM_UTF8 + b"caf\xe9", codecs.BOM_UTF16_LE + b"a"],
)
def test_what_is_not_text_is_refused_by_name(data):
    with pytest.raises(DecodingError, match=r"^x\.csv is not"):
        decode(data, "x.csv")


def test_a_file_that_cannot_be_read(tmp_path):
    (tmp_path / "town.mend").write_bytes(b"\0\0\0\0")
    [missing] = errors(tmp_path / "twon.mend")
    assert (missing.code, missing.hint) == ("missing-file", "did you mean `town.mend`?")
    assert [error.code for error in errors(tmp_path)] == ["unreadable-file"]
    assert [error.code for error in errors(tmp_path / "town.mend")] == ["not-text"]


def test_includes_start_from_the_including_file_and_are_read_once(tmp_path):
    files = {
        "main.mend": 'include "parts/a.mend"; include "parts\\\\base.mend"; disruption { x }',
        "parts/a.mend": 'include "../parts/base.mend"; horizon 3',
        "parts/base.mend": "network n { node x }",
    }
    assert load(write(tmp_path, files)) == parse("network n { node x }; disruption { x }; horizon 3")


def test_an_included_name_may_be_composed_or_not(tmp_path):
    files = {"main.mend": 'include "é.mend"', "e\u0301.mend": "network n { node x }"}
    assert load(write(tmp_path, files)) == parse("network n { node x }")


def test_an_error_names_the_included_file(tmp_path):
    [error] = errors(
        write(tmp_path, {"main.mend": 'include "b.mend"', "b.mend": "\nnetwork n { node x, x }"})
    )
    assert f"{tmp_path / 'b.mend'}:2:21" in str(ScenarioError([error]))


@pytest.mark.parametrize("name", ["gone.mend", "stdlib:gone", "stdlib:../loading.py", "a\\u0000b", "a\\new"])
def test_a_missing_include_is_the_only_error(tmp_path, name):
    path = write(tmp_path, {"main.mend": f'include "{name}"; demands n {{ a -> b }}; disruption {{ n.l }}'})
    assert [error.code for error in errors(path)] == ["missing-include"]


def test_a_circle_of_includes(tmp_path):
    files = {"a.mend": 'include "b.mend"; network n { node x }', "b.mend": 'include "./a.mend"'}
    [error] = errors(write(tmp_path, files))
    assert error.code == "circular-include"
    assert error.message.replace(f"{tmp_path}{os.sep}", "").endswith("a.mend -> b.mend -> a.mend")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes")
def test_including_a_pipe_does_not_wait_for_it(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert [error.code for error in errors(write(tmp_path, {"a.mend": 'include "pipe"'}))] == [
        "unreadable-file"
    ]
