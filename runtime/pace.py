"""How long a schedule's flows will take, and so how much of the time limit the rest can have."""

from __future__ import annotations

from contextlib import suppress

from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.scheduling.schedule import Schedule

_SAMPLE = (0.5, 0.15, 0.85)  # places among the stages: early ones have little to route, and late ones room
_SECONDS_TO_LIST_A_FLOW = 3e-6  # to name it, measure it and write it
_LEAST_SHARE = 0.12  # of the limit, which the search keeps however long the flows are
_HOPELESS = 3  # flows that seem to need so many limits will not fit, however wrong the estimate


def seconds_for_flows(table: StateTable, schedule: Schedule, clock: Clock) -> float:
    """An estimate from a few stages. It errs on the long side, since stages in a row help each other."""
    states = list(schedule.periods(table.problem.scenario.horizon))
    listing = len(states) * sum(len(cache.undamaged) for cache in table.caches) * _SECONDS_TO_LIST_A_FLOW
    unknown = [state for state in states if not table.is_proved(state)]
    if not unknown:
        return listing
    began = clock.elapsed
    tried = 0
    with suppress(OutOfTime):
        for state in dict.fromkeys(unknown[int(place * len(unknown))] for place in _SAMPLE):
            tried += 1
            table.prove(state, clock)
            clock.check()
    return listing + (clock.elapsed - began) / tried * len(unknown)


def before_flows(seconds: float, clock: Clock) -> Clock:
    """The clock for work that may change the schedule, after which its flows take so many seconds."""
    if seconds > _HOPELESS * clock.left:
        return clock
    return clock.lasting(max(clock.left - seconds, _LEAST_SHARE * clock.left))
