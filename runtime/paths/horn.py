"""Horn's rule (1972): the best order for one member, where tasks wait for each other in a tree."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass

from fairmend.compiler.network import NO_JOB

START = 0
"""The first task, which stands for all that is done already."""


@dataclass(slots=True)
class Task:
    """A job, or a milestone without work. Once it and all that it `needs` are done, `gain` is served."""

    needs: tuple[int, ...] = (START,)  # earlier tasks
    job: int = NO_JOB
    work: float = 0.0
    gain: float = 0.0


def horn_order(tasks: Sequence[Task]) -> list[int]:
    """The jobs in order. A task with several needs hangs from the latest, and brings the others forward."""
    done = {START}
    order = []
    todo = _tree_order(tasks)[::-1]
    while todo:
        task = todo.pop()
        if missing := [need for need in tasks[task].needs if need not in done]:
            todo += [task, *missing]
        elif task not in done:
            done.add(task)
            order.append(tasks[task].job)
    return [job for job in order if job != NO_JOB]


def _tree_order(tasks: Sequence[Task]) -> list[int]:
    """The run that gains most for its work should follow its parent at once, so the two are joined."""
    runs = {number: _Run([number], task.gain, task.work) for number, task in enumerate(tasks)}
    joined_to = list(range(len(tasks)))
    heap = [(-run.rate, first) for first, run in runs.items() if first != START]
    heapq.heapify(heap)
    while heap:
        key, first = heapq.heappop(heap)
        if first not in runs or key != -runs[first].rate:
            continue
        parent = _first_of_run(joined_to, max(tasks[first].needs))
        joined_to[first] = parent
        runs[parent].extend(runs.pop(first))
        if parent != START:
            heapq.heappush(heap, (-runs[parent].rate, parent))
    return runs[START].tasks


@dataclass(slots=True)
class _Run:
    tasks: list[int]
    gain: float
    work: float

    @property
    def rate(self) -> float:
        return self.gain / self.work if self.work else math.inf

    def extend(self, other: _Run) -> None:
        self.tasks += other.tasks
        self.gain += other.gain
        self.work += other.work


def _first_of_run(joined_to: list[int], task: int) -> int:
    while joined_to[task] != task:
        joined_to[task] = joined_to[joined_to[task]]
        task = joined_to[task]
    return task
