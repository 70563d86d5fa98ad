"""What a fair plan is set against: other objectives, the planner's own order, and rules of thumb."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from fairmend.analysis.compare import Comparison, line_up
from fairmend.analysis.compare.objectives import fairest
from fairmend.analysis.metrics import measure
from fairmend.dsl.ir import Element, Objective, Scenario
from fairmend.dsl.validate.scenario import with_objective
from fairmend.runtime.clock import LOG
from fairmend.runtime.flow_time import seconds_to_list
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Plan, Proof
from fairmend.runtime.search.priority_rules import named_orders
from fairmend.runtime.solve import evaluate, solve

OWN_ORDER = "your order"

_MAIN_SHARE = 0.5  # of the time limit
_GRACE = 1.0  # seconds by which a rival may overrun

_Orders = Mapping[str, tuple[Element, ...]]


def compare(
    scenario: Scenario,
    options: Options,
    *,
    against: Sequence[str] = (),
    order: Sequence[Element] | None = None,
) -> Comparison:
    """Solve for the scenario's objective and its rivals, and follow each fixed order, within one time limit.

    Ctrl-C leaves a comparison of the plans that there are so far.
    """
    variants = _variants(scenario, against)
    plans: dict[str, Plan] = {}
    try:
        for name, plan in _plans(variants, order, options):
            plans[name] = plan
            if plan.interrupted:
                break
    except KeyboardInterrupt:
        if not plans:
            raise
        return replace(_lined_up(plans, variants), interrupted=True)
    return _lined_up(plans, variants)


def _lined_up(plans: Mapping[str, Plan], variants: Sequence[Scenario]) -> Comparison:
    """The searched plans come first."""
    searched = {variant.objective.value for variant in variants}
    return line_up(dict(sorted(plans.items(), key=lambda item: item[0] not in searched)))


def _variants(scenario: Scenario, against: Sequence[str]) -> list[Scenario]:
    """The scenario under each objective to solve for, the main one first. The main one is always fair."""
    main = scenario if scenario.objective.fair else with_objective(scenario, fairest(scenario))
    wanted = against or (fairest(scenario), Objective.MAXFLOW)
    rivals = (with_objective(scenario, words) for words in wanted if words != main.objective)
    return list({variant.objective: variant for variant in (main, *rivals)}.values())


def _plans(
    variants: Sequence[Scenario], order: Sequence[Element] | None, options: Options
) -> Iterator[tuple[str, Plan]]:
    """The fixed orders take what time they need, so they come before the rivals, which share what is left."""
    main, *rivals = variants
    deadline = time.monotonic() + options.time_limit
    plan = _searched(main, options, options.time_limit * _MAIN_SHARE)
    yield main.objective.value, plan
    options = replace(options, preview=None)
    orders = _orders(main, order)
    fixed = {}
    began = time.monotonic()
    shown_how = replace(options, previous=(*plan.isolations, *plan.repairs))  # promises can be hard to keep
    for name, followed in _followed(main, orders, shown_how):
        fixed[name] = followed
        yield name, followed
    matching = time.monotonic() - began  # a search for the most flow would go through those orders again
    deadline -= seconds_to_list(len(plan.stages), main) * (1 + len(orders))
    for index, rival in enumerate(rivals):
        seconds = max(deadline - time.monotonic(), 0.0) / (len(rivals) - index)
        if rival.objective.total_first and matching > seconds + _GRACE:
            yield rival.objective.value, _unsearched(rival, fixed, orders, options)
        else:
            yield rival.objective.value, _searched(rival, options, seconds)


def _searched(scenario: Scenario, options: Options, seconds: float) -> Plan:
    return solve(scenario, replace(_labelled(options, scenario.objective.value), time_limit=seconds))


def _unsearched(scenario: Scenario, fixed: Mapping[str, Plan], orders: _Orders, options: Options) -> Plan:
    """The fixed order that carries most, with this objective's flows. No fixed order's plan carries more."""
    periods = max(plan.stages[-1].last for plan in fixed.values())
    name = max(fixed, key=lambda name: measure(fixed[name], periods=periods).total_flow or 0.0)
    plan = evaluate(scenario, orders[name], _labelled(options, scenario.objective.value), name=name)
    return replace(plan, proof=Proof(f"No time was left to search, so the order is that of `{name}`."))


def _orders(scenario: Scenario, own: Sequence[Element] | None) -> _Orders:
    return ({} if own is None else {OWN_ORDER: tuple(own)}) | named_orders(scenario)


def _followed(scenario: Scenario, orders: _Orders, options: Options) -> Iterator[tuple[str, Plan]]:
    known: dict[tuple[Element, ...], Plan] = {}  # rules often agree, as when all jobs take equally long
    for name, order in orders.items():
        if order not in known:
            known[order] = evaluate(scenario, order, _labelled(options, name), name=name)
        yield name, replace(known[order], method=name)


def _labelled(options: Options, name: str) -> Options:
    LOG.info(name)
    tell = options.progress
    if tell is None:
        return options
    tell(name)
    return replace(options, progress=lambda phrase: tell(f"{name}: {phrase}"))
