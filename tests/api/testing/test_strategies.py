import math
from collections import Counter

import pytest
from hypothesis import given, settings

from fairmend.analysis.verify.states import layouts
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Crew, Job, LinkKind
from fairmend.dsl.validate.scenario import validate
from fairmend.dsl.writer import write_scenario
from fairmend.stdlib.loading import parse
from fairmend.testing import scenarios


def traits(scenario):
    links = [link for network in scenario.networks for link in network.links]
    demands = [demand for network in scenario.networks for demand in network.demands]
    needs = {(need.node, supporter) for need in scenario.dependences for supporter in need.supporters}
    damaged = layouts(scenario, {job.element for job in scenario.jobs})
    return {
        "cut off": any(layout.cut_off for layout in damaged),
        "three jobs": len(scenario.jobs) >= 3,
        "ring": any((b, a) in needs for a, b in needs),
        "by": any(job.by for job in scenario.jobs),
        "after": any(job.after for job in scenario.jobs),
        "from": any(job.release > 1 for job in scenario.jobs),
        "remaining": any(job.remaining for job in scenario.jobs),
        "short horizon": (scenario.horizon or math.inf) <= sum(job.work for job in scenario.jobs),
        "zero": any(link.capacity == 0 for link in links),
        "unlimited": any(link.capacity == math.inf for link in links),
        "mirrors": any(demand.name.endswith("_back") for demand in demands),
        "tiers": len({demand.tier for demand in demands}) > 1,
        "any": any(demand.source is None for demand in demands),
    }


@pytest.mark.slow
def test_scenarios_are_valid_can_be_written_down_and_often_have_each_hard_trait():
    seen = Counter()

    @settings(max_examples=150)
    @given(scenarios())
    def sample(scenario):
        assert not [found for found in validate(scenario) if found.severity == "error"]
        assert parse(write_scenario(scenario)) == scenario
        seen.update(traits(scenario))

    sample()
    assert {trait: count for trait, count in seen.items() if count < 5} == {}


@settings(max_examples=20)
@given(scenarios(max_nodes=3, max_demands=2, max_jobs=1, features=[], objectives=["maxflow"]))
def test_the_switches_are_kept(scenario):
    (network,) = scenario.networks
    assert (len(network.nodes) <= 3, len(network.demands) <= 2, len(scenario.jobs) <= 1) == (True,) * 3
    assert {link.kind for link in network.links} == {LinkKind.DUPLEX}
    assert all(job == Job(job.element) for job in scenario.jobs)
    assert (scenario.crews, scenario.horizon, scenario.objective) == ((Crew("crew", 1),), None, "maxflow")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"features": ["tiers"]}, "no feature `tiers`"),
        ({"objectives": ["fair"]}, "no objective `fair`"),
        ({"objectives": []}, "at least one"),
        ({"max_nodes": 1}, "max_nodes >= 2"),
    ],
)
def test_a_wrong_switch_is_refused(arguments, message):
    with pytest.raises(FairmendError, match=message):
        scenarios(**arguments)
