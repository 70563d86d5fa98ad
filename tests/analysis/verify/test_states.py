import math

import pytest

from fairmend.analysis.verify.states import layouts
from fairmend.dsl.ir import Element
from fairmend.stdlib.loading import parse

RING = """
network power {
  node plant supply 9; node east; node west
  link feed: plant -> east capacity 5
  link tie: east -> west
}
network water {
  node well supply 4; node tap
  link pipe: well -- tap capacity 3
}
demands power { lights: any -> west amount 7; wheel: east -> west amount 6 }
demands water { homes: any -> tap }
depends water.well on power.west
depends power.plant on water.tap
"""


def widths(text, *down):
    elements = {Element(*name.split(".")) for name in down}
    found = layouts(parse(text), elements)
    return {demand.name: width for layout in found for demand, width in layout.widths.items()}


def test_a_ring_of_dependence_works_when_nothing_is_down():
    assert widths(RING + "disruption d { water.pipe }") == {"lights": 5, "wheel": 6, "homes": 3}


@pytest.mark.parametrize("element", ["water.pipe", "power.feed", "water.tap", "power.plant"])
def test_a_failure_goes_round_the_ring_but_nodes_that_are_not_live_still_carry_flow(element):
    assert widths(RING + f"disruption d {{ {element} }}", element) == {"wheel": 6}


@pytest.mark.parametrize(
    ("element", "expected"),
    [
        ("water.well", {"lights": 5, "wheel": 6, "homes": 1}),
        ("power.feed", {"lights": 1.25, "wheel": 6, "homes": 3}),
        ("power.tie", {"lights": 5, "wheel": 6, "homes": 3}),
        ("power.east", {"lights": 5, "wheel": 6, "homes": 3}),
    ],
)
def test_what_remains_keeps_working(element, expected):
    assert widths(RING + f"disruption d {{ {element} remaining 25% }}", element) == expected


def test_a_link_of_capacity_zero_makes_nothing_live():
    assert widths(RING.replace("capacity 5", "capacity 0")) == {"wheel": 6}


def test_one_live_supporter_is_enough_but_every_statement_must_hold():
    text = """
    network n { node a; node b; node x; node y; link l: a -> b capacity 2 }
    demands n { d: a -> b }
    disruption e { n.x; n.y }
    """
    assert widths(text + "depends n.a on n.x, n.y", "n.x") == {"d": 2}
    assert widths(text + "depends n.a on n.x, n.y", "n.x", "n.y") == {}
    assert widths(text + "depends n.a on n.x; depends n.a on n.y", "n.x") == {}


def test_an_any_demand_may_draw_on_its_own_node():
    text = "network n { node a supply 2 }; demands n { d: any -> a }; disruption e { n.a }"
    assert (widths(text), widths(text, "n.a")) == ({"d": 2}, {})


def test_only_a_pipe_shares_its_capacity_between_the_two_ways():
    text = (
        "network n { node a; node b; link p: a -- b capacity 2; link f: a <-> b; link o: a -> b capacity 1 }"
    )
    (layout,) = layouts(parse(text), ())
    found = [(capacity.name, capacity.size, len(capacity.arcs)) for capacity in layout.capacities]
    assert found == [("p", 2, 2), ("f", math.inf, 1), ("f", math.inf, 1), ("o", 1, 1)]
