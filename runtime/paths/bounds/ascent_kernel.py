"""Wong's dual ascent, with prizes. Vertex 0 is the root, and arcs `first[v]` to `first[v + 1]` enter `v`."""

from __future__ import annotations

import math

from fairmend.compiler.arrays import Floats, Ints
from fairmend.compiler.kernels import kernel


@kernel
def ascend(first: Ints, tail: Ints, slack: Floats, prize: Floats, scratch: Ints) -> float:
    """A lower bound on a tree's arcs plus the prizes that it misses. It uses up `slack` and `prize`.

    A tree enters any set round a vertex or misses its prize, so what is taken off the prize and off every arc
    into the set adds to the bound. Sets with few such arcs go first. `scratch` is three rows of zeros.
    """
    width = scratch[0]
    mark = scratch[1]
    inside = scratch[2]
    total = 0.0
    stamp = 0
    narrowest = 0
    while narrowest <= len(tail):
        allowed = narrowest + narrowest // 4
        narrowest = len(tail) + 1
        for vertex in range(1, len(prize)):
            if prize[vertex] > 0 and width[vertex] <= allowed:
                stamp += 1
                size = _grow(first, tail, slack, vertex, inside, mark, stamp)
                width[vertex], step = _entries(first, tail, slack, inside[:size], mark, stamp)
                if mark[0] == stamp:
                    prize[vertex] = 0.0
                elif width[vertex] <= allowed:
                    step = min(step, prize[vertex])
                    _lower(first, tail, slack, inside[:size], mark, stamp, step)
                    prize[vertex] -= step
                    total += step
            if prize[vertex] > 0:
                narrowest = min(narrowest, width[vertex])
    return total


@kernel
def _grow(first: Ints, tail: Ints, slack: Floats, vertex: int, inside: Ints, mark: Ints, stamp: int) -> int:
    """List and mark what reaches the vertex over arcs with no slack, until that includes the root."""
    inside[0] = vertex
    mark[vertex] = stamp
    size = 1
    place = 0
    while place < size and mark[0] != stamp:
        for arc in range(first[inside[place]], first[inside[place] + 1]):
            if slack[arc] <= 0 and mark[tail[arc]] != stamp:
                mark[tail[arc]] = stamp
                inside[size] = tail[arc]
                size += 1
        place += 1
    return size


@kernel
def _entries(
    first: Ints, tail: Ints, slack: Floats, inside: Ints, mark: Ints, stamp: int
) -> tuple[int, float]:
    """How many arcs enter the set, and their least slack."""
    count = 0
    least = math.inf
    for vertex in inside:
        for arc in range(first[vertex], first[vertex + 1]):
            if mark[tail[arc]] != stamp:
                count += 1
                least = min(least, slack[arc])
    return count, least


@kernel
def _lower(first: Ints, tail: Ints, slack: Floats, inside: Ints, mark: Ints, stamp: int, step: float) -> None:
    for vertex in inside:
        for arc in range(first[vertex], first[vertex + 1]):
            if mark[tail[arc]] != stamp:
                slack[arc] -= step
