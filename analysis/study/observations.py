"""The saved runs as figures, with all the plans for one disaster judged over the same periods."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from fairmend.analysis.compare import price_of_fairness
from fairmend.analysis.metrics import defined, ratio
from fairmend.analysis.metrics.areas import AreaWait, worst_first
from fairmend.analysis.study.design import Case, Run
from fairmend.analysis.study.outcomes import BasicOutcome, Failure, Outage, Outcome, Result, StageSummary
from fairmend.analysis.study.store import Store


class Metric(StrEnum):
    """What is measured of each run. The values are the names in the CSV and the JSON."""

    CONNECTIVITY = "connectivity"
    USER_CONNECTIVITY = "user_connectivity"
    LONGEST_WAIT = "longest_wait"
    UNSERVED = "unserved_user_periods"
    PRICE = "price_of_fairness"
    GINI = "gini"
    TOTAL_FLOW = "total_flow"
    REPAIR_TIME = "repair_time"
    REACHABLE_UNSERVED = "reachable_unserved_user_periods"
    SHORTFALL = "shortfall"
    BELOW_BASIC = "reachable_user_periods_below_basic"
    BASIC_WAIT = "longest_wait_for_basic"
    LEAKED = "leaked"


BASIC_METRICS = (Metric.SHORTFALL, Metric.BELOW_BASIC, Metric.BASIC_WAIT)
"""Only a scenario with `basic` has these."""


@dataclass(frozen=True, slots=True)
class Observation:
    """A finished run over the common `periods`. What is undefined is not in `figures`."""

    outcome: Outcome
    periods: int
    figures: Mapping[Metric, float]
    outages: tuple[Outage, ...]
    areas: tuple[AreaWait, ...] = ()


Draw = Mapping[Run, Observation | Failure]


def observed_draws(store: Store) -> Iterator[Draw]:
    for draw, results in store.whole_draws():
        yield {Run(draw, case): seen for case, seen in _observed(results)}


def _observed(results: Mapping[Case, Result]) -> Iterator[tuple[Case, Observation | Failure]]:
    plans = {case: result for case, result in results.items() if isinstance(result, Outcome)}
    periods: dict[float | None, int] = {}  # each level of a draw is a disaster of its own
    for case, outcome in plans.items():
        periods[case.level] = max(periods.get(case.level, 0), outcome.periods)
    maximum: dict[object, float] = {}
    for case, outcome in plans.items():
        if case.objective.total_first:
            flow = _total_flow(_stages(outcome, periods[case.level]))
            maximum[case.level, case.crews] = max(flow, maximum.get((case.level, case.crews), 0.0))
    for case, result in results.items():
        if isinstance(result, Failure):
            yield case, result
        else:
            yield case, _observation(result, periods[case.level], maximum.get((case.level, case.crews)))


def _observation(outcome: Outcome, periods: int, maximum_flow: float | None) -> Observation:
    stages = _stages(outcome, periods)
    extra = periods - outcome.periods
    outages = _extended(outcome.outages, extra)
    reachable = [outage for outage in outages if outage.reachable]
    figures = {
        Metric.CONNECTIVITY: _mean([(stage.periods, stage.connectivity) for stage in stages]),
        Metric.USER_CONNECTIVITY: _mean([(stage.periods, stage.user_connectivity) for stage in stages]),
        Metric.LONGEST_WAIT: max((outage.periods for outage in reachable), default=0),
        Metric.UNSERVED: sum(outage.users * outage.periods for outage in outages),
        Metric.REACHABLE_UNSERVED: sum(outage.users * outage.periods for outage in reachable),
        Metric.PRICE: price_of_fairness(_total_flow(stages), maximum_flow),
        Metric.GINI: _mean([(stage.periods, stage.gini) for stage in stages]),
        Metric.TOTAL_FLOW: _total_flow(stages),
        Metric.REPAIR_TIME: outcome.repair_time,
        Metric.LEAKED: outcome.leaked,
        **(_basic_figures(outcome.basic, extra) if outcome.basic else {}),
    }
    known = {metric: value for metric, value in figures.items() if value is not None}
    return Observation(outcome, periods, known, outages, _extended_areas(outcome.areas, extra))


def _extended_areas(areas: Sequence[AreaWait], extra: int) -> tuple[AreaWait, ...]:
    return worst_first(
        replace(area, user_periods=area.user_periods + extra * area.users_left) if area.users_left else area
        for area in areas
    )


def _basic_figures(basic: BasicOutcome, extra: int) -> dict[Metric, float]:
    reachable = [outage for outage in _extended(basic.outages, extra) if outage.reachable]
    return {
        Metric.SHORTFALL: basic.shortfall + extra * basic.final_shortfall,
        Metric.BELOW_BASIC: sum(outage.users * outage.periods for outage in reachable),
        Metric.BASIC_WAIT: max((outage.periods for outage in reachable), default=0),
    }


def _extended(outages: Sequence[Outage], extra: int) -> tuple[Outage, ...]:
    return tuple(o._replace(periods=o.periods + extra) if o.lasts else o for o in outages)


def _stages(outcome: Outcome, periods: int) -> list[StageSummary]:
    *earlier, final = outcome.stages
    return [*earlier, final._replace(periods=final.periods + periods - outcome.periods)]


def _total_flow(stages: Sequence[StageSummary]) -> float:
    return sum(stage.periods * (stage.total_flow or 0.0) for stage in stages)


def _mean(weighted: Sequence[tuple[int, float | None]]) -> float | None:
    known = [(periods, value) for periods, value in weighted if value is not None]
    return defined(ratio(sum(periods * value for periods, value in known), sum(p for p, _ in known)))
