"""What each form of the language means, as the IR that it gives."""

import math
import unicodedata
from pathlib import Path

import pytest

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
from fairmend.dsl.validate.scenario import validate
from fairmend.dsl.writer import write_scenario
from fairmend.stdlib.loading import load, parse

WATER = """network water {
  node plant at (-90.05, 35.15) supply 120
  node pump
  node north
  node "St. Mary's"   # a comment with "quotes", { braces } and ; in it
  link main: plant -> pump capacity 1e2
  link ring: pump -- north capacity 60
  link spur: north <-> "St. Mary's" capacity 20
}"""
STATEMENTS = [
    WATER,
    """demands water {
      homes: any -> north users 4000 amount 50
      hospital: any -> "St. Mary's" amount 8 tier 1
      transfer: north -> pump amount 5 priority 2
    }""",
    "network power { node east supply unlimited; node west }",
    "depends water.pump on power.east, power.west",
    """disruption flood {
      water.ring work 2 remaining 30%
      water.pump from 2 work 3 by fitters after water.ring
    }""",
    "crews { fitters: 2; linemen: 1 }",
    "horizon 14",
    "objective mmf by share",
    "connected at 0.256",
]
RING, PUMP = Element("water", "ring"), Element("water", "pump")
EXPECTED = Scenario(
    networks=(
        Network(
            "water",
            (Node("plant", 120, (-90.05, 35.15)), Node("pump"), Node("north"), Node("St. Mary's")),
            (
                Link("main", "plant", "pump", LinkKind.ONE_WAY, 100),
                Link("ring", "pump", "north", LinkKind.SHARED, 60),
                Link("spur", "north", "St. Mary's", LinkKind.DUPLEX, 20),
            ),
            (
                Demand("homes", None, "north", 50, users=4000),
                Demand("hospital", None, "St. Mary's", 8, tier=1),
                Demand("transfer", "north", "pump", 5, priority=2),
            ),
        ),
        Network("power", (Node("east", math.inf), Node("west")), ()),
    ),
    jobs=(Job(RING, 2, 0.3), Job(PUMP, 3, by=("fitters",), after=(RING,), release=2)),
    crews=(Crew("fitters", 2), Crew("linemen", 1)),
    dependences=(Dependence(PUMP, (Element("power", "east"), Element("power", "west"))),),
    horizon=14,
    objective=Objective.MMF_BY_SHARE,
    connected_at=0.256,
)


def network(items):
    return parse(f"network n {{ {items} }}").networks[0]


def test_every_statement():
    assert parse("\n".join(STATEMENTS)) == EXPECTED


def test_the_order_of_statements_does_not_matter():
    scenario = parse(";".join(reversed(STATEMENTS)))
    assert scenario.networks == EXPECTED.networks[::-1]
    assert (scenario.jobs, scenario.dependences) == (EXPECTED.jobs, EXPECTED.dependences)
    assert network("link l: a -- b; capacity 3; node a, b") == network("node a, b; link l: a -- b capacity 3")


def test_defaults():
    scenario = parse(
        "network n { node a, b; link l: a -> b }; demands n { d: a -> b amount 1 }; disruption { l }"
    )
    assert scenario.networks[0].links[0].capacity == math.inf
    assert scenario.jobs == (Job(Element("n", "l"), work=1, remaining=0, by=(), after=(), release=1),)
    assert scenario.crews == (Crew("crew", 1),)
    assert (scenario.horizon, scenario.objective, scenario.connected_at) == (None, Objective.MMF, None)


def test_a_brace_may_open_on_a_later_line():
    assert parse("network n # note\n\n{\nnode a\n}").networks[0].nodes == (Node("a"),)


def test_a_default_capacity_yields_to_a_links_own():
    links = network(
        "capacity 7; node a, b; link a -- b; link a -- b capacity 0; link a -- b capacity unlimited"
    ).links
    assert [link.capacity for link in links] == [7, 0, math.inf]


def test_unnamed_links_and_demands_take_free_names():
    scenario = parse("""
        network n { node a, b supply 1; link a -- b; link a -- b; link "a--b": b -> a }
        demands n { any -> b; a -> b amount 1 }
        demands n { a -> b amount 2 }""")
    assert [link.name for link in scenario.networks[0].links] == ["a--b (2)", "a--b (3)", "a--b"]
    assert [demand.name for demand in scenario.networks[0].demands] == ["any->b", "a->b", "a->b (2)"]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("a -> b", "there"),
        ("n.b -> a", "back"),
        ("n.b -- n.a", "pipe"),
        ("c -- b", "only"),
        ("b <-> c", "only"),
        ("only", "only"),
        ('"n"."c"', "c"),
    ],
)
def test_damage_by_ends_or_without_its_network(written, meant):
    scenario = parse(f"""
        network n {{ node a, b, c; link there: a -> b; link back: b -> a
                     link pipe: a -- b; link only: b -> c }}
        network other {{ node z }}
        disruption {{ {written} }}""")
    assert scenario.jobs == (Job(Element("n", meant)),)


