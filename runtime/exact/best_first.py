"""The exact search: a shortest path through states, on bounds that are proved only where the path runs."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Sequence
from contextlib import suppress
from itertools import islice

from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.loss import ZERO, Loss
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.exact.branching import Branch, Branching
from fairmend.runtime.exact.cost_to_go import CostToGo, total_cost_to_go, unserved_cost_to_go
from fairmend.runtime.exact.frontier import Frontier, Node, TooLarge
from fairmend.runtime.exact.prompt_branching import PromptBranching
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import Schedule

_MOST_BRANCHES = 20_000  # from one decision point
_EFFORT_OF_A_NODE = 300  # in columns of an LP solved once


class BestFirst:
    """`bound` is a loss that no schedule beats, and `candidate` the latest schedule that looked best."""

    def __init__(self, table: StateTable, rules: Rules, spare_order: Sequence[int]) -> None:
        scenario = table.problem.scenario
        self._table = table
        self._spare_order = spare_order
        self._branching = _branching(rules, scenario.horizon)
        self._cost_to_go: CostToGo | None = None
        if scenario.objective.total_first:
            self._cost_to_go = total_cost_to_go(table, self._branching)
        self.bound = ZERO
        self._bound_rank = table.rank(ZERO)
        self.candidate: Schedule | None = None
        self._nodes_made = 0

    def bound_cost_to_go(self) -> bool:
        """Work out, if possible, who must go without from every state. It pays where the search is large."""
        if self._cost_to_go is not None:
            return False
        self._cost_to_go = unserved_cost_to_go(self._table, self._branching)
        return self._cost_to_go is not None

    def run(self, clock: Clock, cells: int) -> Schedule:
        """The best schedule, proved. Each search may hold about `cells` numbers in memory."""
        while True:
            path, self.candidate = self._best_path(clock, cells)
            if self._holds(path, clock):
                return self.candidate

    def _holds(self, path: Sequence[Node], clock: Clock) -> bool:
        """Prove the states of a path, and tell whether they were all as good as they looked."""
        table = self._table
        states = [node.point.down for node in path if node.steady]
        hoped = [table.rank(table.loss(state))[:-1] for state in states]  # equal levels mean equal priority
        holds = True
        effort = table.lp_effort
        for done, state in enumerate(states):
            clock.report(f"checking the best order so far: stage {done + 1} of {len(states)}")
            table.prove(state, clock)
            holds &= table.rank(table.loss(state))[:-1] == hoped[done]
            if not holds and table.lp_effort - effort > _EFFORT_OF_A_NODE * self._nodes_made:
                break  # searching again now costs less than proving states that it may leave
        return holds

    def _best_path(self, clock: Clock, cells: int) -> tuple[list[Node], Schedule]:
        table = self._table
        frontier = Frontier(self._table, cells)
        self._nodes_made = 0
        if self._cost_to_go:
            self._cost_to_go.refresh()
        frontier.add(self._nodes(None, [((), self._branching.first())], Clock()))
        expanded: dict[Hashable, Loss] = {}
        while True:
            node, rank, current = frontier.pop()
            if rank > self._bound_rank and current:
                self.bound = node.lower_bound(table.loss(node.point.down))
                self._bound_rank = rank
            clock.check()
            state = node.point.down
            identity = self._branching.identity(node.point)
            if identity in expanded and not self._reopens(node, expanded[identity]):
                continue
            if node.steady and not (current and table.is_refined(state)):
                table.refine([state, *(() if table.is_refined(state) else frontier.next_states())])
                frontier.add([node])
            elif not node.steady or table.loss(state).is_zero:
                # Once nothing is being lost, or past the horizon, the order of the other jobs is free.
                branches = [(each.taken, each.point) for each in node.path()]
                if schedule := self._branching.completed(branches, self._spare_order, clock):
                    return node.path(), schedule
            else:
                expanded[identity] = node.cost
                clock.report(f"searching: {len(table):,} states, {table.lps:,} LPs")
                options = self._options(node, {} if self._cost_to_go else expanded)
                frontier.add(self._nodes(node, options, clock))

    def _reopens(self, node: Node, cost_before: Loss) -> bool:
        """With a cost to go, the first way into a decision point need not be the best."""
        return self._cost_to_go is not None and self._table.rank(node.cost) < self._table.rank(cost_before)

    def _options(self, node: Node, closed: dict[Hashable, Loss]) -> list[Branch]:
        options = list(islice(self._branching(node.point), _MOST_BRANCHES + 1))
        if len(options) > _MOST_BRANCHES:
            raise TooLarge
        return [(taken, then) for taken, then in options if self._branching.identity(then) not in closed]

    def _nodes(self, parent: Node | None, options: list[Branch], clock: Clock) -> list[Node]:
        branching = self._branching
        points = [then for _, then in options]
        self._nodes_made += len(points)
        self._table.quick_bound((then.down for then in points), clock)
        costs_to_go = self._cost_to_go.after_steady(points) if self._cost_to_go else [ZERO] * len(points)
        cost = {end: self._cost(parent, end) for end in {then.period for then in points}}
        return [
            Node(
                then,
                cost[then.period],
                branching.judged(then.period, branching.steady_for(then)),
                cost_to_go,
                taken,
                parent,
            )
            for (taken, then), cost_to_go in zip(options, costs_to_go, strict=True)
        ]

    def _cost(self, node: Node | None, until: int) -> Loss:
        if node is None:
            return ZERO
        now = node.point
        periods = self._branching.judged(now.period, until - now.period)
        return node.cost.plus(self._table.loss(now.down), periods)


def bound_from_the_start(table: StateTable, rules: Rules) -> Loss:
    """With no time, a search still bounds the cost to go from its first decision point."""
    search = BestFirst(table, rules, ())
    with suppress(OutOfTime):
        search.run(Clock(0), sys.maxsize)
    return search.bound


def _branching(rules: Rules, horizon: int | None) -> Branching:
    """Members are told apart only where they must be."""
    return (
        Branching(rules, horizon)
        if rules.is_plain
        else PromptBranching(rules, horizon, busy=rules.equally_quick)
    )
