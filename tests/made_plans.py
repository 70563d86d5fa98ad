"""Plans written out by hand, for testing what measures and shows them without solving."""

from fairmend.dsl.ir import Demand, Link, LinkKind, Network, Node, Scenario
from fairmend.runtime.plan import Baseline, Plan, Proof, Stage


def demand(name, **options):
    return Demand(name, "s", "t", **options)


def made_plan(stages, *, before=None, maximum=None, demands=None, repairs=(), status="optimal", **scenario):
    """`stages` has (periods, flows) pairs. `before`, the undamaged flows, defaults to the last stage's."""
    before = before or stages[-1][1]
    demands = demands or [demand(f"d{index}") for index in range(len(before))]
    nodes = (Node("s"), Node("t"), Node("island"), *(Node(repair.element) for repair in repairs))
    network = Network("net", nodes, (Link("pipe", "s", "t", LinkKind.ONE_WAY, 100.0),), tuple(demands))

    def named(flows):
        return {"net": {d.name: float(flow) for d, flow in zip(demands, flows, strict=True)}}

    listed = []
    last = 0
    for periods, flows in stages:
        listed.append(Stage(last + 1, last + periods, named(flows)))
        last += periods
    return Plan(
        scenario=Scenario((network,), **scenario),
        method="search",
        status=status,
        proof=Proof("No plan is better."),
        repairs=tuple(repairs),
        stages=tuple(listed),
        baseline=Baseline(named(before), float(sum(before) if maximum is None else maximum)),
    )
