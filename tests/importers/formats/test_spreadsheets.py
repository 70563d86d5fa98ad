"""Spreadsheets as people make them."""

import openpyxl
import pytest
from importing import imported, refusal, save


def workbook(rows, *merges):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merges:
        book.active.merge_cells(cells)
    book.save("t.xlsx")
    return "t.xlsx"


def links(*words):
    return [(link.tail, link.head, link.capacity) for link in imported(*words).network.links]


@pytest.mark.parametrize(
    "header",
    [
        "Pipe,Nodes,,Capacity\n,From,To,l/s",
        "Pipe,From,To,Capacity\n,,,(l/s)",
        "Pipe,From,To,Capacity\nID,Node,Node,m3/h",
        "Pipe,Nodes,,Design\nID,From,To,Capacity",
        "Mains of the town\n\nPipe,Nodes,,Capacity\n,From,To,",
    ],
)
def test_two_header_rows(header):
    assert links(save("t.csv", f"{header}\np,a,b,10\nq,b,c,5\n")) == [("a", "b", 10), ("b", "c", 5)]


def test_a_header_merged_downwards():
    rows = [["From", "To", "Capacity"], [None, None, "nominal"], ["a", "b", 1], ["b", "c", 2]]
    assert links(workbook(rows, "A1:A2", "B1:B2")) == [("a", "b", 1), ("b", "c", 2)]


def test_merged_ends_and_a_heading_across_the_table():
    rows = [["From", "To", "Capacity"], ["North"], ["a", "b", 1], [None, "c", 2]]
    assert links(workbook(rows, "A2:C2", "A3:A4")) == [("a", "b", 1), ("a", "c", 2)]


def test_a_formula_without_a_value_is_no_blank():
    workbook([["From", "To", "State"], ["a", "b", '=IF(1,"broken","ok")']])
    assert "has no stored value" in refusal("t.xlsx --damaged \"State = 'broken'\"")


def test_totals_among_links_and_demands():
    save("t.csv", "from,to,capacity\na,b,1\nb,c,2\nTotal,2,3\n")
    save("d.csv", "node,demand\nb,4\nSubtotal north,4\nc,5\nGrand total,9\n")
    town = imported("t.csv --demands d.csv --sources", save("s.csv", "node\na\n"))
    assert town.size == (3, 2, 1)
    assert [demand.amount for demand in town.network.demands] == [4, 5]


def test_the_totals_of_a_matrix():
    save("od.csv", ",a,b,Total\na,0,5,5\nb,7,0,7\nTotal,7,5,12\n")
    town = imported(save("t.csv", "from,to\na,b\n"), "--demands od.csv")
    assert {name: demand.amount for name, demand in town.demands.items()} == {"a_b": 5, "b_a": 7}


def test_a_node_may_be_called_total():
    save("n.csv", "id,supply,demand\na,5,\nTotal,,5\n")
    assert list(imported(save("t.csv", "from,to\na,Total\n"), "--nodes n.csv").demands) == ["Total"]


def test_a_total_that_sums_the_coordinates_too():
    save("n.csv", "id,lon,lat,supply\na,10,50,5\nb,11,51,2\nTotal,21,101,7\n")
    assert imported(save("t.csv", "from,to\na,b\n"), "--nodes n.csv").size == (2, 1, 1)


@pytest.mark.parametrize("failure", ["#N/A", "#REF!", "#DIV/0!", "#NV", "#¡VALOR!", "Err:502"])
def test_a_failed_formula_is_neither_a_node_nor_an_unlimited_capacity(failure):
    assert imported(save("e.csv", f"from,to\na,#1\n#1,{failure}\n{failure},c\nc,d\n")).size == (4, 2, 2)
    assert f"row 2: `{failure}` in `capacity`" in refusal(
        workbook([["from", "to", "capacity"], ["a", "b", failure]])
    )


def test_a_failed_lookup_takes_the_default_that_is_given():
    save("t.csv", "from,to,capacity\na,b,#N/A\n")
    assert links('t.csv --capacity "coalesce(capacity, 7)"') == [("a", "b", 7)]


def test_a_demand_lost_to_a_failed_lookup_is_named():
    save("n.csv", "id,supply,demand\na,9,\nb,,#N/A\nc,,5\n")
    assert "`#N/A` in `demand`, line 3" in imported(save("t.csv", "from,to\na,b\nb,c\n"), "--nodes n.csv").log


def test_a_first_link_between_nodes_named_like_units_is_no_header():
    town = imported(save("t.csv", "from,to\nKM,FT\n1,2\n2,3\n"))
    assert [(link.tail, link.head) for link in town.network.links] == [("KM", "FT"), ("1", "2"), ("2", "3")]
