"""How well each future can be planned in the time that there is, going by a few of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from fairmend.analysis.prepare.draws import Future
from fairmend.analysis.prepare.inquiry import Inquiry
from fairmend.analysis.prepare.menu import NOTHING
from fairmend.analysis.prepare.outcomes import Effort
from fairmend.analysis.prepare.planner import Planner, cases
from fairmend.dsl.ir import Scenario
from fairmend.runtime.clock import Clock

_BY_PATHS = Effort(flows=False, seconds=0.0)
_PILOTS = 5
_SETS = 12  # the least that are planned in every future, to choose and then to measure
_FEW_JOBS = 16  # up to here most futures are proved in a moment, and the others deserve a long limit
_LEAST_FOR_A_PROOF = 2.0  # seconds
_MOST_SECONDS = 60.0
_PATIENCE = 20  # a plan that may end in a proof gets so many times its share of the time
_FLOWS_TAKE = 5  # at least so many times as long as paths


def fitting_planner(
    inquiry: Inquiry, futures: Sequence[Future], planner_for: Callable[[Effort], Planner], clock: Clock
) -> Planner:
    """The first effort that leaves time for enough plans. A resumed run has the same pilots, so it agrees."""
    damaged = [future for future in dict.fromkeys(futures) if future.is_damaged] or futures[:1]
    by_paths = planner_for(_BY_PATHS)
    pilots = damaged[: max(_PILOTS, 2 * by_paths.width + 1)]  # most of them must find their worker warm
    share = inquiry.time_limit * by_paths.width / (_SETS * len(damaged))

    def seconds_with(planner: Planner) -> float:
        planner.plan(cases(pilots, [NOTHING]), clock.unlimited(), "timing a few futures")
        return planner.seconds_a_plan

    if max(len(future.jobs) for future in pilots) <= _FEW_JOBS:
        patient = planner_for(Effort(True, min(max(_PATIENCE * share, _LEAST_FOR_A_PROOF), _MOST_SECONDS)))
        if seconds_with(patient) <= share:
            return patient
    hurried = planner_for(Effort(True, min(share / 2, _MOST_SECONDS)))
    if not _paths_tell(inquiry.scenario):
        return hurried
    if _FLOWS_TAKE * seconds_with(by_paths) <= share and seconds_with(hurried) <= share:
        return hurried
    return by_paths


def _paths_tell(scenario: Scenario) -> bool:
    """Whether to wait is to have no path, and the objective decides that first."""
    if scenario.basic or scenario.connected_at or scenario.objective.total_first or scenario.now > 1:
        return False
    return all(network.model.facts.monotone for network in scenario.networks if network.demands)
