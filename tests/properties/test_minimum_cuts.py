"""Flows by minimum cuts, held to the LPs and to the oracle."""

import random
from dataclasses import replace

import pytest
from verifying import assert_always
from wide_scenarios import SIZES, USERS

from fairmend.backends.highs import HighsSolver
from fairmend.compiler.problem import compile_scenario
from fairmend.dsl.ir import Basic
from fairmend.runtime.clock import Clock
from fairmend.runtime.flows.capacity.by_cuts import Allocator
from fairmend.runtime.flows.capacity.one_source import OneSource
from fairmend.runtime.options import Options
from fairmend.runtime.parameters import AllocationParameters, Parameters
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import parse
from fairmend.testing import check_plan, scenarios

pytestmark = pytest.mark.slow

NUMBERS = {"tied": ([0.1, 0.2, 0.3, 0.6, 1, 3], [1, 1, 2, 3]), "wide": (SIZES, USERS)}
OBJECTIVES = ["mmf", "mmf by share", "maxflow then mmf", "maxflow then mmf by share"]
JOBS = 5


def one_source_scenario(draw, sizes, users):
    count = draw.randint(5, 30)
    objective = draw.choice(OBJECTIVES)
    source = draw.choice(["any", "any", "any", "n0"])
    supplies = {0, *draw.sample(range(count), 2)}
    nodes = [
        f"node n{n}" + f" supply {max(draw.choices(sizes, k=3))}" * (n in supplies) for n in range(count)
    ]
    ends = [(draw.randrange(node), node) for node in range(1, count)]
    ends += [draw.sample(range(count), 2) for _ in range(draw.randint(0, count))]
    links = [
        f"link L{number}: n{tail} {draw.choice(['--', '<->', '->'])} n{head} capacity {draw.choice(sizes)}"
        for number, (tail, head) in enumerate(ends)
    ]
    demands = [
        f"D{number}: {source} -> n{draw.randrange(source != 'any', count)} users {draw.choice(users)}"
        + f" amount {draw.choice(sizes)}" * ("share" in objective or draw.random() < 0.8)
        + draw.choice(["", "", " tier 1", " tier 2"])
        for number in range(draw.randint(1, count))
    ]
    damaged = draw.sample([f"L{link}" for link in range(len(ends))] + ["n1", "n2"], JOBS)
    jobs = [element + draw.choice(["", "", " remaining 20%"]) for element in damaged]
    scenario = parse(f"""
    network w {{ {"; ".join(nodes + links)} }}
    demands w {{ {"; ".join(demands)} }}
    disruption {{ {"; ".join(jobs)} }}
    objective {objective}
    """)
    need = Basic(0.5, by_share=True) if "share" in objective else Basic(0.1)
    return replace(scenario, basic=draw.choice([None, need]))


@pytest.mark.parametrize("numbers", NUMBERS)
def test_states_in_any_order_get_the_flows_of_the_lp(numbers, pytestconfig):
    for seed in range(pytestconfig.getoption("--wide-examples")):
        draw = random.Random(seed)
        problem = compile_scenario(one_source_scenario(draw, *NUMBERS[numbers]))
        (network,) = problem.networks
        objective = problem.scenario.objective
        by_cuts = OneSource(network, objective)
        by_lp = Allocator(network, objective, HighsSolver, AllocationParameters(metric_rounds=0))
        for state in draw.sample(range(2**JOBS), 4):
            (outage,) = problem.outages([state])
            flows = by_cuts.exact(outage, Clock())
            assert flows == pytest.approx(by_lp.exact(outage, Clock()), rel=1e-7, abs=0), seed
            assert flows.sum() == pytest.approx(by_lp.maximum_flow(outage).sum(), rel=1e-7), seed
        assert by_cuts.doubt is None or by_lp.doubt, seed


def test_the_plan_is_proved_and_is_the_oracles():
    def check(scenario):
        networks = tuple(map(with_one_source, scenario.networks))
        always = Parameters(AllocationParameters(minimum_cuts_from=0))
        plan = solve(replace(scenario, networks=networks), Options(parameters=always))
        check_plan(plan)
        assert plan.status == "optimal"

    assert_always(check, scenarios(max_demands=6), 30, seed=5)


def with_one_source(network):
    sources = [demand.source for demand in network.demands]
    kept = None if None in sources else next(iter(sources), None)
    return replace(network, demands=tuple(demand for demand in network.demands if demand.source == kept))
