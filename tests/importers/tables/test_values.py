"""Blanks, dates, numbers and encodings keep their meaning."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from importing import geojson, gis_file, imported, line, refusal, save

from fairmend.dsl.errors import FairmendError
from fairmend.importers.formats.csv_xlsx import parse_table
from fairmend.importers.tables.expressions import truths


def holds(condition, cells):
    table = parse_table("n|v\n" + "".join(f"1|{cell}\n" for cell in cells), "t")
    return [cell for cell, truth in zip(cells, truths(condition, table, "--where"), strict=True) if truth]


@pytest.mark.parametrize(
    ("condition", "true", "false"),
    [
        ("v < 'm'", ["a"], ["", "NULL", "N/A", "-", "z"]),
        ("v like '%'", ["a"], ["", "NULL"]),
        ("v = v", ["a"], ["", "NULL"]),
        ("v != 'none'", ["severe"], ["none"]),
        ("v = ''", ["", "NULL"], ["a"]),
        ("v > '10'", ["11", "100"], ["9", ""]),
        ("v = '12'", ["12", "12.0"], ["012"]),
        ("v = 9007199254740993", ["9007199254740993"], ["9007199254740992"]),
        ("v < '2020-02-01'", ["31.12.2019", "5 Jan 2020", "2020/1/9"], ["01.02.2020", "Mar 3, 2020", "NULL"]),
        ("v < '2020-02-01'", ["1/3/2020", "12/31/2019"], ["3/1/2020"]),
        ("v < '2020-02-01'", ["3/1/2020", "31/12/2019"], ["1/3/2020"]),
        ("v > 'Jan 2021'", ["Apr 2021", "02/2021"], ["Mar 2020", "12/2020"]),
        ("v < '2020'", ["31/12/2019"], ["01/01/2020"]),
        ("v <= '2020-01-31'", ["2020-01-31T14:00:00Z"], ["2020-02-01 00:00:00"]),
        ("v = '2020-01-31'", ["2020-01-31 00:00:00", "31.01.2020"], ["unknown"]),
        ("v > '2020-01-31 12:00Z'", ["2020-01-31T08:00-05:00"], ["2020-01-31T13:00+02:00"]),
    ],
)
def test_comparisons(condition, true, false):
    assert holds(condition, true + false) == true


@pytest.mark.parametrize(
    ("cell", "cause"), [("1/3/2020", "the day or the month"), ("spring", "`spring` is not a date")]
)
def test_a_date_in_doubt_is_refused(cell, cause):
    with pytest.raises(FairmendError, match=f"line 2: .*{cause}"):
        holds("v < '2020-02-01'", [cell])


@pytest.mark.parametrize("date", ["2021-01-01", "1/3/2020"])
def test_a_date_without_quotes_is_no_arithmetic(date):
    with pytest.raises(FairmendError, match=f"a date goes in quotes, as in '{date}'"):
        holds(f"v > {date}", ["20200301"])


def capacities(*words):
    return [link.capacity for link in imported(*words).network.links]


def test_each_table_has_its_own_decimal_mark():
    save("a.csv", "from;to;capacity\na;b;1.500\nb;c;2,5\n")
    save("b.csv", "from,to,capacity\nc,d,1.500\n")
    assert capacities("a.csv b.csv") == [1500, 2.5, 1.5]


def test_rows_that_are_filtered_out_still_settle_the_mark():
    save("a.csv", "from\tto\tcapacity\na\tb\t1.500\nb\tc\t2,5\n")
    assert capacities("a.csv --where \"to = 'b'\"") == [1500]


def test_pasted_coordinates_do_not_settle_the_mark():
    save("n.csv", "id;lon;lat;supply\na;10.01;50.01;1.250\nb;10.02;50.01;\n")
    assert "--decimal" in refusal(save("t.csv", "from,to\na,b\n"), "--nodes n.csv")


def test_long_integers_beside_nulls():
    gis_file("r.gpkg", *(line(0, y, 9, y, code=2**53 + 1 + y) for y in range(3)), SPATIAL_INDEX="NO")
    with closing(sqlite3.connect("r.gpkg")) as database, database:
        database.execute("update r set code = null where fid = 2")
    assert set(imported("r.gpkg --link-id code").links) == {"9007199254740993", "L2", "9007199254740995"}


def test_a_declared_encoding_wins():
    gis_file("r.shp", line(0, 0, 9, 0, name="Мост"), encoding="CP1251")
    assert "Мост" in imported("r.shp --encoding cp1250").links
    graph = '<graph><node id="Мост"/><node id="b"/><edge source="Мост" target="b"/></graph>'
    save("g.graphml", f'<?xml version="1.0" encoding="windows-1251"?><graphml>{graph}</graphml>', "cp1251")
    assert "Мост" in imported("g.graphml --encoding cp1250").nodes


@pytest.mark.parametrize(
    ("members", "is_short"),
    [
        ({"numberMatched": 5, "numberReturned": 1}, True),
        ({"exceededTransferLimit": True}, True),
        ({"links": [{"rel": "next"}]}, True),
        ({"numberMatched": 1, "totalFeatures": "unknown", "exceededTransferLimit": False}, False),
    ],
)
def test_a_download_that_was_cut_short(members, is_short):
    document = json.loads(geojson("r.geojson", line(0, 0, 9, 0)).read_text())
    Path("r.geojson").write_text(json.dumps(document | members))
    assert ("the server cut" in imported("r.geojson").log) == is_short
