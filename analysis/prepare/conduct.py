"""A preparation from end to end, and how it shares out its time."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from fairmend.analysis.prepare.choosing import Chooser, Chosen
from fairmend.analysis.prepare.draws import Future, drawn
from fairmend.analysis.prepare.effort import fitting_planner
from fairmend.analysis.prepare.findings import Findings, measured
from fairmend.analysis.prepare.inquiry import Inquiry, PrepareError
from fairmend.analysis.prepare.menu import NOTHING, Menu, Picks
from fairmend.analysis.prepare.outcomes import perform
from fairmend.analysis.prepare.planner import Planner, Trials
from fairmend.analysis.prepare.rules import MOST_FLOW, by_rule
from fairmend.analysis.prepare.screen import Screen
from fairmend.analysis.prepare.store import Store
from fairmend.analysis.study.running import Hiring
from fairmend.dsl.choices import cost_of
from fairmend.runtime.clock import Clock

_MEASURED_SETS = 7  # nothing, the chosen set, three rules and two other budgets
_MOST_FOR_FIRST_PLANS = 0.25  # of the time; futures that have no plan by then are left out
_MOST_FOR_MEASURING = 0.55  # of the time that is left once every future has a plan
_MOST_FOR_A_PROOF = 0.85  # of the same
_FOR_THE_BUDGET = 0.7  # of the time for choosing; the other budgets have the rest
_OTHER_BUDGETS = (0.5, 2.0)
_FURTHER_BUDGETS = (0.25, 0.75, 1.5)  # for a finer curve, where all their sets have been tried


@dataclass(frozen=True, slots=True)
class Answer:
    inquiry: Inquiry
    findings: Findings = field(repr=False)
    has_flows: bool  # if not, users were taken to wait for as long as they have no path
    sets_tried: int
    tried_all: bool
    unproved: int  # of the plans that the choice among all sets rests on
    seconds_for_all: float | None  # that it would take yet to try every set, where that is within reach
    sets_without_plan: int
    obstacle: str  # why the first of those has none
    draws: int  # that the set was chosen on
    damaged: int  # of those

    @property
    def is_optimal(self) -> bool:
        return self.tried_all and not self.unproved and self.draws == self.inquiry.draws

    @property
    def status(self) -> str:
        return "optimal" if self.is_optimal else "feasible"

    @property
    def is_whole(self) -> bool:
        """Whether more time would change nothing that is proved, and add no draws."""
        return self.is_optimal and self.findings.draws == len(self.inquiry.fresh_seeds)


def conduct(
    inquiry: Inquiry, hiring: Hiring, store: Store, tell: Callable[[str], None] | None = None
) -> Answer:
    """Choose on some futures, and measure on others."""
    clock = Clock(inquiry.time_limit, tell)
    scenario = inquiry.scenario
    menu = Menu(scenario)
    purse = menu.purse(inquiry.budget)
    clock.report("drawing the futures")
    every = drawn(scenario, menu, [*inquiry.seeds, *inquiry.fresh_seeds])
    futures: Sequence[Future] = every[: inquiry.draws]
    fresh = every[inquiry.draws :]
    with hiring(partial(perform, scenario)) as workers:
        planner = fitting_planner(inquiry, futures, partial(Planner, workers, store, menu), clock)
        first_plans = clock.share(_MOST_FOR_FIRST_PLANS)
        futures = planner.plan_in_turn(futures, [NOTHING], first_plans, "planning with nothing taken")
        trials = Trials(planner, menu, inquiry, futures)
        trials.judge([NOTHING], clock.unlimited())
        screen = Screen(scenario, menu, futures, trials.judged[NOTHING])
        chooser = Chooser(inquiry, menu, trials, screen)
        rules = by_rule(inquiry, menu, screen)
        found = chooser.of_all(purse, clock.share(_MOST_FOR_A_PROOF))
        choosing = _before_measuring(planner, fresh, clock)
        if found is None:
            rules[MOST_FLOW] = chooser.by_flow(purse, choosing.share(0.2))
            found = chooser.of_some(purse, list(rules.values()), choosing.share(_FOR_THE_BUDGET))
            found = chooser.of_all(purse, choosing) or found  # the first plans may have been slow ones
        curve = _curve(inquiry, menu, chooser, _picks_of(found, trials), choosing)
        picks = trials.best(purse) or NOTHING  # the search for another budget may have come upon a better set
        if planner.effort.flows and rules.get(MOST_FLOW, NOTHING) in trials.judged:
            rules[MOST_FLOW] = chooser.most_delivered(purse) or NOTHING
        curve[inquiry.budget if inquiry.budget < math.inf else cost_of(scenario, menu.names(picks))] = picks
        findings = measured(inquiry, menu, planner, fresh, picks, rules, curve, clock)
    tried = [each for each in trials.judged if menu.price(each) <= purse]
    return Answer(
        inquiry,
        findings,
        has_flows=planner.effort.flows,
        sets_tried=len(tried),
        tried_all=found.sets is not None,
        unproved=found.unproved,
        seconds_for_all=chooser.seconds_for_all(purse) if len(futures) == inquiry.draws else None,
        sets_without_plan=len(tried) - len(trials.allowed(purse)),
        obstacle=_obstacle(trials, tried),
        draws=len(futures),
        damaged=sum(future.is_damaged for future in futures),
    )


def _before_measuring(planner: Planner, fresh: Sequence[Future], clock: Clock) -> Clock:
    measuring = _MEASURED_SETS * len(set(fresh)) * planner.seconds_a_plan / planner.width
    return clock.lasting(max(clock.left - 1.3 * measuring, (1 - _MOST_FOR_MEASURING) * clock.left))


def _picks_of(found: Chosen, trials: Trials) -> Picks:
    if found.picks is not None:
        return found.picks
    none = "no set of choices within the budget leaves" if found.sets else "no set was found that leaves"
    raise PrepareError(
        f"{none} a plan in every future. With nothing more taken, {_obstacle(trials, [NOTHING])}"
    )


def _obstacle(trials: Trials, sets: Sequence[Picks]) -> str:
    pairs = (pair for picks in sets for pair in zip(trials.futures, trials.judged[picks], strict=True))
    return next((f"under seed {future.seed} {each.obstacle}" for future, each in pairs if each.obstacle), "")


def _curve(inquiry: Inquiry, menu: Menu, chooser: Chooser, picks: Picks, clock: Clock) -> dict[float, Picks]:
    """The set for each other budget. With no budget, they are parts of the chosen set's cost."""
    whole = inquiry.budget if inquiry.budget < math.inf else cost_of(inquiry.scenario, menu.names(picks))
    curve = {cost_of(inquiry.scenario): NOTHING}
    for parts in (_OTHER_BUDGETS, _FURTHER_BUDGETS):
        budgets = [part * whole for part in parts if part < 1 or inquiry.budget < math.inf]
        for number, budget in enumerate(budgets):
            purse = menu.purse(budget)
            if purse < 0 or budget == whole:
                continue
            if parts is _OTHER_BUDGETS:
                found = chooser.for_the_curve(purse, clock.share(1 / (len(budgets) - number)))
            else:
                found = chooser.best_if_known(purse)
            if found is not None:
                curve[budget] = found
    return curve
