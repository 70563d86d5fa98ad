"""The time limit, Ctrl-C, progress and the log: all that a solve sees of the world outside."""

from __future__ import annotations

import logging
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import contextmanager
from copy import copy
from typing import TypeVar

from fairmend.backends.waiting import COMPILING, in_background
from fairmend.dsl.wording import figure

Item = TypeVar("Item")

LOG = logging.getLogger("fairmend")

_WAKE_EVERY = 0.05  # seconds


class OutOfTime(Exception):
    """Unwinds a search when its clock has expired."""


class Clock:
    """A clock made from another hears of the same Ctrl-C and reports to the same place."""

    def __init__(self, seconds: float = math.inf, progress: Callable[[str], None] | None = None) -> None:
        self._began = time.monotonic()
        self._origin = self._began
        self._end = self._began + seconds
        self._parent: Clock | None = None
        self._progress = progress
        self._interrupt = threading.Event()
        self.is_logging = LOG.isEnabledFor(logging.INFO)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else max(self._deadline - time.monotonic(), 0.0)

    @property
    def _deadline(self) -> float:
        return min(self._end, self._parent._deadline) if self._parent else self._end

    @property
    def interrupted(self) -> bool:
        return self._interrupt.is_set()

    def expired(self) -> bool:
        return self.left <= 0

    def check(self) -> None:
        if self.expired():
            raise OutOfTime

    def wait_for(self, work: Callable[[], None]) -> None:
        """Compile, which cannot heed a clock. If this one expires first, that goes on in the background."""
        self.check()
        outcome = in_background(work, COMPILING)
        while not wait([outcome], _WAKE_EVERY).done:
            self.check()
        outcome.result()

    def end_within(self, seconds: float) -> None:
        """Cut this clock short, and so all its shares."""
        self._end = min(self._end, time.monotonic() + seconds)

    def lasting(self, seconds: float) -> Clock:
        """A clock for so much of the time that is left."""
        clock = copy(self)
        clock._began = time.monotonic()
        clock._end = clock._began + seconds
        clock._parent = self
        return clock

    def share(self, part: float) -> Clock:
        """A clock for this part of the time that is left."""
        return self.lasting(self.left * part)

    def quiet(self) -> Clock:
        clock = self.lasting(math.inf)
        clock._progress = None
        return clock

    def silent(self) -> Clock:
        """A clock that neither reports nor logs."""
        clock = self.quiet()
        clock.is_logging = False
        return clock

    def until_interrupted(self) -> Clock:
        """A clock for work that only Ctrl-C may stop."""
        clock = self.lasting(math.inf)
        clock._parent = None
        return clock

    def unlimited(self) -> Clock:
        """A clock for work that must be finished, which only reports."""
        clock = Clock(progress=self.report)
        clock._origin = self._origin
        return clock

    def report(self, doing: str) -> None:
        if self._progress:
            self._progress(f"{doing} (Ctrl-C again to give up)" if self.interrupted else doing)

    def counting(self, doing: str, items: Sequence[Item], ready: Callable[[Item], bool]) -> Iterator[Item]:
        """The items in turn, each reported with the likely wait. Those that are `ready` take no time."""
        slow = [not ready(item) for item in items]
        began = self.elapsed
        passed = 0
        for number, item in enumerate(items):
            seconds = (self.elapsed - began) / passed * (sum(slow) - passed) if passed else 0
            self.report(f"{doing} {number + 1} of {len(items)}{_to_go(seconds)}")
            yield item
            passed += slow[number]

    def log(
        self, step: str, measure: str = "", best: float | None = None, bound: float | None = None
    ) -> None:
        """Record that a step has ended, with the best value so far of some measure, and its bound."""
        known = {name: value for name, value in (("best", best), ("bound", bound)) if value is not None}
        figures = [f"{name} {figure(value)}" for name, value in known.items()]
        values = f"{measure}: {', '.join(figures)}" if figures else ""
        if self.is_logging:
            LOG.info(f"{time.monotonic() - self._origin:7.2f} s  {step:28}{values}".rstrip())

    @contextmanager
    def heeding_ctrl_c(self) -> Iterator[None]:
        """Let the first Ctrl-C expire the clock, so that the best plan survives. A second one raises."""
        ours = threading.current_thread() is threading.main_thread()
        if not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def expire(*_: object) -> None:
            self._interrupt.set()
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, expire)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def _to_go(seconds: float) -> str:
    if seconds < 2:
        return ""
    return f", about {seconds:.0f} s to go" if seconds < 100 else f", about {seconds / 60:.0f} minutes to go"
