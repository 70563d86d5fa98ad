"""The nodes that the search has yet to look at."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from fairmend.compiler.jobs import State
from fairmend.runtime.evaluation.loss import Loss
from fairmend.runtime.evaluation.states import Rank, StateTable
from fairmend.runtime.exact.branching import DecisionPoint, Taken

_LOOK_ALSO_AT = 15  # filling several states costs little more than filling one
_NODE_CELLS = 100  # what a node weighs in memory, beside its rank


class TooLarge(Exception):
    """The search would need more room than it was given."""


@dataclass(frozen=True, slots=True, eq=False)
class Node:
    point: DecisionPoint
    cost: Loss  # over the periods before the decision point
    steady: int  # the judged periods for which the point's state is sure to last
    cost_to_go: Loss  # sure to be lost after those
    taken: Taken = ()
    parent: Node | None = None

    def lower_bound(self, loss: Loss) -> Loss:
        """No path through the node loses less, given a bound on its state's loss."""
        return self.cost.plus(loss, self.steady).plus(self.cost_to_go)

    def path(self) -> list[Node]:
        """The nodes from the first decision point to this one."""
        path = [self]
        while path[-1].parent is not None:
            path.append(path[-1].parent)
        return path[::-1]


_Line = list[tuple[Node, Loss]]
"""Siblings that differ only in their state, each with the bound that its state had, the best last."""


class Frontier:
    """Least lower bound first and, among equals, fewest jobs waiting.

    Most nodes are never looked at, so only the best of each line has its lower bound added up.
    """

    def __init__(self, table: StateTable, cells: int) -> None:
        self._table = table
        self._cells = cells
        self._serial = count()
        self._heap: list[tuple[Rank, int, int, _Line]] = []

    def add(self, siblings: Sequence[Node]) -> None:
        table = self._table
        self._spend(_NODE_CELLS * len(siblings))
        lines: dict[object, _Line] = defaultdict(list)
        for node in reversed(siblings):
            lines[node.point.period, node.steady, node.cost_to_go].append((node, table.loss(node.point.down)))
        for line in lines.values():
            if len(line) > 1:
                line.sort(key=lambda entry: table.rank(entry[1]) if entry[0].steady else (), reverse=True)
            self._push(line)

    def pop(self) -> tuple[Node, Rank, bool]:
        """The best node, the rank of its lower bound, and whether its state's bound has stayed the same."""
        rank, _, _, line = heapq.heappop(self._heap)
        node, loss = line.pop()
        self._cells += len(rank)
        if line:
            self._push(line)
        return node, rank, loss == self._table.loss(node.point.down)

    def next_states(self) -> list[State]:
        """Some states that will probably be looked at soon."""
        return [line[-1][0].point.down for *_, line in self._heap[:_LOOK_ALSO_AT]]

    def _push(self, line: _Line) -> None:
        node, loss = line[-1]
        rank = self._table.rank(node.lower_bound(loss))
        self._spend(len(rank))
        heapq.heappush(self._heap, (rank, node.point.waiting.bit_count(), next(self._serial), line))

    def _spend(self, cells: int) -> None:
        self._cells -= cells
        if self._cells < 0:
            raise TooLarge
