"""How long a schedule's flows will take, and so how much of the time limit the rest can have."""

from __future__ import annotations

from contextlib import suppress
from statistics import fmean

from fairmend.compiler.jobs import State
from fairmend.dsl.ir import Scenario
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.scheduling.schedule import Schedule

_SAMPLE = (0.4, 0.1, 0.7)  # places among the stages: early ones have little to route, and late ones room
_CAUTION = 1.3
_SECONDS_TO_LIST_A_FLOW = 2e-6  # to name it, measure it and write it
_OVERRUN = 0.1  # of the limit
_GRACE = 1.5  # seconds more
_LEAST_SHARE = 0.12  # of the limit, which the search keeps however long the flows are
_HOPELESS = 2.5  # flows that seem to need so many limits will not fit, however wrong the estimate


def seconds_for_flows(table: StateTable, schedule: Schedule, clock: Clock) -> float:
    """An estimate from a few pairs of stages. Like most stages, the second of a pair gains from the first."""
    states = list(schedule.periods(table.problem.scenario.horizon))
    unknown = [state for state in states if not table.is_proved(state)]
    if not unknown:
        return 0.0
    places = dict.fromkeys(int(part * len(unknown)) for part in _SAMPLE)
    pairs = [unknown[place : place + 2] for place in places]
    firsts: list[float] = []
    seconds: list[float] = []
    began = clock.elapsed
    with suppress(OutOfTime):
        for pair in pairs:
            for times, state in zip((firsts, seconds), pair, strict=False):
                if not table.is_proved(state):
                    times.append(_time_to_prove(table, state, clock))
    each = fmean(seconds or firsts or [clock.elapsed - began])
    return _CAUTION * each * len(unknown)


def _time_to_prove(table: StateTable, state: State, clock: Clock) -> float:
    clock.check()
    began = clock.elapsed
    table.prove(state, clock)
    return clock.elapsed - began


def seconds_to_list(stages: int, scenario: Scenario) -> float:
    return stages * sum(len(network.demands) for network in scenario.networks) * _SECONDS_TO_LIST_A_FLOW


def before_listing(schedule: Schedule, scenario: Scenario, clock: Clock) -> Clock:
    """The clock for all but listing the flows of a schedule like this one, which may overrun a little."""
    seconds = seconds_to_list(len(schedule.intervals(scenario.horizon)), scenario)
    return before_flows(max(seconds - _GRACE - _OVERRUN * clock.left, 0.0), clock)


def before_flows(seconds: float, clock: Clock) -> Clock:
    """The clock for work that may change the schedule, after which its flows take so many seconds."""
    if seconds > _HOPELESS * clock.left:
        return clock
    return clock.lasting(max(clock.left - seconds, _LEAST_SHARE * clock.left))
