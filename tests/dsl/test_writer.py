"""Any scenario, with any names, comes back unchanged through writing and parsing."""

import math
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairmend.dsl.ir import (
    Crew,
    Demand,
    Dependence,
    Element,
    Job,
    Link,
    LinkKind,
    Network,
    Node,
    Objective,
    Scenario,
)
from fairmend.dsl.writer import quote, write_scenario
from fairmend.stdlib.loading import load, parse

AWKWARD = [
    *("any", "ANY", "node", "link", "on", "to", "at", "work", "from", "by", "after", "unlimited", "crews"),
    *(
        "",
        " ",
        "a b",
        "1",
        "1e5",
        "a.b",
        "a--b",
        "#",
        ";",
        "}",
        '"',
        "\\",
        "\n",
        "\r\n",
        "\0",
        "\x7f",
        "\x85",
    ),
    *(
        "\u2028",
        "\ufeff",
        "\xa0",
        "e\u0301",
        "\u212a",
        "“x”",
        "東京",
        "दिल्ली",
        "القاهرة",
        "😀",
        "x²",
        "\U000e0001",
    ),
]
texts = st.sampled_from(AWKWARD) | st.text(max_size=6)
quantities = st.just(0.0) | st.floats(1e-100, 1e100)
points = st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 2)
periods = st.integers(1, 10**9)


def names(count):
    return st.lists(
        texts, min_size=count, max_size=count, unique_by=lambda n: unicodedata.normalize("NFC", n)
    )


@st.composite
def networks(draw, name):
    a, b, link, first, second = draw(names(5))
    ids = st.none() | texts
    amounts = st.floats(1e-100, 1e100)
    nodes = (
        Node(a, draw(amounts | st.just(math.inf)), draw(st.none() | points), draw(ids)),
        Node(b, draw(quantities)),
    )
    capacity = draw(quantities | st.just(math.inf))
    via = tuple(draw(st.lists(points, max_size=3)))
    links = (Link(link, a, b, draw(st.sampled_from(LinkKind)), capacity, via, draw(ids)),)
    demands = (
        Demand(
            first, None, b, draw(amounts), draw(st.integers(1, 10**12)), draw(st.none() | st.integers(1, 9))
        ),
        Demand(second, a, b, draw(amounts), priority=draw(quantities)),
    )
    return Network(name, nodes, links, demands, draw(ids))


@st.composite
def scenarios(draw):
    first, second = (draw(networks(name)) for name in draw(names(2)))
    crews = tuple(Crew(name, draw(st.integers(1, 10**6))) for name in draw(names(2)))
    node = Element(first.name, first.nodes[0].name)
    link = Element(second.name, second.links[0].name)
    jobs = (
        Job(node, draw(periods), draw(st.floats(0, 1)), tuple(c.name for c in crews), (link,), draw(periods)),
        Job(link),
    )
    supporters = tuple(Element(second.name, other.name) for other in second.nodes)
    settings = draw(st.none() | periods), draw(st.sampled_from(Objective)), draw(st.none() | quantities)
    return Scenario((first, second), jobs, crews, (Dependence(node, supporters),), *settings)


@pytest.mark.slow
@settings(max_examples=150)
@given(scenarios(), texts)
def test_every_field_comes_back(scenario, comment):
    assert parse(write_scenario(scenario, comment=comment)) == scenario


@pytest.mark.parametrize("name", AWKWARD, ids=ascii)
def test_a_name_comes_back_from_a_file_in_every_role(tmp_path, name):
    nodes = (Node(name, 1, source_id=name), Node("other"))
    network = Network(name, nodes, (), (Demand(name, name, "other"), Demand("other", None, name)), name)
    element = Element(name, name)
    jobs = (Job(element, by=(name,)), Job(Element(name, "other"), 2, after=(element,), release=2))
    scenario = Scenario((network,), jobs, (Crew(name, 1),), (Dependence(element, (element,)),))
    path = tmp_path / "written.mend"
    path.write_text(write_scenario(scenario, comment=f"{name}horizon 1"), encoding="utf-8")
    assert load(path) == scenario


def test_names_are_quoted_only_where_they_must_be():
    assert [quote(name) for name in ("pump_2", "Città", "link", "any", "J-1", "a\n")] == [
        *("pump_2", "Città", "link"),
        *('"any"', '"J-1"', '"a\\n"'),
    ]


def test_the_text_is_tidy():
    scenario = parse(
        "network n { node a, b; link l: a -> b capacity 2.0 }; disruption { l remaining 7% }; crews 2"
    )
    assert write_scenario(scenario, comment="Made by\nhand").split("\n\n") == [
        "# Made by\n# hand",
        "network n {\n  node a\n  node b\n  link l: a -> b capacity 2\n}",
        "disruption damage {\n  n.l remaining 7%\n}",
        "crews {\n  crew: 2\n}",
        "objective mmf\n",
    ]
