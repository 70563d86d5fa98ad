"""Solves what a study's store still lacks, wherever that is done."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, closing
from typing import Any, Protocol

from fairmend.analysis.study.design import Design, Run
from fairmend.analysis.study.outcomes import Result
from fairmend.analysis.study.store import Store

Runner = Callable[[Design, Iterator[Run]], Generator[tuple[Run, Result]]]
"""Takes runs only as it has room for them, and gives each back once, with its result, in any order."""

Work = Callable[[Any], object]
"""What a worker does with each task. It travels as a pickle, and catches its own errors."""


class Workers(Protocol):
    """Processes that do one kind of work, and stay up from one batch of tasks to the next."""

    @property
    def width(self) -> int:
        """How many tasks they do at once."""

    def perform(self, tasks: Iterator[Any]) -> Iterator[tuple[Any, Any]]:
        """As a `Runner` does. A task that keeps killing its worker gives a `Failure`."""


Hiring = Callable[[Work], AbstractContextManager[Workers]]


def complete(store: Store, runner: Runner, tell: Callable[[int], None] = lambda saved: None) -> None:
    """Save each missing run as it finishes, and `tell` how many are saved by then."""
    saved = store.saved()
    if saved == store.design.run_count:
        return
    with closing(runner(store.design, store.pending())) as results:
        for run, result in results:
            store.save(run, result)
            saved += 1
            tell(saved)
