"""The town with 200 candidate generators and stock for 20, beside two plans that a planner might make.

python benchmarks/stopgaps.py

One has no generators. The other is that plan's order, after generators for the largest groups that wait
longest in it. All three are judged over the same horizon, by their shortfall below `basic 80%`.
"""

from __future__ import annotations

import random
from collections import Counter
from dataclasses import replace

from measuring import apart
from towns import town

from fairmend.analysis.metrics import measure
from fairmend.compiler.problem import compile_scenario
from fairmend.dsl.ir import Basic, Element, Job, Link, LinkKind, Node, Scenario, Stock, Use
from fairmend.runtime.plan import Plan
from fairmend.runtime.solve import evaluate, solve

CANDIDATES = 200
STOCK = 20


def plain_town() -> Scenario:
    return replace(town(), basic=Basic(0.8, by_share=True), horizon=100)


def with_generators(scenario: Scenario) -> Scenario:
    """Each stands beside a demand, and can supply from 20 to 600 users."""
    draw = random.Random(1)
    (network,) = scenario.networks
    sites = [demand.sink for demand in draw.sample(network.demands, CANDIDATES)]
    nodes = [Node(f"gen {site}", supply=draw.choice([3, 10, 30, 90])) for site in sites]
    links = [Link(f"cable {site}", f"gen {site}", site, LinkKind.ONE_WAY) for site in sites]
    uses = (Use("generators"),)
    jobs = [Job(Element(network.name, node.name), optional=True, measure=True, uses=uses) for node in nodes]
    network = replace(network, nodes=(*network.nodes, *nodes), links=(*network.links, *links))
    return replace(
        scenario, networks=(network,), jobs=(*scenario.jobs, *jobs), stock=(Stock("generators", STOCK),)
    )


def for_the_longest_waits(scenario: Scenario, without: Plan) -> list[Element]:
    """A generator for each of the groups, joined by whole links, whose users fall short most in that plan."""
    (network,) = scenario.networks
    contraction = compile_scenario(without.scenario).contraction
    group = dict(
        zip((node.name for node in network.nodes), contraction.vertex[0][:-1].tolist(), strict=False)
    )
    waited: Counter[int] = Counter()
    for stage in without.stages:
        for demand in network.demands:
            short = max(1 - stage.flows[network.name][demand.name] / (0.8 * demand.amount), 0)
            waited[group[demand.sink]] += demand.users * stage.periods * short**2
    by_size = sorted(
        (node for node in network.nodes if node.name.startswith("gen ")), key=lambda node: node.supply
    )
    largest = {group[node.name.removeprefix("gen ")]: node.name for node in by_size}
    return [Element(network.name, largest[each]) for each in sorted(largest, key=waited.__getitem__)[-STOCK:]]


def shortfall(plan: Plan) -> float:
    basic = measure(plan).basic
    assert basic is not None
    return basic.shortfall


def searched(scenario: Scenario) -> tuple[float, float, int, float | None]:
    plan = solve(scenario)
    return shortfall(plan), plan.effort.seconds, CANDIDATES - len(plan.undone), plan.proof.gap


def main() -> None:
    scenario = with_generators(plain_town())
    (own, seconds, used, gap), megabytes = apart(searched, scenario)
    print(f"searched: {own:,.0f} with {used} in use; {seconds:.0f} s, {megabytes:.0f} MB, gap {gap:.0%}")
    without = solve(plain_town())
    print(f"without generators: {shortfall(without):,.0f}")
    order = [
        *for_the_longest_waits(scenario, without),
        *(Element(r.network, r.element) for r in without.repairs),
    ]
    print(f"for the longest waits: {shortfall(evaluate(scenario, order, name='by waits')):,.0f}")


if __name__ == "__main__":
    main()
