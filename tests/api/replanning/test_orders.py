import openpyxl
import pytest

from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Element, Job, Link, LinkKind, Network, Node, Scenario
from fairmend.replanning.orders import listed_order, resolve_order, tabled_order


def network(name, *links):
    made = (Link(link, "a", "b", LinkKind.SHARED, source_id=f"{name}-{i}") for i, link in enumerate(links))
    return Network(name, (Node("a"), Node("b")), tuple(made))


MAIN, CAFE, SEVEN, COMMA = (Element("water", name) for name in ("main", "café", "7", "x, y"))
LINE = Element("power", "main")
SCENARIO = Scenario(
    (network("water", "main", "café", "7", "x, y", "spare"), network("power", "main", "7")),
    tuple(map(Job, (MAIN, CAFE, SEVEN, COMMA, LINE))),
)


def test_a_list_takes_names_qualified_names_and_source_ids():
    text = 'power.main,cafe\u0301 , 7, "x, y",\nwater-0'
    assert resolve_order(SCENARIO, listed_order(text)) == (LINE, CAFE, SEVEN, COMMA, MAIN)


def test_a_link_can_be_named_by_its_ends_where_that_is_clear():
    alone = Scenario((network("water", "main", "spare"),), (Job(MAIN),))
    for ends in ("a--b", "b <-> a"):
        assert resolve_order(alone, listed_order(ends)) == (MAIN,)
    with pytest.raises(FairmendError, match="could be"):
        resolve_order(SCENARIO, listed_order("a -- b"))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("café\n7\npower.main\n", "utf-8"),
        ("Element\r\ncafé\r\n\r\n7\r\npower.main", "utf-8-sig"),
        ("Network;Element;Note\nwater;café;first\nwater;7;\npower;main;\n", "cp1252"),
        ("Our plan\n\nelement\tcrew\ncafé\tA\n7\tB\npower.main\tA\n", "utf-16"),
        ("order,element\n10,power.main\n1,café\n2,7\n", "utf-8"),
        ("element,rank\npower.main,\n7,2\ncafé,1\n", "utf-8"),
    ],
)
def test_a_table_as_people_save_it(tmp_path, text, encoding):
    path = tmp_path / "order.csv"
    path.write_bytes(text.encode(encoding))
    assert resolve_order(SCENARIO, tabled_order(path)) == (CAFE, SEVEN, LINE)


def test_a_workbook_with_a_numeric_name(tmp_path):
    book = openpyxl.Workbook()
    for row in (["element"], [7], ["café"]):
        book.active.append(row)
    book.save(tmp_path / "order.xlsx")
    assert resolve_order(SCENARIO, tabled_order(tmp_path / "order.xlsx")) == (SEVEN, CAFE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("main", "`main` could be `water.main` or `power.main`"),
        ("cafe", "there is no element `cafe`; did you mean `café`"),
        ("spare, nothing", "(?s)`spare` is not damaged.*no element `nothing`"),
        ("7, water.7", "`water.7` comes twice"),
        ("7 café", "put commas between the names"),
        (" , ", "names no element"),
    ],
)
def test_a_wrong_list_is_explained(text, message):
    with pytest.raises(FairmendError, match=message):
        resolve_order(SCENARIO, listed_order(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("element\n7\nlost\n", "order.csv, line 3: there is no element `lost`"),
        ("network,element\ngas,main\n", "no network `gas`; the scenario has `water` and `power`"),
        ("element,note\n7,a\n,b\n", "line 3: the element's name is missing"),
        ("what,when\n7,soon\n", "needs a column headed `element`"),
        ("pipes\n7\n", "a header would be `element`"),
        ("element,order\n7,soon\n", "not a number"),
    ],
)
def test_a_wrong_table_is_explained(tmp_path, text, message):
    (tmp_path / "order.csv").write_text(text)
    with pytest.raises(FairmendError, match=message):
        resolve_order(SCENARIO, tabled_order(tmp_path / "order.csv"))
