"""What a plan makes of the work that may be left undone, and of the stock."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from fairmend.analysis.metrics import Metrics
from fairmend.analysis.optional.benefits import Benefits, Who
from fairmend.analysis.timeline import NEVER, Timeline
from fairmend.dsl.ir import Element, Job, Stock
from fairmend.dsl.jobs import stock_used
from fairmend.runtime.plan import Plan


@dataclass(frozen=True, slots=True)
class PutIn:
    """A measure that is done. It `helps` those who would at some time get less without it."""

    job: Job
    restored: int
    helps: tuple[Who, ...] | None  # None where the network is too large to tell


@dataclass(frozen=True, slots=True)
class LeftUndone:
    """It `would_help` those who could get more with it, were it done at once and the rest as planned."""

    job: Job
    would_help: tuple[Who, ...] | None  # None where the network is too large to tell
    left_without: tuple[Who, ...]  # those of them who lack usable service in the last period
    lacks: tuple[str, ...]  # the stocks of which too little is left for it


@dataclass(frozen=True, slots=True)
class StockUse:
    """`too_little_for` has the undone jobs that need more than is left, unless they would help nobody."""

    name: str
    amount: float
    used: float
    too_little_for: tuple[Element, ...]

    @property
    def held_back(self) -> bool:
        return bool(self.too_little_for)


@dataclass(frozen=True, slots=True)
class Account:
    """`undone` begins with the jobs that leave the most users without service."""

    put_in: tuple[PutIn, ...] = ()
    undone: tuple[LeftUndone, ...] = ()
    stock: tuple[StockUse, ...] = ()


def account_of(plan: Plan, metrics: Metrics) -> Account:
    scenario = plan.scenario
    if not (scenario.stock or any(job.optional for job in scenario.jobs)):
        return Account()
    timeline = Timeline.of(plan)
    done = [job for job in scenario.jobs if timeline.back(job.element) != NEVER]
    undone = [job for job in scenario.jobs if timeline.back(job.element) == NEVER]
    measures = sorted((job for job in done if job.measure), key=lambda job: timeline.back(job.element))
    benefits = Benefits(plan, timeline, [*measures, *undone])
    used = stock_used(done)
    waiting = {(wait.network, wait.demand) for wait in metrics.usable_waits if wait.back is None}
    left = [_left_undone(job, benefits, waiting, _lacking(job, scenario.stock, used)) for job in undone]
    left.sort(key=lambda each: (-users_in(each.left_without), -users_in(each.would_help or ())))
    return Account(
        tuple(PutIn(job, timeline.back(job.element), benefits.of(job)) for job in measures),
        tuple(left),
        tuple(_stock_use(stock, used.get(stock.name, Fraction()), left) for stock in scenario.stock),
    )


def users_in(demands: Sequence[Who]) -> int:
    return sum(who.demand.users for who in demands)


def _left_undone(
    job: Job, benefits: Benefits, waiting: set[tuple[str, str]], lacks: tuple[str, ...]
) -> LeftUndone:
    without = (who for who in benefits.at_the_end(job) if (who.network, who.demand.name) in waiting)
    return LeftUndone(job, benefits.of(job), tuple(without), lacks)


def _lacking(job: Job, stocks: Sequence[Stock], used: dict[str, Fraction]) -> tuple[str, ...]:
    limits = {stock.name: Fraction(str(stock.amount)) for stock in stocks if stock.amount < math.inf}
    wanted = stock_used([job]).items()
    return tuple(name for name, more in wanted if used.get(name, 0) + more > limits.get(name, math.inf))


def _stock_use(stock: Stock, used: Fraction, undone: Sequence[LeftUndone]) -> StockUse:
    wanting = (each.job.element for each in undone if stock.name in each.lacks and each.would_help != ())
    return StockUse(stock.name, stock.amount, float(used), tuple(wanting))