def test_lists_share_their_options():
    scenario = parse("network n { node a, b, c }; disruption { a, b work 2 }; depends a, b on c; crews 3")
    assert [(job.element.name, job.work) for job in scenario.jobs] == [("a", 2), ("b", 2)]
    assert [each.node.name for each in scenario.dependences] == ["a", "b"]
    assert scenario.crews == (Crew("crew", 3),)


def test_repeats_that_are_harmless():
    scenario = parse("network n { node a, b }; depends a on b, b; depends a on b; horizon 2; horizon 2")
    assert scenario.dependences == (Dependence(Element("n", "a"), (Element("n", "b"),)),)


def test_after_on_an_undamaged_element_is_already_met():
    assert parse("network n { node a, b }; disruption { a after b }").jobs == (Job(Element("n", "a")),)


@pytest.mark.parametrize(("text", "part"), [("0", 0), ("0%", 0), ("7 %", 0.07), ("1.1%", 0.011), ("1e2%", 1)])
def test_remaining(text, part):
    assert parse(f"network n {{ node a }}; disruption {{ a remaining {text} }}").jobs[0].remaining == part


KEYWORDS = [
    *("network", "demands", "disruption", "crews", "include", "depends", "on", "objective", "horizon"),
    *("connected", "at", "seed", "node", "link", "capacity", "crs", "supply", "id", "via", "amount", "users"),
    *("tier", "priority", "work", "remaining", "by", "after", "from", "chance", "to", "unlimited", "grid"),
]


@pytest.mark.parametrize("word", KEYWORDS)
def test_a_keyword_is_a_name_wherever_no_keyword_could_stand(word):
    template = """
        network @ { node @ supply 1; node x, y; link @ -- x capacity 1; link x -> @ capacity 1 }
        network m { node x, y; link @: x -- y capacity 1 }
        demands @ { @: @ -> x; x -> @ }
        depends @.@ on @.x, @.@
        disruption @ { @.@ work 2 by @ after m.@ from 2; m.@ by @, z }
        crews { @: 1; z: 1 }"""
    alone = "network n { node @, x }; depends @ on @; disruption { @ work 2; x after @ work 3 }"
    for text in (template, alone):
        assert parse(text.replace("@", word)) == parse(text.replace("@", f'"{word}"'))


def test_any_is_a_keyword_only_as_a_bare_source():
    scenario = parse("""
        network n { node any supply 1; node b; link any -- b capacity 1 }
        demands n { any: ANY -> b; named: "any" -> b; back: b -> any }""")
    ends = [(demand.name, demand.source, demand.sink) for demand in scenario.networks[0].demands]
    assert ends == [("any", None, "b"), ("named", "any", "b"), ("back", "b", "any")]


def test_keywords_match_in_any_case_and_names_do_not():
    scenario = parse("NETWORK n { Node a, A SUPPLY Unlimited }; Objective MaxFlow THEN mmf; CONNECTED At 1")
    assert scenario.networks[0].nodes == (Node("a", math.inf), Node("A", math.inf))
    assert (scenario.objective, scenario.connected_at) == (Objective.MAXFLOW_THEN_MMF, 1)


def test_quoted_names_are_kept_exactly_and_matched_composed():
    decomposed = unicodedata.normalize("NFD", "Libertà")
    found = network(f'node "{decomposed}", " a\\t\\u00e9\xa0#;", दिल्ली; link l: Libertà -- दिल्ली')
    assert [node.name for node in found.nodes] == [decomposed, " a\té\xa0#;", "दिल्ली"]
    assert found.links[0].tail == decomposed
    assert network(f"node {decomposed}").nodes[0].name == "Libertà"


def test_shapes_ids_and_crs():
    found = network(
        'crs "EPSG:3857"; node a id "7"; node b; link l: a -- b via (1, 2), (-3e2, .5) id "way/1"'
    )
    assert (found.crs, found.nodes[0].source_id) == ("EPSG:3857", "7")
    assert (found.links[0].via, found.links[0].source_id) == (((1, 2), (-300, 0.5)), "way/1")


def test_another_objective_replaces_the_files_before_it_is_checked():
    text = "network n { node a, b; link a -- b capacity 1 }; demands n { a -> b }; objective mmf by share"
    assert parse(text, objective=" MaxFlow ").objective == Objective.MAXFLOW


@pytest.mark.slow
def test_the_reference_cases_load_and_write_back(corpus):
    paths = sorted(Path(corpus, "cases").glob("*/*.mend"))
    assert len(paths) > 50
    for path in paths:
        scenario = load(path)
        assert parse(write_scenario(scenario)) == scenario
        assert all(diagnostic.severity == "warning" for diagnostic in validate(scenario))
