"""What a fair plan is set against: other objectives, the planner's own order, and rules of thumb."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fairmend.analysis.compare import Comparison, line_up
from fairmend.analysis.compare.objectives import fairest
from fairmend.dsl.ir import Element, Objective, Scenario
from fairmend.dsl.validate.scenario import with_objective
from fairmend.runtime.heuristics.priority_rules import RULES
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Plan
from fairmend.runtime.solve import evaluate, solve

OWN_ORDER = "your order"


def compare(
    scenario: Scenario,
    options: Options,
    *,
    against: Sequence[str] = (),
    order: Sequence[Element] | None = None,
) -> Comparison:
    """Solve for the scenario's objective and its rivals within one time limit, then follow each fixed order.

    Ctrl-C leaves a comparison of the plans that there are so far.
    """
    plans: dict[str, Plan] = {}
    try:
        for name, plan in _plans(_variants(scenario, against), order, options):
            plans[name] = plan
            if plan.interrupted:
                break
    except KeyboardInterrupt:
        if not plans:
            raise
        return replace(line_up(plans), interrupted=True)
    return line_up(plans)


def _variants(scenario: Scenario, against: Sequence[str]) -> list[Scenario]:
    """The scenario under each objective to solve for, the main one first. The main one is always fair."""
    main = scenario if scenario.objective.fair else with_objective(scenario, fairest(scenario))
    wanted = against or (fairest(scenario), Objective.MAXFLOW)
    rivals = (with_objective(scenario, words) for words in wanted if words != main.objective)
    return list({variant.objective: variant for variant in (main, *rivals)}.values())


def _plans(
    variants: Sequence[Scenario], order: Sequence[Element] | None, options: Options
) -> Iterator[tuple[str, Plan]]:
    yield from _searched(variants, options)
    yield from _followed(variants[0], order, options)


def _searched(variants: Sequence[Scenario], options: Options) -> Iterator[tuple[str, Plan]]:
    """The main search has twice the time of each other, and what one leaves goes to those after it."""
    deadline = time.monotonic() + options.time_limit
    weights = [2] + [1] * (len(variants) - 1)
    for index, variant in enumerate(variants):
        name = variant.objective.value
        seconds = max(0.0, deadline - time.monotonic()) * weights[index] / sum(weights[index:])
        yield name, solve(variant, replace(_labelled(options, name), time_limit=seconds))


def _followed(
    scenario: Scenario, own: Sequence[Element] | None, options: Options
) -> Iterator[tuple[str, Plan]]:
    orders = {} if own is None else {OWN_ORDER: tuple(own)}
    orders |= {name: rule(scenario) for name, rule in RULES.items()}
    known: dict[tuple[Element, ...], Plan] = {}  # rules often agree, as when all jobs take equally long
    for name, order in orders.items():
        if order not in known:
            known[order] = evaluate(scenario, order, _labelled(options, name), name=name)
        yield name, replace(known[order], method=name)


def _labelled(options: Options, name: str) -> Options:
    tell = options.progress
    if tell is None:
        return options
    tell(name)
    return replace(options, progress=lambda phrase: tell(f"{name}: {phrase}"))
