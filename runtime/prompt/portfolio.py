"""Spends the time limit where paths and plain jobs do not tell all."""

from __future__ import annotations

from contextlib import suppress
from itertools import count

from fairmend.backends.contract import Backend
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.by_states import Judge
from fairmend.runtime.evaluation.loss import ZERO, Loss
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.exact.best_first import Search
from fairmend.runtime.exact.branching import Branching
from fairmend.runtime.exact.by_period import PromptSearch
from fairmend.runtime.exact.frontier import TooLarge
from fairmend.runtime.exact.prompt_branching import PromptBranching
from fairmend.runtime.flow_time import before_flows, seconds_for_flows
from fairmend.runtime.options import Options
from fairmend.runtime.prompt.relaxation import Relaxation
from fairmend.runtime.scheduling.dispatch import dispatched, order_taken
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.search.feasibility import Dispatcher
from fairmend.runtime.search.local import ScheduleSearch
from fairmend.runtime.search.reverse_greedy import reverse_greedy_order
from fairmend.runtime.search.seeds import as_before, by_rule, following


class PromptPortfolio:
    """After `run`, `schedule` is the best found. Unless it is `proved`, `bound` and `relaxation` bound it."""

    def __init__(self, table: StateTable, dispatcher: Dispatcher, options: Options, clock: Clock) -> None:
        self._table = table
        self._rules = dispatcher.rules
        self._parameters = options.parameters.prompt
        self._cells = options.parameters.search
        self._clock = clock
        self._judge = Judge(table)
        self._search: Search | None = None
        self.dispatcher = dispatcher
        self.relaxation = Relaxation(table, self._rules, options)
        self._as_before = as_before(dispatcher, self.relaxation.order)  # it comes first, to win ties
        self._seeds = [*self._as_before, *following(dispatcher, self.relaxation.order)]
        self._seeds += by_rule(dispatcher, table.problem)
        first = min(self._seeds, key=self._judge.by_paths)
        self._local = ScheduleSearch(self._rules, self._judge, first, self._parameters, options.seed)
        self.proved = False

    @property
    def schedule(self) -> Schedule:
        return self._local.best

    @property
    def bound(self) -> Loss:
        return self._search.bound if self._search else ZERO

    def run(self, backend: Backend) -> None:
        jobs = len(self._rules.open_jobs)
        most = self._parameters.most_jobs if self._table.repairs_can_hurt else self._cells.few_jobs
        with suppress(OutOfTime):
            if jobs <= self._parameters.few_jobs and self._prove(0.7, self._cells.first_cells):
                return
            self._begin(backend)
            if jobs <= most:
                self._improve(1, self._clock.share(0.15))
                if self._prove(0.6, self._cells.last_cells):
                    return
            self._persist()

    def _prove(self, share: float, cells: int) -> bool:
        clock = self._clock.share(share)
        with suppress(OutOfTime, TooLarge):
            if self._table.repairs_can_hurt:
                self._offer_seeds(clock)
                branching = PromptBranching(self._rules, self._table.problem.scenario.horizon)
                search = PromptSearch(self._table, self._judge.leading, branching, clock)
                self._local.best = search.run(self.schedule, self._parameters.most_points)
            else:
                self._local.best = self._best_first().run(clock, cells)
            self.proved = True
        return self.proved

    def _best_first(self) -> Search:
        if self._search:
            self._search.bound_cost_to_go()
            return self._search
        rules = self._rules
        horizon = self._table.problem.scenario.horizon
        plain = Branching(rules, horizon)
        branching = plain if rules.is_plain else PromptBranching(rules, horizon, busy=rules.equally_quick)
        self._search = Search(self._table, self.schedule.order, branching)
        if len(rules.open_jobs) > self._parameters.few_jobs:
            self._search.bound_cost_to_go()
        return self._search

    def _begin(self, backend: Backend) -> None:
        """Be no worse than the rules, the order that paths alone would give, or a greedy order by flows."""
        if not self._table.repairs_can_hurt:
            seconds = seconds_for_flows(self._table, self.schedule, self._clock.share(0.1))
            self._clock = before_flows(seconds, self._clock)
        clock = self._clock
        self.relaxation.improve(backend, clock.share(self._parameters.paths_share))
        self._seeds = [*following(self.dispatcher, self.relaxation.order), *self._seeds]
        if self._rules.is_plain:
            self._seeds.insert(0, self.relaxation.prompt_schedule())
        self._seeds.append(self.schedule)
        by_paths = min([*self._as_before, *self._seeds], key=self._judge.by_paths)
        if not self._judge.leading.known:  # until flows are compared, paths are all there is to go by
            self._local.best = by_paths
        self._offer_seeds(clock)
        clock.report("ordering the repairs by how much each is missed")
        self._reorder(by_paths, self._judge.last_without_path(by_paths), clock.share(0.2))
        if not self._judge.paths_decide:
            self._reorder(self.schedule, 0, clock.share(0.25))

    def _offer_seeds(self, clock: Clock) -> None:
        clock.report("comparing the usual orders")
        while self._seeds:
            self._local.offer(self._seeds[0], clock)
            del self._seeds[0]

    def _reorder(self, held: Schedule, until: int, clock: Clock) -> None:
        """Keep the jobs that begin by this period, and put the others in a greedy order."""
        rules = self._rules
        order = order_taken(rules, held)
        kept = [job for job in order if held.start[job] <= until]
        order = list(dict.fromkeys([*kept, *order]))
        order = reverse_greedy_order(self._table, order, clock, len(kept))
        fixed = {*kept, *rules.promised}
        queues = rules.queued([job for job in held.order if job in fixed], held.who)
        rivals = [dispatched(rules, order, queues)] if kept else following(self.dispatcher, order)
        for rival in filter(None, rivals):
            self._local.offer(rival, self._clock)

    def _persist(self) -> None:
        """Improve, ever more patiently, until the clock expires or that has long been in vain."""
        in_vain = 0
        for round_ in count():
            gained = self._improve(2 ** min(round_, self._parameters.rounds_in_vain), self._clock.share(0.6))
            in_vain = 0 if gained else in_vain + 1
            if in_vain == self._parameters.rounds_in_vain:
                return

    def _improve(self, effort: int, clock: Clock) -> bool:
        self._clock.check()
        before = self.schedule
        terms = len(self._judge.leading.terms)
        for term in range(1 if self._meets_bound() else 0, terms):
            clock.report("trying other orders")
            annealed = self._local.anneal(term, effort, clock.share(0.85 / (terms - term)))
            self._local.offer(annealed, self._clock)
        if self._table.problem.scenario.objective.fair:
            clock.report("evening out the flows")
            self._local.descend(effort, clock)
        return self.schedule is not before

    def _meets_bound(self) -> bool:
        """Whether the first tier loses only what those without a path must."""
        if self._table.problem.scenario.objective.total_first:
            return False
        lost = self._judge.first(self.schedule, self._clock)
        return abs(lost - self.relaxation.bound) <= self._judge.leading.terms[0].slack
