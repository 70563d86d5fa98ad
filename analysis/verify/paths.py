"""Quickest paths."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Iterator

Onward = Callable[[str], Iterable[tuple[str, float]]]
"""The nodes that can be reached from one in a step, each with the time that the step takes."""


def nearest_first(origins: Iterable[str], onward: Onward) -> Iterator[tuple[str, float]]:
    """Each node that can be reached, with its least time from any of the origins."""
    queue = [(0.0, origin) for origin in sorted(origins)]
    reached = set()
    while queue:
        time, node = heapq.heappop(queue)
        if node in reached:
            continue
        reached.add(node)
        yield node, time
        for following, step in onward(node):
            if following not in reached:
                heapq.heappush(queue, (time + step, following))
