"""One search under way: all that its steps share."""

from __future__ import annotations

from contextlib import ExitStack
from functools import cached_property

from fairmend.backends.contract import Backend
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.by_states import ByStates
from fairmend.runtime.evaluation.loss import ZERO, Loss
from fairmend.runtime.exact.best_first import BestFirst, bound_from_the_start
from fairmend.runtime.exact.bottlenecks import Floor
from fairmend.runtime.exact.branching import first_choices
from fairmend.runtime.options import Options
from fairmend.runtime.paths.relaxation import Relaxation
from fairmend.runtime.routes.search import RouteSearch
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.search.feasibility import Dispatcher
from fairmend.runtime.search.incumbent import Incumbent
from fairmend.runtime.search.local import LocalSearch
from fairmend.runtime.search.priority_rules import orders_by_rule
from fairmend.runtime.search.seeds import as_before, like, nearby
from fairmend.runtime.second_core import Sideline, has_second_core


class Run:
    """It has a `schedule` from the start. Unless that is `proved`, `bound` and `relaxation` bound it."""

    def __init__(
        self, evaluator: ByStates, dispatcher: Dispatcher, backend: Backend, options: Options, limit: Clock
    ) -> None:
        self.evaluator = evaluator
        self.traits = evaluator.traits
        self.problem = evaluator.problem
        self.dispatcher = dispatcher
        self.rules = dispatcher.rules
        self.backend = backend
        self.parameters = options.parameters
        self.limit = limit
        self.clock = limit  # ends sooner while time is set aside for the flows
        self.background = ExitStack()  # stops what goes on beside the steps
        self.local = LocalSearch(options.parameters.local, options.seed)
        self.routes = RouteSearch(options)
        self.relaxation = Relaxation(evaluator.tiers, self.rules, options)
        self.search: BestFirst | None = None
        self.has_second_core = has_second_core(options)
        self.bottlenecks: Sideline | None = None
        self.floors: dict[int, Floor] = {}  # by tier, bounds that count those who get too little
        self.proved = False
        self.timed_out = False
        relaxed = self.relaxation.schedule
        first, *others = [
            *as_before(dispatcher, relaxed.order),
            *like(dispatcher, relaxed),
            *nearby(dispatcher, evaluator.tiers[0]),
        ]
        self.incumbent = Incumbent(evaluator, dispatcher.previous, first)
        for schedule in others:
            self.incumbent.guess(schedule)

    @property
    def schedule(self) -> Schedule:
        return self.incumbent.schedule

    def standing(self) -> tuple[str, float]:
        return self.evaluator.standing(self.schedule)

    @cached_property
    def by_rule(self) -> list[Schedule]:
        """What the usual rules would do."""
        orders = dict.fromkeys(orders_by_rule(self.problem, self.rules).values())
        return [self.dispatcher.schedule(order) for order in orders]

    @cached_property
    def bound(self) -> Loss:
        """A loss that no schedule beats. It is for the end of the run."""
        if self.search:
            return self.search.bound
        if self.goes_best_first and self.problem.scenario.objective.total_first:
            return bound_from_the_start(self.evaluator.first_table(Clock()), self.rules)
        return ZERO

    @property
    def goes_best_first(self) -> bool:
        """Whether the exact search may end at the first state that loses nothing."""
        return self.traits.monotone and not self.rules.jobs.optional

    @property
    def counts_members(self) -> bool:
        """Whether the exact search need only count a crew's members, and can leave needless waiting out."""
        return self.traits.monotone and self.rules.is_plain

    @property
    def has_few_jobs(self) -> bool:
        """Whether a proof is worth most of the time."""
        search = self.parameters.search
        return len(self.rules.open_jobs) <= (
            search.few_jobs if self.counts_members else search.few_prompt_jobs
        )

    @cached_property
    def may_prove(self) -> bool:
        """Whether an exact search is worth any."""
        search = self.parameters.search
        if self.counts_members:
            return first_choices(self.rules.jobs) <= search.most_first_choices
        return len(self.rules.open_jobs) <= (
            search.few_jobs if self.goes_best_first else search.most_signed_jobs
        )
