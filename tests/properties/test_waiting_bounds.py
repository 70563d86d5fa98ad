"""No schedule leaves fewer user-periods without a path than a bound says, and the last is seldom loose."""

import random
from collections import Counter
from functools import cache, partial

import pytest
from verifying import assert_always

from fairmend.backends.highs import HighsSolver
from fairmend.compiler.problem import compile_scenario
from fairmend.runtime.clock import Clock
from fairmend.runtime.paths.bounds.ladder import BoundParameters, lower_bounds
from fairmend.runtime.paths.waiting import first_tier_users
from fairmend.runtime.scheduling.dispatch import parallel_schedule
from fairmend.stdlib.loading import parse
from fairmend.testing import scenarios
from fairmend.testing.oracle import ranking_of
from fairmend.testing.schedules import last_period, prompt_schedules

pytestmark = pytest.mark.slow

METHODS = (
    "each demand alone",
    "dual ascent",
    "dual ascent with branching",
    "time-indexed LP",
    "time-indexed MILP",
)


@cache
def fewest_unserved(scenario):
    """By trying every schedule: of the first tier, and apart from those whom no repair can reach."""
    ranking = ranking_of(scenario)
    tiers = [d.tier for network in scenario.networks for d in network.demands if d.tier is not None]

    def users(layout):
        return sum(demand.users for demand in layout.cut_off if demand.tier == min(tiers, default=None))

    def unserved(schedule):
        last = last_period(scenario, schedule)
        never = sum(map(users, ranking.layouts(frozenset())))
        return (
            sum(users(layout) * n for layout, n in ranking.durations(schedule, last).items()) - never * last
        )

    return min(map(unserved, prompt_schedules(scenario)))


class CheckingStarts(HighsSolver):
    """A MILP must start from the known schedule, which therefore keeps all its rows and cuts."""

    def __init__(self, model):
        super().__init__(model)
        self.model = model

    def solve(self, *, start, **limits):
        model = self.model
        if model.integer.any():
            rows = model.matrix @ start
            assert ((model.lower <= start) & (start <= model.upper)).all()
            assert ((model.row_lower <= rows) & (rows <= model.row_upper)).all()
        return super().solve(start=start, **limits)


def check(parameters, seen, scenario):
    service = first_tier_users(compile_scenario(scenario))
    jobs = service.problem.jobs
    known = parallel_schedule(jobs, range(len(jobs)))
    fewest = fewest_unserved(scenario)
    least = 0
    for bound in lower_bounds(service, lambda: known, CheckingStarts, Clock(), parameters):
        assert least <= bound.unserved <= fewest, bound.method
        assert bound.schedule is None or service.score(bound.schedule.restored) >= fewest
        seen[bound.method] += bound.unserved > least
        least = bound.unserved
    seen["loose"] += least < fewest


def wrecked(seed):
    """Two networks, where most paths need several repairs. The usual scenarios seldom have that."""
    draw = random.Random(seed)

    def sometimes(chance, words):
        return words if draw.random() < chance else ""

    lines = []
    elements = []
    for name, size in (("a", draw.randint(3, 5)), ("b", 2)):
        ends = [(draw.randrange(node), node) for node in range(1, size)]
        ends += [draw.sample(range(size), 2) for _ in range(draw.randint(0, size - 1))]
        lines += [f"network {name} {{", "node n0 supply 9", *(f"node n{node}" for node in range(1, size))]
        lines += [f"link l{i}: n{a} {draw.choice(['--', '<->', '->'])} n{b}" for i, (a, b) in enumerate(ends)]
        lines += ["}", f"demands {name} {{"]
        for sink in range(1, size):
            source = sometimes(0.3, f"n{draw.choice([n for n in range(size) if n != sink])}") or "any"
            terms = f"amount 1 users {draw.randint(1, 9)} tier {draw.choice([1, 1, 1, 1, 2])}"
            lines.append(f"d{sink}: {source} -> n{sink} {terms}")
        lines.append("}")
        elements += [*(f"{name}.l{i}" for i in range(len(ends))), f"{name}.n{draw.randrange(size)}"]
    lines += [sometimes(0.4, "depends a.n1 on b.n1"), sometimes(0.2, "depends b.n1 on a.n2")]
    broken = draw.sample(elements, draw.randint(4, 5))
    lines.append("disruption {")
    for place, element in enumerate(broken):
        after = sometimes(0.15 * bool(place), f"after {broken[place - 1]}")
        by = sometimes(0.6, f"by {draw.choice(['own', 'own', 'hired'])}")
        lines.append(f"{element} work {draw.randint(1, 4)} {after} {by} {sometimes(0.15, 'from 3')}")
    lines += ["}", f"crews {{ own: {draw.choice([1, 1, 2])}; hired: 1 }}", sometimes(0.3, "horizon 5")]
    return parse("\n".join(lines))


def test_the_bounds_hold_with_every_feature():
    assert_always(partial(check, BoundParameters(), Counter()), scenarios(), 40, seed=1)


@pytest.mark.filterwarnings("ignore")
def test_the_bounds_hold_on_wrecked_networks_and_each_adds_to_the_last():
    seen = Counter()
    seen_without_model = Counter()
    for seed in range(40):
        scenario = wrecked(seed)
        check(BoundParameters(), seen, scenario)
        check(BoundParameters(largest_lp_size=0, largest_milp_size=0), seen_without_model, scenario)
        check(BoundParameters(most_periods=4), Counter(), scenario)
        check(BoundParameters(first_lp_size=15, largest_lp_size=15), Counter(), scenario)
    assert all(seen[method] + seen_without_model[method] for method in METHODS)
    assert seen["loose"] <= 2
