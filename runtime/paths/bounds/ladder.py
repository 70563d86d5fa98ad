"""Ever better bounds on the user-periods without a path, the cheapest method first."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass

import numpy as np

from fairmend.backends.contract import Backend
from fairmend.compiler.arrays import Ints, ints
from fairmend.compiler.workforce import Workforce
from fairmend.runtime.clock import Clock
from fairmend.runtime.paths.bounds.alone import Alone, each_alone, exact_sum
from fairmend.runtime.paths.bounds.ascent import Ascent
from fairmend.runtime.paths.bounds.branching import branch
from fairmend.runtime.paths.bounds.time_indexed import Outcome, TimeIndexed
from fairmend.runtime.paths.waiting import Waiting
from fairmend.runtime.scheduling.schedule import Schedule

_SHARE_WHILE_BEHIND = 0.5  # of the time that is left, for an LP, if the last one fell short of the ascent
_SHARE_OF_MILP = 0.8  # its bound comes only at its end, and HiGHS can overrun


@dataclass(frozen=True, slots=True)
class BoundParameters:
    """A model's size is its periods times its arcs and cuts. None of these can make a bound false."""

    most_periods: int = 400
    first_lp_size: int = 12_000
    largest_lp_size: int = 200_000
    largest_milp_size: int = 30_000
    least_gain: float = 0.05  # of the gap, for one more round of cuts
    share_of_ascent: float = 0.3  # of the time that is left


_USUAL = BoundParameters()


@dataclass(frozen=True, slots=True)
class Bound:
    """No schedule scores less than `unserved`."""

    unserved: int
    method: str
    schedule: Schedule | None = None  # what the method would do; it may be worse than the known one


def lower_bounds(
    waiting: Waiting,
    known: Callable[[], Schedule],
    backend: Backend,
    clock: Clock,
    parameters: BoundParameters = _USUAL,
) -> Iterator[Bound]:
    """Bounds that never fall, for whole weights. The first comes at once, whatever the clock says.

    `known` gives the best schedule so far. The bounds end when they meet its score, when the clock expires,
    or when no method can add to them. Nothing shared is changed, so another thread may draw them.
    """
    alone = each_alone(waiting)
    yield Bound(alone.unserved, "each demand alone")
    if clock.expired() or not alone.task.weight.any() or waiting.end == 1:
        return
    climb = _Climb(waiting, alone, known, TimeIndexed(waiting, alone.task, backend), parameters)
    if climb.gap > 0:
        yield from climb.bounds(clock)


