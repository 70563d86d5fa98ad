"""Of the schedules that are as good as a given one, one that a planner would accept.

The objective sees neither the previous plan, nor anything past the horizon, nor a job that waits in vain. So
one descent goes by the loss, the distance from that plan, the loss if time ran on, and the lateness of jobs.
"""

from __future__ import annotations

import math
from contextlib import suppress

from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.by_states import ByStates
from fairmend.runtime.parameters import FinishingParameters
from fairmend.runtime.scheduling.dispatch import dispatch, order_taken
from fairmend.runtime.scheduling.policy import Policy
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.scheduling.serial import active
from fairmend.runtime.search.feasibility import Dispatcher
from fairmend.runtime.search.late_jobs import LateJobs, other_orders
from fairmend.runtime.search.moves import all_neighbours

_GRACE = 1.0  # seconds past the limit, so that no crew is sent to do a job in vain
_NEAREST_OF = 200  # jobs, down the list


def before_finishing(
    evaluator: ByStates, dispatcher: Dispatcher, parameters: FinishingParameters, clock: Clock
) -> Clock:
    """The clock for finding a schedule, which leaves time to finish it."""
    horizon = evaluator.problem.scenario.horizon
    may_overrun = horizon is not None and horizon < dispatcher.rules.jobs.latest_end
    return (
        clock
        if _can_shift(evaluator, dispatcher) and not may_overrun
        else clock.share(1 - parameters.reserve)
    )


def finished(
    evaluator: ByStates,
    dispatcher: Dispatcher,
    schedule: Schedule,
    parameters: FinishingParameters,
    clock: Clock,
) -> Schedule:
    """Shifts to the left are made whatever the clock says, and the rest as far as time allows."""
    jobs = dispatcher.rules.jobs
    shifts = _can_shift(evaluator, dispatcher)
    descent = _Descent(
        evaluator, dispatcher, active(jobs, schedule) if shifts else schedule, parameters, clock
    )
    with suppress(OutOfTime):
        descent.drop_needless_jobs(clock.until_interrupted().lasting(max(clock.left, _GRACE)))
    with suppress(OutOfTime):
        clock.check()
        clock.report("choosing among equally good plans")
        if not shifts:
            descent.try_wholesale_changes()
        descent.order_late_jobs()
        if not shifts:
            descent.try_neighbours()
    return active(jobs, descent.held) if shifts else descent.held


def _can_shift(evaluator: ByStates, dispatcher: Dispatcher) -> bool:
    """Where members are alike and no job hurts, a sooner start needs no check."""
    return dispatcher.rules.is_plain and evaluator.traits.monotone and not dispatcher.previous.order


class _Descent:
    def __init__(
        self,
        evaluator: ByStates,
        dispatcher: Dispatcher,
        held: Schedule,
        parameters: FinishingParameters,
        clock: Clock,
    ) -> None:
        self._evaluator = evaluator
        self._rules = dispatcher.rules
        self._previous = dispatcher.previous
        self._parameters = parameters
        self._clock = clock
        self.held = held

    def drop_needless_jobs(self, clock: Clock) -> None:
        """The objective prefers fewer jobs, after all else."""
        rules = self._rules
        for job in reversed(self.held.order):
            if rules.jobs.optional >> job & 1:
                clock.check()
                others = set(self.held.order) - {job}
                rival = dispatch(rules, Policy(queues=rules.queues(self.held, only=others)))
                if rival and self._evaluator.compare(rival, self.held, clock) < 0:
                    self.held = rival

    def try_wholesale_changes(self) -> None:
        """Nobody stops early, and once nothing is lost nobody drives far.

        Then ever less of the schedule is followed by the previous plan's queues.
        """
        rules = self._rules
        order = order_taken(rules, self.held)
        self._offer(Policy(order, rules.promises_in(self.held)))
        if rules.roads:
            busy = self._evaluator.guide(self.held, math.inf, 0, self._clock).until
            needed = {job for job in order if self.held.start[job] <= busy or job in rules.promised}
            self._offer(Policy(order, rules.queues(self.held, only=needed), _NEAREST_OF))
        if self._previous.order:
            for kept in dict.fromkeys(len(order) * eighths // 8 for eighths in range(8)):
                head = set(order[:kept])
                queues = zip(rules.queues(self.held, only=head), self._previous.queues, strict=True)
                self._offer(
                    Policy(order, [[*own, *(job for job in rest if job not in head)] for own, rest in queues])
                )

    def order_late_jobs(self) -> None:
        """Past the horizon a greedy order is taken on trust, since it may have very many states."""
        if not self._overruns():
            return
        late = LateJobs(self._evaluator, self._rules, self.held, self._parameters, self._clock)
        if late.serve_nobody():
            return
        policy = late.greedy_policy()
        greedy = dispatch(self._rules, policy)
        if greedy and self._distance(greedy) <= 0 and self._is_as_good(greedy):
            self.held = greedy
        improved = len(policy.order) <= self._parameters.few_jobs
        while improved:
            improved = False
            for order in other_orders(list(policy.order), self._parameters.every_order_up_to):
                if late.spend_a_trial() and self._offer(Policy(order, policy.queues)):
                    policy = Policy(order, policy.queues)
                    improved = True

    def try_neighbours(self) -> None:
        trials = iter(range(self._parameters.neighbour_effort // max(len(self._rules.jobs), 1)))
        while any(
            self._offer(each) for each, _ in zip(all_neighbours(self._rules, self.held), trials, strict=False)
        ):
            pass

    def _offer(self, policy: Policy) -> bool:
        self._clock.check()
        rival = dispatch(self._rules, policy)
        if rival and self._is_preferred(rival) and self._is_as_good(rival):
            self.held = rival
        return self.held is rival

    def _is_preferred(self, rival: Schedule) -> bool:
        """By all that comes after the loss."""
        verdict = self._distance(rival)
        if not verdict and self._overruns():
            verdict = self._evaluator.compare(rival, self.held, self._clock, for_ever=True)
        return (verdict or sum(rival.restored) - sum(self.held.restored)) < 0

    def _is_as_good(self, rival: Schedule) -> bool:
        return self._evaluator.compare(rival, self.held, self._clock) <= 0

    def _overruns(self) -> bool:
        horizon = self._evaluator.problem.scenario.horizon
        return horizon is not None and self.held.end > horizon

    def _distance(self, rival: Schedule) -> int:
        """-1, 0 or 1 as the rival is nearer to the previous plan, as near, or further from it."""
        theirs = self._previous.distance(rival)
        ours = self._previous.distance(self.held)
        return (theirs > ours) - (theirs < ours)
