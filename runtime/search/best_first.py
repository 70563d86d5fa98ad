"""The exact search: a shortest path through states, on bounds that are proved only where the path runs."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import islice, pairwise

from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.loss import ZERO, Loss
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.scheduling.branching import Moment, Moves, Taken
from fairmend.runtime.scheduling.schedule import Schedule, dispatch
from fairmend.runtime.search.cost_to_go import service_outlook, total_outlook
from fairmend.runtime.search.frontier import Frontier, Node, TooLarge

_MOST_MOVES = 20_000  # from one moment
_EFFORT_OF_A_NODE = 300  # in columns of an LP solved once


class Search:
    """`bound` is a loss that no schedule beats, and `candidate` the latest schedule that looked best."""

    def __init__(self, table: StateTable, spare_order: Sequence[int]) -> None:
        scenario = table.problem.scenario
        self._table, self._spare_order = table, spare_order
        self._moves = Moves(table.problem.jobs, scenario.horizon)
        self._outlook = total_outlook(table, self._moves) if scenario.objective.total_first else None
        self.bound, self._bound_rank = ZERO, table.rank(ZERO)
        self.candidate: Schedule | None = None
        self._nodes_made = 0

    def look_ahead(self) -> bool:
        """Work out, if possible, who must go without from every state. It pays where the search is large."""
        if self._outlook is not None:
            return False
        self._outlook = service_outlook(self._table, self._moves)
        return self._outlook is not None

    def run(self, clock: Clock, cells: int) -> Schedule:
        """The best schedule, proved. Each search may hold about `cells` numbers in memory."""
        while True:
            path = self._best_path(clock, cells)
            self.candidate = self._schedule(path)
            if self._holds(path, clock):
                return self.candidate

    def _holds(self, path: Sequence[Node], clock: Clock) -> bool:
        """Prove the states of a path, and tell whether they were all as good as they looked."""
        table, states = self._table, [node.moment.down for node in path if node.steady]
        hoped = [table.rank(table.loss(state))[:-1] for state in states]  # equal levels mean equal priority
        holds, effort = True, table.lp_effort
        for done, state in enumerate(states):
            clock.report(f"checking the best order so far: stage {done + 1} of {len(states)}")
            table.prove(state, clock)
            holds &= table.rank(table.loss(state))[:-1] == hoped[done]
            if not holds and table.lp_effort - effort > _EFFORT_OF_A_NODE * self._nodes_made:
                break  # searching again now costs less than proving states that it may leave
        return holds

    def _best_path(self, clock: Clock, cells: int) -> list[Node]:
        table, frontier = self._table, Frontier(self._table, cells)
        self._nodes_made = 0
        if self._outlook:
            self._outlook.refresh()
        frontier.add(self._nodes(None, [((), self._moves.first())], Clock()))
        expanded: dict[Hashable, Loss] = {}
        while True:
            node, rank, current = frontier.pop()
            if rank > self._bound_rank and current:
                self.bound, self._bound_rank = node.promise(table.loss(node.moment.down)), rank
            clock.check()
            state, identity = node.moment.down, self._moves.identity(node.moment)
            if identity in expanded and not self._reopens(node, expanded[identity]):
                continue
            if node.steady and not (current and table.is_sharp(state)):
                table.sharpen([state, *(() if table.is_sharp(state) else frontier.next_states())])
                frontier.add([node])
            elif not node.steady or table.loss(state).is_zero:
                return node.path()
            else:
                expanded[identity] = node.spent
                clock.report(f"searching: {len(table):,} states, {table.lps:,} LPs")
                options = self._options(node, {} if self._outlook else expanded)
                frontier.add(self._nodes(node, options, clock))

    def _reopens(self, node: Node, spent_before: Loss) -> bool:
        """With an outlook, the first way into a moment need not be the best."""
        return self._outlook is not None and self._table.rank(node.spent) < self._table.rank(spent_before)

    def _options(self, node: Node, closed: dict[Hashable, Loss]) -> list[tuple[Taken, Moment]]:
        options = list(islice(self._moves(node.moment), _MOST_MOVES + 1))
        if len(options) > _MOST_MOVES:
            raise TooLarge
        return [(taken, then) for taken, then in options if self._moves.identity(then) not in closed]

    def _nodes(self, parent: Node | None, options: list[tuple[Taken, Moment]], clock: Clock) -> list[Node]:
        moves, moments = self._moves, [then for _, then in options]
        self._nodes_made += len(moments)
        self._table.glance((then.down for then in moments), clock)
        aheads = self._outlook.after_steady(moments) if self._outlook else [ZERO] * len(moments)
        spent = {end: self._spent(parent, end) for end in {then.period for then in moments}}
        return [
            Node(
                then,
                spent[then.period],
                moves.judged(then.period, moves.steady_for(then)),
                ahead,
                taken,
                parent,
            )
            for (taken, then), ahead in zip(options, aheads, strict=True)
        ]

    def _spent(self, node: Node | None, until: int) -> Loss:
        if node is None:
            return ZERO
        now = node.moment
        return node.spent.plus(self._table.loss(now.down), self._moves.judged(now.period, until - now.period))

    def _schedule(self, path: Sequence[Node]) -> Schedule:
        """Once nothing is being lost, or past the horizon, the order of the other jobs is free."""
        begun = {job: (then.moment.period, crew) for then, node in pairwise(path) for job, crew in node.taken}
        return dispatch(self._table.problem.jobs, self._spare_order, begun, path[-1].moment.period)