class _Climb:
    """The model bounds the first `_count` of the periods, and the ascent bounds the rest."""

    def __init__(
        self,
        waiting: Waiting,
        alone: Alone,
        known: Callable[[], Schedule],
        model: TimeIndexed,
        parameters: BoundParameters,
    ) -> None:
        self._waiting = waiting
        self._alone = alone
        self._known = known
        self._model = model
        self._parameters = parameters
        self._least = alone.unserved
        self._found: list[Schedule] = []
        last = min(self._longest_wait() * 3 // 2 + 1, waiting.end - 1)
        self._periods = spaced(last, alone.task.workforce, parameters.most_periods)
        self._ascents: list[Ascent] = []
        self._count = 0

    @property
    def gap(self) -> float:
        return self._waiting.score(self._best().restored) - self._least

    def bounds(self, clock: Clock) -> Iterator[Bound]:
        task = self._alone.task
        self._ascents = [Ascent(task, group, self._periods, clock) for group in task.workforce.groups]
        yield self._by_ascent("dual ascent", Ascent.sweep, clock.share(self._parameters.share_of_ascent))
        solved = yield from self._by_lp(clock)
        lp_has_helped = self._least > max(self._after(0), self._alone.unserved)
        if self.gap > 0 and not lp_has_helped and not clock.expired():
            share = self._parameters.share_of_ascent if solved else 1.0
            yield self._by_ascent("dual ascent with branching", branch, clock.share(share))
        if solved:
            yield from self._by_milp(clock)

    def _by_ascent(self, method: str, step: Callable[[Ascent, Clock], None], clock: Clock) -> Bound:
        for place, ascent in enumerate(self._ascents):
            step(ascent, clock.share(1 / (len(self._ascents) - place)))
        self._least = max(self._least, self._after(0))
        return Bound(self._least, method)

    def _by_lp(self, clock: Clock) -> Generator[Bound, None, bool]:
        """Over ever more periods, since an LP that is cut short proves nothing, and again while cuts pay.

        Returns whether they were all solved.
        """
        before = 0
        share = 1.0
        self._count = max(self._fitting(self._parameters.first_lp_size), 1)
        while self._may_solve(self._parameters.largest_lp_size, clock):
            outcome = self._solve(clock.share(share), integer=False)
            yield self._record("time-indexed LP", outcome)
            if not outcome.solved:
                return False
            reached = outcome.unserved + self._after(self._count)
            cuts_pay = outcome.tightened and reached - before > self._parameters.least_gain * self.gap
            longer = min(2 * self._count, self._fitting(self._parameters.largest_lp_size))
            if longer <= self._count and not cuts_pay:
                break
            before = reached
            share = 1.0 if reached == self._least else _SHARE_WHILE_BEHIND
            self._count = max(longer, 1)
        return True

    def _by_milp(self, clock: Clock) -> Iterator[Bound]:
        """Again while its optimum breaks a cut, or leaves somebody waiting past its periods."""
        while self._may_solve(self._parameters.largest_milp_size, clock):
            outcome = self._solve(clock.share(_SHARE_OF_MILP), integer=True)
            yield self._record("time-indexed MILP", outcome)
            too_short = outcome.leaves_some and self._count < len(self._periods)
            if not outcome.solved or not (outcome.tightened or too_short):
                return
            if not outcome.tightened:
                self._count = min(self._count * 5 // 4 + 1, len(self._periods))

    def _may_solve(self, size: int, clock: Clock) -> bool:
        return self._count * self._model.size <= size and self.gap > 0 and not clock.expired()

    def _solve(self, clock: Clock, *, integer: bool) -> Outcome:
        return self._model.solve(self._periods[: self._count], self._best(), clock, integer=integer)

    def _record(self, method: str, outcome: Outcome) -> Bound:
        self._least = max(self._least, outcome.unserved + self._after(self._count))
        if outcome.schedule and self._alone.task.workforce.is_plain:
            self._found.append(outcome.schedule)
        return Bound(self._least, method, outcome.schedule)

    def _after(self, count: int) -> int:
        """A bound on all that a model of so many periods leaves out."""
        spans = np.diff(self._periods, prepend=0)
        task = self._alone.task
        too_soon = (task.earliest > self._periods[:, None]) @ task.weight
        waiting = np.ceil(np.max([too_soon, *(ascent.waiting for ascent in self._ascents)], axis=0))
        later = exact_sum(waiting[count:], spans[count:])
        return later + self._alone.unserved_after(int(self._periods[-1])) + self._alone.left_out

    def _fitting(self, size: int) -> int:
        """How many periods a model of this size holds. Those in which nobody need wait only slow it."""
        wanted = int(np.searchsorted(self._periods, self._longest_wait())) + 1
        return min(size // self._model.size, wanted, len(self._periods))

    def _best(self) -> Schedule:
        return min([self._known(), *self._found], key=lambda schedule: self._waiting.score(schedule.restored))

    def _longest_wait(self) -> int:
        waits = self._waiting.waits(ints(self._best().restored)[:, None])
        return int(waits[self._waiting.weight > 0].max())


def spaced(last: int, workforce: Workforce, most: int) -> Ints:
    """The periods up to `last` after which a job can end, or some: closer at first, when more are waiting."""
    step = workforce.grain
    if last <= most * step:
        periods = np.append(np.arange(step, last, step), last)
    else:
        periods = (1 + (last - 1) * np.linspace(0, 1, most) ** 2).round().astype(np.int64)
    working = (min(shift.next_working(period) for shift in workforce.shifts) for period in periods.tolist())
    return np.unique(ints(working).clip(max=last))
