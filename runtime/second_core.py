"""Work on a second core, where there is one. HiGHS and the kernels release the interpreter's lock."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import wait

from fairmend.backends.waiting import in_background
from fairmend.runtime.clock import Clock
from fairmend.runtime.options import Options

_WAKE_EVERY = 0.1  # seconds
_GRACE = 0.3  # seconds for work that is told to stop; a MILP can take several, and is left behind


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def has_second_core(options: Options) -> bool:
    """CVXPY builds its models in Python and is not safe in threads."""
    return options.second_core and options.backend == "highs" and usable_cores() > 1


class Sideline:
    """Work that heeds this clock. It runs beside the caller's or, if not `parallel`, to its end at once."""

    def __init__(self, work: Callable[[], None], clock: Clock, *, parallel: bool) -> None:
        self._clock = clock
        self._outcome = in_background(work) if parallel else None
        if not parallel:
            work()

    def wait(self, clock: Clock) -> None:
        while self._outcome and not (self._outcome.done() or clock.expired() or self._clock.expired()):
            wait([self._outcome], _WAKE_EVERY)

    def stop(self) -> None:
        """End the work, and raise what it raised."""
        self._clock.end_within(0)
        if self._outcome and wait([self._outcome], _GRACE).done:
            self._outcome.result()
