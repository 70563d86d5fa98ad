import openpyxl
import pytest
from importing import imported, refusal, save

from fairmend.dsl.errors import FairmendError
from fairmend.importers.formats.csv_xlsx import parse_table, read_table

CLEAN = "from,to,capacity\nÉglise,Šola,1200.5\nŠola,c,60\n"
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "windows-1252": CLEAN.encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "semicolons": "from;to;capacity\nÉglise;Šola;1200,5\nŠola;c;60\n",
    "grouped, German": "from;to;capacity\nÉglise;Šola;1.200,5\nŠola;c;60\n",
    "grouped, French": "from;to;capacity\nÉglise;Šola;1\u202f200,5\nŠola;c;60\n",
    "grouped, English": 'from,to,capacity\nÉglise,Šola,"1,200.5"\nŠola,c,60\n',
    "full-width digits": CLEAN.replace("1200.5", "１２００．５"),
    "separator line": "sep=|\n" + CLEAN.replace(",", "|"),
    "header case and spaces": CLEAN.replace("from,to,capacity", " FROM , To ,Capacity\u00a0"),
    "spaces round cells": CLEAN.replace(",", " , "),
    "title": "Pipes of the north zone\n\n" + CLEAN,
    "title with a comma": "Pipes, north zone\n" + CLEAN,
    "title padded by a spreadsheet": "Pipes,,\n,,\n" + CLEAN,
    "title with commas over semicolons": "Pipes, mains, 2024\n" + CLEAN.replace(",", ";"),
    "remark": "# made by hand, on Monday, twice\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "header repeated": CLEAN.replace("\nŠola", "\nfrom,to,capacity\nŠola"),
    "index column": ",from,to,capacity\n0,Église,Šola,1200.5\n1,Šola,c,60\n",
}


def contents(table):
    return (
        table.texts(table.find("from")),
        table.texts(table.find("to")),
        table.numbers(table.find("capacity")),
    )


@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(form):
    assert contents(read_table(save("t.csv", SAVED[form]))) == (
        ["Église", "Šola"],
        ["Šola", "c"],
        [1200.5, 60],
    )


def test_a_guessed_code_page_is_shown_and_can_be_corrected():
    save("t.csv", "from,to\nМост,b\n", "cp1251")
    assert "if `Ìîñò` looks wrong, give --encoding" in imported("t.csv").log
    assert "Мост" in imported("t.csv --encoding cp1251").nodes
    assert "no encoding `rot13`" in refusal("t.csv --encoding rot13")


def test_one_stray_byte_does_not_spoil_utf8():
    table = read_table(save("t.csv", "from,to\nÉglise,Šola\nÑandú,x".encode() + b"\xe9\n"))
    assert (table.texts("from"), table.texts("to")) == (["Église", "Ñandú"], ["Šola", "xé"])
    assert "line 3" in table.notes[0]


@pytest.mark.parametrize("text", ['from,to,capacity\na,b,"1,500"\n', "from;to;capacity\na;b;1.500\n"])
def test_an_ambiguous_number_is_refused_until_the_mark_is_given(text):
    save("t.csv", text)
    assert "t.csv, line 2" in refusal("t.csv") and "--decimal comma" in refusal("t.csv")
    both = {imported(f"t.csv --decimal {mark}").links["L1"].capacity for mark in ("comma", "point")}
    assert both == {1.5, 1500}


def test_other_numbers_in_the_table_settle_the_mark():
    assert parse_table("a;b\n1.500;2,5\n", "t").numbers("a") == [1500]
    assert parse_table('a,b\n"1,500",x\n2.5,y\n', "t").numbers("a") == [1500, 2.5]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from,to,capacity\na,b,1,5\nb,c,2,5\n", "line 2: 4 cells under a header of 3"),
        ("from,to,capacity\na,b,1\nb,c,2,5\n", "line 3: 4 cells under a header of 3"),
        ('from,to\na,"b\nc,d\n', "line 2: a quote opens here"),
        ('from,to\na,"b\nc,"d"\ne,f\n', "line 2: a quote opens here"),
        ("from,to,capacity\n\na,b,#DIV/0!\n", "line 3: `#DIV/0!` in `capacity` is not a number"),
        ("from,to,capacity\na,b,-4\n", "line 2: the capacity is -4"),
        ("", "is empty"),
        ("from,to\n", "has no rows"),
        ("one,other\na,b\n", "its fields are `one` and `other`; give --ends"),
        ("id,wkt\n1,LINESTRING (0 0\n", "line 2: `LINESTRING (0 0` in `wkt` is not valid WKT"),
        (b"\xd0\xcf\x11\xe0....", "save it as .xlsx"),
    ],
)
def test_a_fault_is_named_with_its_place(text, cause):
    assert cause in refusal(save("t.csv", text))


def test_names_that_look_like_numbers_or_blanks_stay_names():
    assert set(imported(save("t.csv", "from,to\n007,7\nNA,1e3\n1.10,None\n")).nodes) == {
        *("007", "7", "NA", "1e3", "1.10", "None")
    }


def test_a_workbook_has_links_and_nodes_on_their_own_sheets():
    book = openpyxl.Workbook()
    sheets = {
        "Pipes": [["Pipes of the town"], [], [None, "From Node", "To Node", "Capacity"], [None, 1.0, 2, 2.5]],
        "Nodes": [["ID", "Supply", "Demand"], [1, 9, None], [2, None, 4]],
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("town.xlsx")
    town = imported("town.xlsx")
    assert [(link.tail, link.head, link.capacity) for link in town.network.links] == [("1", "2", 2.5)]
    assert (town.nodes["1"].supply, town.demands["2"].amount) == (9, 4)
    with pytest.raises(FairmendError, match="several sheets; its sheets are `Pipes` and `Nodes`"):
        read_table("town.xlsx")
    assert read_table("town.xlsx", sheet="nodes").texts("ID") == ["1", "2"]


def test_a_table_of_wkt_is_joined_by_shape():
    long = ", ".join(f"15.{i:06} 45" for i in range(12_000))  # past the csv module's own limit on a cell
    save("t.csv", f'WKT\n"SRID=4326;LINESTRING ({long})"\n"LINESTRING Z (15.0001 45 3, 15.0001 45.1 4)"\n')
    roads = imported("t.csv")
    assert (roads.size, roads.network.crs) == ((4, 3, 1), "EPSG:4326")
