"""Bounds that count hours, trips, and those who have a path but too little."""

import math
from collections import Counter
from functools import partial

import pytest
from verifying import assert_always

from fairmend.runtime.options import Options
from fairmend.runtime.parameters import (
    AnnealingParameters,
    LocalParameters,
    Parameters,
    RouteParameters,
    SearchParameters,
)
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import parse
from fairmend.testing import FEATURES, OPTIONAL_FEATURES, check_bounds, scenarios
from fairmend.testing.optional import EXTRA_FEATURES

pytestmark = pytest.mark.slow

BOUNDS_ALONE = Options(
    time_limit=math.inf,
    second_core=False,
    parameters=Parameters(
        search=SearchParameters(most_first_choices=-1, few_jobs=-1, most_signed_jobs=-1),
        annealing=AnnealingParameters(temperatures=()),
        local=LocalParameters(rounds_in_vain=0),
        routes=RouteParameters(most_jobs=0),
    ),
)

# Each of two towns has a quarter of what it wants until its main is back.
TRICKLES = """
network w { node well supply 99; node a, b; link x: well -> a capacity 8; link y: well -> b capacity 8 }
demands w { any -> a amount 8 users 16; any -> b amount 8 users 16 }
disruption { x work 2 remaining 25%; y work 2 remaining 25% }
"""


def test_the_flow_lost_behind_narrow_links_is_bounded():
    """One town loses 6 for two periods, and the other for four. The LP may do a half of each job at once."""
    proof = solve(parse(TRICKLES + "objective maxflow"), BOUNDS_ALONE).proof
    assert 6 * (2 + 2 + 1 + 0.5) <= proof.flow_lost_at_least + 0.01 <= 6 * (2 + 4) + 0.01


def test_so_is_the_shortfall():
    """A town falls short by 16 × (3/4)² = 9 in a period. Paths alone bound nothing."""
    proof = solve(parse(TRICKLES + "objective mmf by share; basic 100%"), BOUNDS_ALONE).proof
    assert proof.unserved_at_least == 0
    assert 0.85 * 9 * (2 + 4) <= proof.shortfall_at_least <= 9 * (2 + 4)


SPOKES = """
network roads { node yard, a, b; link yard -- a time 5; link a -- b time 2 }
network w { node well supply 9; node p, q; link x: well -> p; link y: well -> q }
demands w { any -> p amount 1; any -> q amount 1 }
"""


def test_the_bound_counts_the_hours_that_are_not_worked():
    """The first job fills the first day's three hours, and the second the next day's: 3 + 27."""
    crews = "period 1 h; start 2027-01-04 06:00; crews { team: 1 hours 06:00 to 09:00 }"
    proof = solve(parse(SPOKES + f"disruption {{ w.x work 3; w.y work 3 }}; {crews}"), BOUNDS_ALONE).proof
    assert proof.unserved_at_least == 3 + 27


def test_the_bound_counts_the_way_from_the_depot_and_the_least_trip_to_each_job():
    """x is back after 5 + 1 periods, and y after 2 + 1 more."""
    crews = "travel on roads; crews { team: 1 at roads.yard }"
    proof = solve(
        parse(SPOKES + f"disruption {{ w.x at roads.a; w.y at roads.b }}; {crews}"), BOUNDS_ALONE
    ).proof
    assert proof.unserved_at_least == 6 + 9


def check(seen, scenario):
    plan = solve(scenario, BOUNDS_ALONE)
    check_bounds(plan)
    proof = plan.proof
    seen["too little"] += (proof.shortfall_at_least or 0) > (proof.unserved_at_least or 0) + 1e-6
    seen["total"] += bool(proof.flow_lost_at_least or proof.total_flow_at_most)
    seen["field"] += bool(
        proof.unserved_at_least and (scenario.travel_on or any(c.hours for c in scenario.crews))
    )


@pytest.mark.parametrize(
    ("features", "objectives", "kind"),
    [
        (["basic"], ["mmf", "mmf by share"], "too little"),
        (["hours", "progress"], ["maxflow"], "total"),
        (["late crews", "hours", "travel", "progress", "promises"], ["mmf"], "field"),
        (OPTIONAL_FEATURES, ["mmf by share", "maxflow then mmf"], "total"),
        (["basic", "hours", *EXTRA_FEATURES], ["mmf by share", "maxflow"], "total"),
    ],
    ids=["shortfall", "total", "field", "mixed", "optional"],
)
def test_no_schedule_beats_a_bound(features, objectives, kind):
    seen = Counter()
    assert_always(partial(check, seen), scenarios(features=[*FEATURES, *features], objectives=objectives), 25)
    assert seen[kind] >= 1


def test_a_measure_that_serves_on_the_spot_is_not_taken_for_a_lack():
    """The feeder brings 2 of 10, and the generator the rest from period 2: 100 × 0.8² in period 1 alone."""
    scenario = parse("""
    network g { model dc; node s supply 99; node h, hut
      link s -- h capacity 2 reactance 1; link x: s -- hut reactance 1 }
    demands g { hospital: any -> h amount 10 users 100; any -> hut amount 1 }
    disruption { x work 5 }; measures { generator: serves g.hospital 8 }
    crews 2; horizon 9; objective mmf by share; basic 100%
    """)
    assert 5 <= solve(scenario, BOUNDS_ALONE).proof.shortfall_at_least <= 64 + 5
