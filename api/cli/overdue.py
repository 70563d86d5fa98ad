"""Flows are exact, so they can outlast the time limit. The repair order does not wait for them."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from fairmend.cli import screen, writing
from fairmend.dsl.errors import FairmendError
from fairmend.operations.drafts import discarding_if_terminated

if TYPE_CHECKING:
    from fairmend.runtime.options import Options
    from fairmend.runtime.plan import Plan

_OVERRUN = 1.15  # of the limit
_GRACE = 1.75  # seconds more. With start-up and printing that makes the 3 that are promised.
_PROGRESS_EVERY = 10  # seconds, where there is no terminal to redraw


class Overdue:
    """Once a run is overdue, shows its plan on standard error and writes its work orders."""

    def __init__(self, work_orders: Path | None = None, *, complete: bool = False) -> None:
        self._work_orders = work_orders
        self._complete = complete
        self._lock = threading.Lock()
        self._plan: Plan | None = None
        self._due = False
        self._shown = False
        self._told = -float("inf")
        self.wrote_work_orders = False

    @contextmanager
    def watching(self, label: str, options: Options) -> Iterator[Options]:
        """Surrounds the run, and gives the options for it."""
        due = _OVERRUN * options.time_limit + _GRACE
        timer = threading.Timer(min(due, threading.TIMEOUT_MAX), self._ring)
        guard = discarding_if_terminated() if self._work_orders else nullcontext()  # the timer writes them
        with guard, screen.progress(label) as redraw:
            timer.start()
            try:
                yield replace(options, progress=self._telling(redraw), preview=self._keep)
            finally:
                timer.cancel()
                timer.join()

    def _telling(self, redraw: Callable[[str], None]) -> Callable[[str], None]:
        def tell(phrase: str) -> None:
            redraw(phrase)
            if self._shown and not screen.redraws() and time.monotonic() - self._told >= _PROGRESS_EVERY:
                self._told = time.monotonic()
                screen.note(phrase)

        return tell

    def _keep(self, plan: Plan) -> None:
        self._plan = plan
        self._show_if_due()

    def _ring(self) -> None:
        self._due = True
        self._show_if_due()

    def _show_if_due(self) -> None:
        with self._lock:
            if self._due and self._plan and not self._shown:
                self._show(self._plan)
                self._shown = True

    def _show(self, plan: Plan) -> None:
        from fairmend.reports.terminal.plan import preview_text

        screen.note(f"{preview_text(plan, complete=self._complete).plain}\n")
        if self._work_orders and self._work_orders != writing.STDOUT:
            with suppress(FairmendError):  # it is tried again, and reported, with the other outputs
                writing.emit_work_orders(self._work_orders, plan)
                self.wrote_work_orders = True
