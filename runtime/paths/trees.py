"""Joins people to their sources by trees of cheap paths, and orders the jobs on them by Horn's rule.

One repair often reconnects nobody: the road is cut in three places, or the pump also needs its power. So
each choice is a whole path, with what its nodes depend on and what its jobs must wait for.
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from fairmend.compiler.arrays import Floats, floats
from fairmend.compiler.connectivity.reach import ANY
from fairmend.compiler.network import NO_JOB
from fairmend.runtime.paths.waiting import Waiting

START = 0
"""The first task, which stands for all that is done already."""

_Step = tuple[int, int]
"""A vertex, and the job of the arc by which a path enters it."""


def reconnecting(tiers: Sequence[Waiting], first: Sequence[int] = ()) -> list[int]:
    """These `first` jobs, and then those that join the pairs of each tier in turn."""
    order = list(first)
    for waiting in tiers:
        order += Trees(waiting).order(done=order)
    return order


class Trees:
    """The reach graph as lists, to be walked backwards. It leaves out the vertices that can never work."""

    def __init__(self, waiting: Waiting) -> None:
        graph = waiting.problem.contraction.graph
        self.jobs = waiting.problem.jobs
        works, _ = graph.timeline(np.zeros((len(self.jobs), 1), np.int8))
        self.vertex_job: list[int] = graph.vertex_job.tolist()
        self.seeds = {seed for seed in graph.seeds.tolist() if not works[seed, 0]}
        self.arcs_into: list[list[tuple[int, int]]] = [[] for _ in range(len(graph))]
        for tail, head, job in np.stack([graph.tail, graph.head, graph.arc_job]).T.tolist():
            if not works[tail, 0] and not works[head, 0]:
                self.arcs_into[head].append((tail, job))
        self.supporters: dict[int, list[tuple[int, ...]]] = defaultdict(list)
        for vertex, supporters in graph.needs:
            self.supporters[vertex].append(supporters)
        heaviest = np.argsort(-waiting.weight, kind="stable")[: np.count_nonzero(waiting.weight)]
        columns = graph.source, graph.sink, waiting.weight
        self._pairs = list(zip(*(column[heaviest].tolist() for column in columns), strict=True))
        self.effort = floats(self.jobs.work) + self.jobs.release - min(self.jobs.release, default=1)

    def order(self, done: Sequence[int] = (), effort: Floats | None = None) -> list[int]:
        """The jobs that reconnect everybody once those `done` are back. Paths are chosen by `effort`."""
        growth = _Growth(self, done, self.effort if effort is None else effort)
        for source, sink, weight in self._pairs:
            growth.tasks[growth.join(source, [sink])].gain += weight
        return horn_order(growth.tasks)


class _Growth:
    """A tree for each source. A job that one of them has taken costs the others nothing."""

    def __init__(self, trees: Trees, done: Sequence[int], effort: Floats) -> None:
        self._trees = trees
        self._effort: list[float] = [*effort.tolist(), 0.0]
        self._task_of = dict.fromkeys([NO_JOB, *done], START)
        for job in done:
            self._effort[job] = 0.0
        self._joined: dict[int, dict[int, int]] = defaultdict(dict)  # by source and vertex, the task
        self._working: dict[int, int] = {}
        self._milestones: dict[tuple[int, ...], int] = {}
        self.tasks = [Task()]

    def join(self, source: int, sinks: Sequence[int]) -> int:
        """Join the nearest of the sinks to the source's tree, and return the task that completes its path."""
        joined = self._joined[source]
        task = START
        for vertex, job in self._cheapest_path(source, sinks):
            if vertex not in joined:
                joined[vertex] = task = self._take(job, task)  # for a ring of dependence to find
                joined[vertex] = self._take(self._trees.vertex_job[vertex], self._supported(vertex, task))
            task = joined[vertex]
        return task

    def _cheapest_path(self, source: int, sinks: Sequence[int]) -> list[_Step]:
        """Dijkstra's method, from the sinks back to the tree or to where the tree may begin."""
        trees = self._trees
        effort = self._effort
        joined = self._joined[source]
        roots = trees.seeds if source == ANY else {source}
        onward: dict[int, _Step | None] = {}
        heap: list[tuple[float, int, int, _Step | None]] = [
            (effort[trees.vertex_job[sink]], 0, sink, None) for sink in sinks
        ]
        heapq.heapify(heap)
        while True:
            cost, hops, vertex, step = heapq.heappop(heap)
            if vertex in onward:
                continue
            onward[vertex] = step
            if vertex in joined or vertex in roots:
                return _path_from(vertex, onward)
            for tail, job in trees.arcs_into[vertex]:
                if tail not in onward:
                    further = cost + effort[job] + effort[trees.vertex_job[tail]]
                    heapq.heappush(heap, (further, hops + 1, tail, (vertex, job)))

    def _supported(self, vertex: int, task: int) -> int:
        """The task by which `task` is done and the vertex has all that it depends on."""
        if vertex not in self._trees.supporters:
            return task
        if vertex not in self._working:
            self._working[vertex] = START
            needs = self._trees.supporters[vertex]
            self._working[vertex] = self._all_of([self.join(ANY, supporters) for supporters in needs])
        return self._all_of([task, self._working[vertex]])

    def _take(self, job: int, task: int) -> int:
        """The task by which `task` and the job are done. The job follows whatever it awaits."""
        if job in self._task_of:
            return self._all_of([task, self._task_of[job]])
        jobs = self._trees.jobs
        todo = [job]
        while todo:
            job = todo.pop()
            if awaited := [other for other in jobs.after[job] if other not in self._task_of]:
                todo += [job, *awaited]
            elif job not in self._task_of:
                needs = task, *(self._task_of[other] for other in jobs.after[job])
                self._task_of[job] = self._add(Task(needs, job, jobs.work[job]))
                self._effort[job] = 0.0
        return self._task_of[job]

    def _all_of(self, tasks: Iterable[int]) -> int:
        needs = tuple(sorted({*tasks} - {START}))
        if len(needs) < 2:
            return max(needs, default=START)
        if needs not in self._milestones:
            self._milestones[needs] = self._add(Task(needs))
        return self._milestones[needs]

    def _add(self, task: Task) -> int:
        self.tasks.append(task)
        return len(self.tasks) - 1


def _path_from(vertex: int, onward: dict[int, _Step | None]) -> list[_Step]:
    path = [(vertex, NO_JOB)]
    while step := onward[path[-1][0]]:
        path.append(step)
    return path


@dataclass(slots=True)
class Task:
    """A job, or a milestone without work. Once it and all that it `needs` are done, `gain` is served."""

    needs: tuple[int, ...] = (START,)  # earlier tasks
    job: int = NO_JOB
    work: float = 0.0
    gain: float = 0.0


def horn_order(tasks: Sequence[Task]) -> list[int]:
    """Horn's rule (1972): the best order for one member, where tasks wait for each other in a tree.

    A task with several needs hangs from the latest, and brings the others forward.
    """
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
