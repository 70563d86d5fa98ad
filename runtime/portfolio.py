"""Spends the time limit: on a proof where one is in reach, and else on a better plan and honest bounds."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from fairmend.runtime import steps
from fairmend.runtime.clock import LOG, Clock, OutOfTime
from fairmend.runtime.run import Run

WHATEVER_IT_TAKES = math.inf
"""The share of a step that only Ctrl-C may stop."""


class Step(NamedTuple):
    name: str
    applies: Callable[[Run], bool]
    share: float  # of the time that is left
    run: Callable[[Run, Clock], None]


def _always(run: Run) -> bool:
    return True


def _flows_decide(run: Run) -> bool:
    return not run.traits.paths_decide


def _relaxation_is_exact(run: Run) -> bool:
    """Whether paths and plain jobs tell the first criterion."""
    return run.traits.paths_decide and run.rules.is_plain


def _relaxation_is_rough(run: Run) -> bool:
    return not _relaxation_is_exact(run)


def _may_prove(run: Run) -> bool:
    return run.may_prove and run.evaluator.has_flows


def _may_prove_quickly(run: Run) -> bool:
    """With a bound on the cost to go, this search can finish even on many jobs."""
    return _may_prove(run) and run.counts_members


def _should_prove(run: Run) -> bool:
    return _may_prove(run) and run.has_few_jobs


def _needs_a_ceiling(run: Run) -> bool:
    """Where a repair can hurt, the exact search drops only what trails the best known schedule."""
    return _may_prove(run) and not run.traits.monotone


def _members_differ(run: Run) -> bool:
    return run.traits.paths_decide and not run.rules.is_plain


STEPS = (
    Step("undamaged flows", _always, 0.3, steps.compute_undamaged_flows),
    Step("exact search", _may_prove_quickly, 0.15, steps.search_briefly),
    Step("usual rules", _always, WHATEVER_IT_TAKES, steps.match_rules_by_paths),
    Step("timing the flows", _always, 0.1, steps.set_time_aside),
    Step("exact search", _should_prove, 0.65, steps.search_briefly),
    Step("exact search, with bounds", _may_prove_quickly, 0.3, steps.search_with_cost_to_go),
    Step("paths", _relaxation_is_exact, 0.9, steps.improve_paths),
    Step("paths", _relaxation_is_rough, 0.25, steps.improve_paths),
    Step("usual rules, by flows", _flows_decide, WHATEVER_IT_TAKES, steps.match_rules_by_flows),
    Step("annealing", _members_differ, 0.85, partial(steps.in_rounds, steps.anneal)),
    Step("prices, late jobs", _always, 0.3, partial(steps.order_by_prices, late_jobs=True)),
    Step("prices", _flows_decide, 0.1, steps.order_by_prices),
    Step("flows", _always, WHATEVER_IT_TAKES, steps.compute_flows),
    Step("other guesses", _always, 0.3, steps.review_rivals),
    Step("annealing", _needs_a_ceiling, 0.15, steps.anneal),
    Step("exact search, at length", _may_prove, 0.6, steps.search_at_length),
    Step("latest guesses", _always, 0.3, steps.review_rivals),
    Step("reverse greedy, late jobs", _always, 0.2, partial(steps.order_from_the_end, late_jobs=True)),
    Step("reverse greedy", _flows_decide, 0.25, steps.order_from_the_end),
    Step("local search", _always, 1.0, partial(steps.in_rounds, steps.anneal_and_descend)),
    Step("usual rules, in full", _always, WHATEVER_IT_TAKES, steps.match_rules_in_full),
)


def run_steps(run: Run) -> None:
    """Take each step that applies, until the schedule is proved."""
    _log("trees of paths", run)
    with run.background:
        for step in STEPS:
            if not run.proved and step.applies(run):
                _take(step, run)


def _take(step: Step, run: Run) -> None:
    limited = step.share < WHATEVER_IT_TAKES
    clock = run.clock.share(step.share) if limited else run.clock.until_interrupted()
    if not (limited and clock.expired()):
        clock.report(step.name)
        with suppress(OutOfTime):
            step.run(run, clock)
        _log(f"{step.name}: proved" if run.proved else step.name, run)
    run.timed_out |= clock.expired()


def _log(step: str, run: Run) -> None:
    if LOG.isEnabledFor(logging.INFO):
        run.clock.log(step, *run.evaluator.standing(run.schedule))
