import re
from dataclasses import fields
from importlib import import_module
from pathlib import Path

import pytest
from commandline import run
from importing import refusal, save
from network_samples import SNDLIB, SNDLIB_XML, TNTP_NET

from fairmend.importers.formats.registry import FORMATS, UNSUPPORTED, Lazy, detect
from fairmend.importers.formats.source import Source
from fairmend.importers.log import ImportLog
from fairmend.importers.options import ImportOptions

MANUAL = Path(__file__).parents[3] / "docs" / "import-formats.md"
NAMES = [entry.name for entry in FORMATS]


def detected(path, *, as_network=True):
    found = detect(Source(path, path.name, None, ImportOptions(), ImportLog()), as_network=as_network)
    return found and found.name


def test_the_manual_lists_exactly_the_formats():
    section = MANUAL.read_text(encoding="utf-8").partition("\n## Formats\n")[2].partition("\n#")[0]
    _header, *cells = re.findall(r"^\| (.+?) \|", section, re.MULTILINE)
    assert sorted(name for cell in cells for name in cell.split(", ")) == sorted(NAMES)


def test_the_help_and_the_errors_list_every_format():
    Path("empty").mkdir()
    for text in (run("import", "--help").stdout, refusal("empty"), refusal(save("r.dwg", "AC1015"))):
        listing = re.search(r"(?:Reads|the formats are) (.+?)(?:, and ends|$)", " ".join(text.split()))
        assert re.split(", | and ", listing[1]) == NAMES


@pytest.mark.parametrize("entry", [*FORMATS, *UNSUPPORTED], ids=lambda entry: entry.name)
def test_an_entry_can_be_detected_and_names_functions_that_exist(entry):
    assert entry.suffixes or entry.fallback_suffixes or entry.recognise or entry.recognise_folder
    assert entry.read_network or entry.list_layers or entry.is_archive
    for value in (getattr(entry, field.name) for field in fields(entry)):
        if isinstance(value, Lazy):
            module, function = value.reference.split(":")
            assert callable(getattr(import_module(f"fairmend.importers.formats.{module}"), function))


def test_no_suffix_is_claimed_twice():
    claimed = [suffix for e in (*FORMATS, *UNSUPPORTED) for suffix in (*e.suffixes, *e.fallback_suffixes)]
    assert len(claimed) == len(set(claimed))


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("n.CSV", SNDLIB, "CSV"),
        ("n.txt", SNDLIB, "SNDlib"),
        ("n.txt", TNTP_NET, "TNTP"),
        ("n.txt", "from,to\na,b\n", "CSV"),
        ("n.xml", SNDLIB_XML, "SNDlib"),
        ("n.gml", "<graphml/>", "GraphML"),
        ("n.gml", "graph [ ]", "GML"),
        ("n.gml", "<html/>", "other XML"),
        ("n.dwg", "AC1015", None),
    ],
    ids=lambda value: str(value)[:10],
)
def test_the_content_decides_only_where_the_suffix_does_not(name, content, expected):
    assert detected(save(name, content)) == expected


def test_a_whole_network_is_recognised_only_where_one_is_wanted():
    links = save("link.csv", "from,to\na,b\n")
    assert detected(links) == "CSV"
    save("node.csv", "id\na\nb\n")
    assert detected(links) == detected(Path()) == "GMNS"
    assert detected(links, as_network=False) == "CSV"
    assert detected(Path(), as_network=False) is None
