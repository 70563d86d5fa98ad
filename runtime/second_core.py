"""Work on a second core, where there is one. HiGHS and the kernels release the interpreter's lock."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager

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


@contextmanager
def beside(work: Callable[[], None], clock: Clock, *, parallel: bool) -> Iterator[None]:
    """Do the work while the block runs, or else before it. `clock` is the one that the work heeds."""
    if not parallel:
        work()
        yield
        return
    outcome = in_background(work)
    try:
        yield
        while not outcome.done() and not clock.expired():
            wait([outcome], _WAKE_EVERY)
    finally:
        clock.end_within(0)
    if wait([outcome], _GRACE).done:
        outcome.result()
