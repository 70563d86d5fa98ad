"""The oracle and `verify` against cases whose flows, trips and best schedule a separate solver found."""

import json
from pathlib import Path

import pytest

from fairmend.analysis.verify.crews.travel import Roads
from fairmend.analysis.verify.filling import allocator
from fairmend.analysis.verify.ranking import TOLERANCE
from fairmend.analysis.verify.rules import broken_crew_rules
from fairmend.analysis.verify.states import layouts
from fairmend.dsl.ir import Element
from fairmend.runtime.plan import Repair
from fairmend.stdlib.loading import load
from fairmend.testing import best_plan
from fairmend.testing.oracle import flows_while, ranking_of

FOLDER = Path(__file__).parents[2] / "field_cases"
NAMES = sorted(path.stem for path in FOLDER.glob("*.mend") if not path.stem.endswith(("-2", "-3", "-6")))


def case(name):
    return load(FOLDER / f"{name}.mend"), json.loads((FOLDER / f"{name}.expected.json").read_text())


def elements(words):
    return frozenset(Element(*word.split(".")) for word in words.split())


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_the_known_best_schedule_keeps_the_rules_and_ties_with_the_oracles(name):
    scenario, known = case(name)
    theirs = [Repair(*job.split("."), *row) for job, row in known["best"].items()]
    assert list(broken_crew_rules(scenario, theirs)) == []
    ours = best_plan(scenario).repairs
    assert ranking_of(scenario).lead(theirs, ours, TOLERANCE) is None
    assert ranking_of(scenario).lead(ours, theirs, TOLERANCE) is None


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in NAMES if name.startswith(("basic", "dc", "distance"))])
def test_both_find_the_known_flows(name):
    scenario, known = case(name)
    fill = allocator(scenario, lambda size: None).fill
    for down, row in list(known["flows"].items())[::8]:
        due = pytest.approx(dict(zip(known["demands"], row, strict=True)), abs=1e-6)
        oracles = flows_while(scenario, elements(down))
        assert {f"{network}.{d}": flow for network in oracles for d, flow in oracles[network].items()} == due
        assert {
            f"{layout.network.name}.{demand.name}": flow
            for layout in layouts(scenario, elements(down))
            for demand, flow in fill(layout, scenario.objective, scenario.basic)
        } == due


@pytest.mark.parametrize(
    "name", [name for name in NAMES if "travel on" in (FOLDER / f"{name}.mend").read_text()]
)
def test_each_trip_takes_the_known_time_in_each_state(name):
    scenario, known = case(name)
    roads = Roads(scenario)
    sites = [frozenset([node]) for node in known["trips"]["nodes"]]
    for down, table in known["trips"]["periods"].items():
        assert [[roads.trip(one, other, elements(down)) for other in sites] for one in sites] == table
