"""The oracle and `verify` against cases of optional work, which a separate solver worked out."""

import json
from pathlib import Path

import pytest

from fairmend.analysis.verify.crews.travel import Roads
from fairmend.analysis.verify.filling import allocator
from fairmend.analysis.verify.ranking import TOLERANCE
from fairmend.analysis.verify.rivals import EXHAUSTIVE, Search
from fairmend.analysis.verify.rules import broken_crew_rules
from fairmend.analysis.verify.states import layouts
from fairmend.dsl.ir import Element
from fairmend.runtime.plan import Repair
from fairmend.stdlib.loading import load
from fairmend.testing import best_plan
from fairmend.testing.oracle import flows_while, ranking_of

pytestmark = pytest.mark.slow

FOLDER = Path(__file__).parents[2] / "optional_cases"
NAMES = sorted(path.stem for path in FOLDER.glob("*.mend"))


def case(name):
    return load(FOLDER / f"{name}.mend"), json.loads((FOLDER / f"{name}.expected.json").read_text())


def elements(words):
    return frozenset(Element(*word.split(".")) for word in words.split())


@pytest.mark.parametrize("name", NAMES)
def test_the_known_best_schedule_keeps_the_rules_and_ties_with_the_oracles(name):
    scenario, known = case(name)
    theirs = [Repair(*job.split("."), *row) for job, row in known["best"].items()]
    assert list(broken_crew_rules(scenario, theirs)) == []
    ours = best_plan(scenario).repairs
    assert len(ours) == len(theirs)
    assert ranking_of(scenario).lead(theirs, ours, TOLERANCE) is None
    assert ranking_of(scenario).lead(ours, theirs, TOLERANCE) is None
    rival, coverage = Search(scenario, EXHAUSTIVE, lambda phrase: None).better_than(theirs, TOLERANCE)
    assert (rival, coverage.complete) == (None, True)


@pytest.mark.parametrize("name", NAMES)
def test_both_find_the_known_flows(name):
    scenario, known = case(name)
    fill = allocator(scenario, lambda size: None).fill
    for down, row in list(known["flows"].items())[::15]:
        due = pytest.approx(dict(zip(known["demands"], row, strict=True)), abs=1e-6)
        oracles = flows_while(scenario, elements(down))
        assert {f"{network}.{d}": flow for network in oracles for d, flow in oracles[network].items()} == due
        assert {
            f"{layout.network.name}.{demand.name}": flow
            for layout in layouts(scenario, elements(down))
            for demand, flow in fill(layout, scenario.objective, scenario.basic)
        } == due


def test_a_trip_uses_a_measure_only_once_it_is_in_place():
    scenario, known = case("bridge")
    roads = Roads(scenario)
    sites = [frozenset([node]) for node in known["trips"]["nodes"]]
    for down, table in known["trips"]["periods"].items():
        assert [[roads.trip(one, other, elements(down)) for other in sites] for one in sites] == table
