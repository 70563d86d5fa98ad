"""Ever better bounds on the user-periods without a path, the cheapest method first."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from fairmend.backends.contract import Backend
from fairmend.runtime.bounds.unserved_bound import lone_demand_bound, milp_bound
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.unserved import Unserved
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.scheduling.serial import SerialGenerator


@dataclass(frozen=True, slots=True)
class Bound:
    """No schedule scores less than `unserved`."""

    unserved: int
    method: str
    schedule: Schedule | None = None  # what the method would do; it may be worse than the known one


def rising_bounds(
    service: Unserved, known: Callable[[], Schedule], backend: Backend, clock: Clock
) -> Iterator[Bound]:
    """Bounds that never fall, for whole weights. The first comes at once, whatever the clock says.

    `known` gives the best schedule so far. The bounds end when they meet its score, when the clock expires,
    or when no method can add to them. Nothing shared is changed, so another thread may draw them.
    """
    least = lone_demand_bound(service)
    yield Bound(least, "each demand alone")
    if least < service.score(known().restored):
        found = milp_bound(service, known(), backend, clock)
        jobs = service.problem.jobs
        generator = SerialGenerator(jobs, range(len(jobs)), service.period_type)
        schedule = generator.schedule(found.order) if found.order else None
        yield Bound(max(least, found.unserved), "time-indexed model", schedule)
