"""Plans for one scenario side by side, judged over the same periods and by the same measure."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fairmend.analysis.metrics import TOLERANCE, Metrics, Service, defined, measure, ratio
from fairmend.runtime.plan import Plan


@dataclass(frozen=True, slots=True)
class RelativeStage:
    """How a plan stands against the others in each of the periods `first` to `last`."""

    first: int
    last: int
    price_of_fairness: float | None
    scaled_sad: float | None


@dataclass(frozen=True, slots=True)
class ComparedPlan:
    """A plan, its metrics over the common periods, and the metrics that need the other plans.

    `price_of_fairness` sets total flows against each other, and `mean_price_of_fairness` is the mean of the
    periods' prices. Both are None where there is no maximum-flow plan, or where it carries nothing.
    """

    plan: Plan = field(repr=False)
    metrics: Metrics
    price_of_fairness: float | None
    mean_price_of_fairness: float | None
    scaled_sad: float | None
    stages: tuple[RelativeStage, ...] = field(repr=False)


@dataclass(frozen=True, slots=True)
class Comparison:
    """Named plans over the periods 1 to `periods`. The first is the main one."""

    periods: int
    plans: Mapping[str, ComparedPlan]
    interrupted: bool = False

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of all the plans, each once."""
        return tuple(dict.fromkeys(text for each in self.plans.values() for text in each.plan.warnings))


def line_up(plans: Mapping[str, Plan]) -> Comparison:
    """Compare plans of one scenario. Prices are taken against the best maximum-flow plan."""
    periods = max(plan.stages[-1].last for plan in plans.values())
    by_share = any(plan.objective.by_share for plan in plans.values())
    metrics = {name: measure(plan, periods=periods, by_share=by_share) for name, plan in plans.items()}
    rivals = [metrics[name] for name, plan in plans.items() if plan.objective.total_first]
    maximum = max(rivals, key=lambda rival: rival.total_flow, default=None)
    everyone = list(metrics.values())
    compared = {name: _compared(plan, metrics[name], everyone, maximum) for name, plan in plans.items()}
    return Comparison(periods, compared, any(plan.interrupted for plan in plans.values()))


def _compared(plan: Plan, own: Metrics, everyone: Sequence[Metrics], maximum: Metrics | None) -> ComparedPlan:
    stages = tuple(
        RelativeStage(
            first,
            last,
            price_of_fairness(_at(own, first).total_flow, _at(maximum, first).total_flow)
            if maximum
            else None,
            _scaled_sad(_at(own, first), [_at(other, first) for other in everyone]),
        )
        for first, last in _common_stages(everyone)
    )
    return ComparedPlan(
        plan=plan,
        metrics=own,
        price_of_fairness=price_of_fairness(own.total_flow, maximum.total_flow) if maximum else None,
        mean_price_of_fairness=_mean_price(stages),
        scaled_sad=_scaled_sad(own.mean, [other.mean for other in everyone]),
        stages=stages,
    )


def _common_stages(everyone: Sequence[Metrics]) -> list[tuple[int, int]]:
    """The runs of periods in which no plan's flows change."""
    lasts = sorted({stage.last for metrics in everyone for stage in metrics.stages})
    return [(before + 1, last) for before, last in zip([0, *lasts], lasts, strict=False)]


def _at(metrics: Metrics, period: int) -> Service:
    return metrics.stages[bisect_left(metrics.stages, period, key=lambda stage: stage.last)].service


def price_of_fairness(flow: float | None, maximum: float | None) -> float | None:
    """The part of the maximum flow that is given up."""
    if flow is None or maximum is None:
        return None
    kept = ratio(flow, maximum)
    return 0.0 if math.isclose(kept, 1, rel_tol=TOLERANCE) else defined(1 - kept)


def _mean_price(stages: Sequence[RelativeStage]) -> float | None:
    priced = [(s.price_of_fairness, s.last - s.first + 1) for s in stages if s.price_of_fairness is not None]
    return defined(ratio(sum(price * periods for price, periods in priced), sum(p for _, p in priced)))


def _scaled_sad(own: Service, everyone: Sequence[Service]) -> float | None:
    worst = max(service.sad or 0.0 for service in everyone)
    return None if own.sad is None else defined(ratio(own.sad, worst))
