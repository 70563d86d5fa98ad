"""The annealer's inner loop, which scores one order at a time.

Its scores only guide the walk. An order that comes of it is scheduled and scored again like any other.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from fairmend.compiler.arrays import Floats, Ints, Mask
from fairmend.compiler.kernels import kernel

NEVER = 1 << 62


class Crews(NamedTuple):
    """Lists of lists are flat: those of item `i` run from `first[i]` to `first[i + 1]`."""

    work: Ints
    release: Ints
    may: Mask  # by job and crew
    first_awaited: Ints
    awaited: Ints
    first_member: Ints
    free_from: Ints  # scratch: a heap for each crew
    restored: Ints  # scratch, with a last 0 for NO_JOB


class Paths(NamedTuple):
    """The reach graph. The pairs are grouped by origin, and origin 0 is the seeds."""

    vertex_job: Ints
    first_arc: Ints
    head: Ints
    arc_job: Ints
    dependent: Ints
    first_supporter: Ints
    supporter: Ints
    first_root: Ints
    root: Ints
    first_pair: Ints
    sink: Ints
    weight: Floats
    end: int  # the first period that is not judged
    works: Ints  # scratch, like the rest
    reached: Ints
    queue: Ints
    queued: Mask


@kernel
def walk(crews: Crews, paths: Paths, orders: Ints, scores: Floats, moves: Ints, slack: Floats) -> None:
    """Make each move that costs no more than its slack. The rows are the current, the best and a trial."""
    order = orders[0]
    trial = orders[2]
    for step in range(len(moves)):
        _exchange(order, moves[step], trial)
        value = _score(paths, crews.restored) if _place(crews, trial) else math.inf
        for row in range(2):
            if value < scores[row] + (slack[step] if row == 0 else 0.0):
                scores[row] = value
                for place in range(len(trial)):
                    orders[row, place] = trial[place]


@kernel
def _exchange(order: Ints, move: Ints, trial: Ints) -> None:
    place = 0
    for first, end in ((0, move[0]), (move[2], move[3]), (move[1], move[2]), (move[0], move[1])):
        for source in range(first, end):
            trial[place] = order[source]
            place += 1
    for place in range(move[3], len(order)):
        trial[place] = order[place]


@kernel
def _place(crews: Crews, order: Ints) -> bool:
    """Give each job to the member who can start it soonest. False if one comes before what it awaits."""
    restored = crews.restored
    free_from = crews.free_from
    for member in range(len(free_from)):
        free_from[member] = 1
    for job in order:
        restored[job] = NEVER
    for job in order:
        ready = crews.release[job]
        for index in range(crews.first_awaited[job], crews.first_awaited[job + 1]):
            ready = max(ready, restored[crews.awaited[index]])
        if ready == NEVER:
            return False
        start = NEVER
        chosen = 0
        for crew in range(len(crews.first_member) - 1):
            if crews.may[job, crew] and max(ready, free_from[crews.first_member[crew]]) < start:
                start = max(ready, free_from[crews.first_member[crew]])
                chosen = crew
        restored[job] = start + crews.work[job]
        _replace_least(free_from, crews.first_member[chosen], crews.first_member[chosen + 1], restored[job])
    return True


@kernel
def _replace_least(heap: Ints, first: int, end: int, value: int) -> None:
    place = first
    child = first + 1
    while child < end:
        child += child + 1 < end and heap[child + 1] < heap[child]
        if heap[child] >= value:
            break
        heap[place] = heap[child]
        place = child
        child = 2 * place - first + 1
    heap[place] = value


@kernel
def _score(paths: Paths, restored: Ints) -> float:
    for vertex in range(len(paths.works)):
        paths.works[vertex] = restored[paths.vertex_job[vertex]]
    total = 0.0
    for origin in range(len(paths.first_root) - 1):
        settled = False
        while not settled:
            _spread(paths, restored, origin)
            settled = origin > 0 or _supported(paths)
        for pair in range(paths.first_pair[origin], paths.first_pair[origin + 1]):
            total += paths.weight[pair] * (max(min(paths.reached[paths.sink[pair]], paths.end), 1) - 1)
    return total


@kernel
def _spread(paths: Paths, restored: Ints, origin: int) -> None:
    """From when each vertex has a path from the origin, by correcting labels in a circular queue."""
    reached = paths.reached
    queue = paths.queue
    for vertex in range(len(reached)):
        reached[vertex] = NEVER
    wrap = len(queue) - 1  # the length is a power of two
    front = 0
    back = 0
    for index in range(paths.first_root[origin], paths.first_root[origin + 1]):
        reached[paths.root[index]] = paths.works[paths.root[index]]
        queue[back] = paths.root[index]
        paths.queued[queue[back]] = True
        back += 1
    while front < back:
        tail = queue[front & wrap]
        front += 1
        paths.queued[tail] = False
        for arc in range(paths.first_arc[tail], paths.first_arc[tail + 1]):
            head = paths.head[arc]
            period = max(reached[tail], restored[paths.arc_job[arc]], paths.works[head])
            if period < reached[head]:
                reached[head] = period
                if not paths.queued[head]:
                    paths.queued[head] = True
                    queue[back & wrap] = head
                    back += 1


@kernel
def _supported(paths: Paths) -> bool:
    """Whether each vertex has a live supporter by the time that it works. Those that have none must wait."""
    supported = True
    for need in range(len(paths.dependent)):
        live = NEVER
        for index in range(paths.first_supporter[need], paths.first_supporter[need + 1]):
            live = min(live, paths.reached[paths.supporter[index]])
        if live > paths.works[paths.dependent[need]]:
            paths.works[paths.dependent[need]] = live
            supported = False
    return supported
