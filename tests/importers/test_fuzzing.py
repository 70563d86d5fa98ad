"""Whatever is in a file, an import gives a valid scenario or a clear error; and names survive it."""

import csv
import json
import re
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from importing import imported, save
from network_samples import SNDLIB, SNDLIB_XML, TNTP_NET, TNTP_NODES, TNTP_TRIPS

from fairmend.dsl.errors import FairmendError
from fairmend.dsl.names import key
from fairmend.dsl.writer import write_scenario
from fairmend.importers.formats.csv_xlsx import parse_table, read_table
from fairmend.importers.options import ImportOptions
from fairmend.importers.pipeline import import_files
from fairmend.importers.tables.cells import is_blank
from fairmend.importers.tables.expressions import numbers, truths
from fairmend.stdlib.loading import parse

EXAMPLES = 60
FILES = {
    "n.txt": SNDLIB,
    "n.xml": SNDLIB_XML,
    "n_net.tntp": TNTP_NET,
    "n_trips.tntp": TNTP_TRIPS,
    "n_node.tntp": TNTP_NODES,
    "ends.csv": 'Title\nid;from;to;capacity;oneway\np;a;b;1,5;yes\n"q";b;c;2;no\n',
    "wkt.csv": 'name,wkt\np,"LINESTRING (0 0, 1 0, 2 0)"\nq,"MULTILINESTRING ((1 0, 1 1), (2 0, 2 2))"\n',
    "n.geojson": '{"type": "Feature", "properties": {"id": 1, "capacity": 2}, '
    '"geometry": {"type": "LineString", "coordinates": [[0, 0], [1, 0], [1, 1]]}}',
    "n.graphml": '<graphml><key id="x" for="node" attr.name="x"/><key id="y" for="node" attr.name="y"/>'
    '<graph><node id="a"><data key="x">1</data><data key="y">2</data></node>'
    '<edge source="a" target="b"/></graph></graphml>',
}
AWKWARD = st.sampled_from(
    [
        *'()<>;:,"\n\r\t\0#~[]{} ',
        "",
        "-1",
        "0",
        "nan",
        "inf",
        "1e999",
        "1e-320",
        "9" * 400,
        "²",
        "null",
        "EMPTY",
    ]
)


@st.composite
def spoiled(draw, text):
    """The text with a few of its words and marks replaced, moved, or cut off."""
    pieces = re.findall(r"[\w.]+|.", text, re.DOTALL)
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(pieces) - 1))
        pieces[at] = draw(AWKWARD | st.sampled_from(pieces) | st.text(max_size=3))
    return "".join(pieces[: draw(st.none() | st.none() | st.integers(0, len(pieces)))])


def imports_or_is_refused(name):
    try:
        scenario, _ = import_files(ImportOptions(files=(name,)))
    except FairmendError as error:
        assert re.search(r"n\w*\.\w+|\.csv|scenario", str(error)), "the message names no place"
    else:
        assert parse(write_scenario(scenario)) == scenario


@pytest.mark.slow
@pytest.mark.parametrize("name", FILES)
@settings(max_examples=EXAMPLES)
@given(data=st.data())
def test_spoiled_files(name, data):
    for other in FILES if name.endswith("tntp") else ():
        save(other, FILES[other])
    save(name, data.draw(spoiled(FILES[name])))
    imports_or_is_refused("n_net.tntp" if name.endswith("tntp") else name)


@settings(max_examples=EXAMPLES)
@given(name=st.sampled_from([*FILES, "n.xlsx", "n.gml"]), content=st.binary(max_size=60))
@pytest.mark.slow
def test_arbitrary_bytes(name, content):
    imports_or_is_refused(str(save(name, content)))


@pytest.mark.slow
@settings(max_examples=EXAMPLES // 2)
@given(at=st.integers(0, 4000), junk=st.binary(min_size=1, max_size=4))
def test_spoiled_workbooks(at, junk):
    book = openpyxl.Workbook()
    book.active.append(["from", "to"]), book.active.append(["a", "b"])
    book.save("n.xlsx")
    content = Path("n.xlsx").read_bytes()
    imports_or_is_refused(str(save("n.xlsx", content[:at] + junk + content[at + len(junk) :])))


WORDS = "a b 0 2 1e999 'x' \"b\" ( ) , + - * / ^ = < and or not in is null like between if min sqrt ceil true"


@settings(max_examples=3 * EXAMPLES)
@given(
    words=st.lists(st.sampled_from(WORDS.split()), max_size=8), evaluate=st.sampled_from([numbers, truths])
)
def test_arbitrary_expressions(words, evaluate):
    with suppress(FairmendError):
        assert len(evaluate(" ".join(words), parse_table("a,b\n-1,x\n,\n0,2\n", "t"), "--where")) == 2


KEYWORDS = [
    "any",
    "node",
    "capacity",
    "ANY",
    "#",
    "a.b",
    "}",
    'say "hi"\n',
    "e\u0301",
    "1.0",
]
NAME = (
    (st.text(min_size=1) | st.sampled_from(KEYWORDS)).map(str.strip).filter(lambda name: not is_blank(name))
)
NAMES = st.lists(NAME, min_size=4, max_size=4, unique_by=key)


@pytest.mark.slow
@settings(max_examples=EXAMPLES)
@given(names=NAMES)
@example(names=["Libertà", "北京\n站", "\\u0041", "\x1b[31m"])
def test_any_name_comes_back_unchanged(names):
    tail, head, link, demand = names

    def feature(geometry, **fields):
        return json.dumps({"type": "Feature", "geometry": geometry, "properties": fields})

    save("l.geojson", feature(None, source=tail, target=head, id=link))
    save("d.geojson", feature(None, origin=tail, destination=head, name=demand))
    town = imported("l.geojson --demands d.geojson --damaged true")
    assert [(k.tail, k.head, k.name, k.source_id) for k in town.network.links] == [(tail, head, link, link)]
    assert (list(town.demands), list(town.work)) == ([demand], [link])


CELLS = (
    st.text(st.characters(codec="utf-8", exclude_characters="\0\x1a"), min_size=1).map(str.strip).filter(bool)
)


@settings(max_examples=EXAMPLES)
@given(
    rows=st.lists(st.lists(CELLS, min_size=2, max_size=2), min_size=1, max_size=4),
    mark=st.sampled_from(",;\t"),
)
@pytest.mark.slow
def test_any_cell_comes_back_from_a_csv_file(rows, mark):
    with Path("t.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=mark).writerows([["from", "to"], *rows])
    assert [list(row) for row in zip(*read_table("t.csv").columns.values(), strict=True)] == rows
