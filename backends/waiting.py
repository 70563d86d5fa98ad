"""Waits for a solver in a way that Ctrl-C can end."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

Result = TypeVar("Result")

_THREAD_NAME = "fairmend-solver"
COMPILING = "fairmend-compiler"
_WAKE_EVERY = 0.1  # seconds; on Windows no signal ends a wait


def interruptibly(run: Callable[[], Result]) -> Result:
    """Python handles signals only in the main thread and never during a call into C, so run in another.

    After a KeyboardInterrupt the solver is abandoned, and ends at its own time limit or with the process.
    """
    if threading.current_thread() is not threading.main_thread():
        return run()
    outcome: Future[Result] = Future()
    thread = threading.Thread(target=_settle, args=(outcome, run), name=_THREAD_NAME, daemon=True)
    thread.start()
    while not outcome.done():
        wait([outcome], _WAKE_EVERY)
    thread.join()
    return outcome.result()


def in_background(run: Callable[[], Result], name: str = _THREAD_NAME) -> Future[Result]:
    """Start work that calls a solver. Nobody need wait for it, but an orderly exit does."""
    outcome: Future[Result] = Future()
    threading.Thread(target=_settle, args=(outcome, run), name=name, daemon=False).start()
    return outcome


def solver_is_running() -> bool:
    return any(thread.name in (_THREAD_NAME, COMPILING) for thread in threading.enumerate())


def finish_compiling() -> None:
    """Or else runs with a short time limit would never get to keep a compiled kernel."""
    for thread in threading.enumerate():
        while thread.name == COMPILING and thread.is_alive():
            thread.join(_WAKE_EVERY)


def _settle(outcome: Future[Result], run: Callable[[], Result]) -> None:
    try:
        outcome.set_result(run())
    except BaseException as error:
        outcome.set_exception(error)
