"""One run: the solve, and the little of its plan that a study keeps."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from fairmend.analysis.metrics import BasicMetrics, Metrics, Wait, measure
from fairmend.analysis.metrics.areas import AreaWait
from fairmend.analysis.optional import account_of
from fairmend.analysis.study.design import Design, Run
from fairmend.analysis.study.optional import OptionalOutcome
from fairmend.analysis.timeline import Timeline
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Element, Scenario
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Plan


class StageSummary(NamedTuple):
    """The metrics of each of the `periods` of one stage."""

    periods: int
    total_flow: float | None
    connectivity: float | None
    user_connectivity: float | None
    gini: float | None


class Outage(NamedTuple):
    """A demand gets nothing in `periods` of the listed periods. It `lasts` if the final one is such."""

    network: str
    demand: str
    users: int
    periods: int
    lasts: bool
    reachable: bool


class BasicOutcome(NamedTuple):
    """The shortfall over the listed periods and in the final one, and the outages of basic service."""

    shortfall: float
    final_shortfall: float
    outages: tuple[Outage, ...]


@dataclass(frozen=True, slots=True)
class Outcome:
    """Enough of a plan to measure it later over more periods than it lists."""

    proved: bool
    timed_out: bool
    seconds: float
    repair_time: int  # the periods until everything is back
    damaged: tuple[Element, ...]
    first_repairs: tuple[Element, ...]
    stages: tuple[StageSummary, ...]
    outages: tuple[Outage, ...]
    basic: BasicOutcome | None = None
    warnings: tuple[str, ...] = ()  # the plan's
    areas: tuple[AreaWait, ...] = ()
    optional: OptionalOutcome = OptionalOutcome()  # noqa: RUF009
    leaked: float | None = None  # summed over periods and networks

    @property
    def periods(self) -> int:
        return sum(stage.periods for stage in self.stages)


@dataclass(frozen=True, slots=True)
class Failure:
    """Why a run gave no plan."""

    cause: str


Result = Outcome | Failure


def perform(design: Design, run: Run) -> Result:
    """Solve one run. Whatever goes wrong with it must not end the study."""
    from fairmend.runtime.solve import solve  # only workers need the solver

    try:
        plan = solve(design.scenario(run), Options(time_limit=design.time_limit, second_core=False))
        return _outcome(plan, measure(plan, by_share=design.by_share))
    except FairmendError as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}".removesuffix(": "))


def _outcome(plan: Plan, metrics: Metrics) -> Outcome:
    proved = plan.status == "optimal"
    measures = {job.element for job in plan.scenario.jobs if job.measure}
    repairs = [r for r in plan.repairs if (r.network, r.element) not in measures]
    # What `progress` has begun is no choice of the plan's.
    start = min((r.start for r in repairs if r.start and r.start >= plan.scenario.now), default=0)
    services = ((stage.last - stage.first + 1, stage.service) for stage in metrics.stages)
    return Outcome(
        proved=proved,
        timed_out=plan.effort.timed_out,
        seconds=plan.effort.seconds,
        repair_time=Timeline.of(plan).all_back - 1,
        damaged=tuple(job.element for job in plan.scenario.jobs if not job.measure),
        first_repairs=tuple(Element(r.network, r.element) for r in repairs if r.start == start),
        stages=tuple(
            StageSummary(n, s.total_flow, s.connectivity, s.user_connectivity, s.gini) for n, s in services
        ),
        outages=_outages(metrics.waits),
        basic=_basic_outcome(metrics.basic) if metrics.basic else None,
        warnings=plan.warnings,
        areas=metrics.areas,
        optional=OptionalOutcome.of(account_of(plan, metrics)),
        leaked=sum(metrics.leaked.values()) if _may_leak(plan.scenario) else None,
    )


def _may_leak(scenario: Scenario) -> bool:
    """A draw with no hole counts too, with nothing lost."""
    return any(damage.leak for damage in scenario.distribution.damages)


def _basic_outcome(basic: BasicMetrics) -> BasicOutcome:
    return BasicOutcome(basic.shortfall, basic.stages[-1].shortfall, _outages(basic.waits))


def _outages(waits: Iterable[Wait]) -> tuple[Outage, ...]:
    return tuple(Outage(w.network, w.demand, w.users, w.periods, w.back is None, w.reachable) for w in waits)
