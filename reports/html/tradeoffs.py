"""What the main plan gains and costs against its rivals, in plain words."""

from __future__ import annotations

from collections.abc import Iterator

from fairmend.analysis.compare import ComparedPlan, Comparison
from fairmend.analysis.metrics import TOLERANCE, BasicMetrics, Metrics
from fairmend.dsl.wording import counted
from fairmend.reports.shared import usable
from fairmend.reports.shared.aims import Tradeoff, weigh
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.text_layout import number


def tradeoffs(comparison: Comparison, own_order: str) -> list[Tradeoff]:
    """The main plan against the one with the most flow and the planner's own order, or else the next plan."""
    (_, main), *others = comparison.plans.items()
    most = [
        (name, each) for name, each in others if each.plan.objective.total_first and each.plan.method != name
    ]
    rivals = [max(most, key=lambda named: named[1].metrics.total_flow)] if most else []
    rivals += [(name, each) for name, each in others if name == own_order]
    return [_tradeoff(main, name, rival) for name, rival in rivals or others[:1]]


def _tradeoff(main: ComparedPlan, name: str, rival: ComparedPlan) -> Tradeoff:
    title = f"the plan with the most flow ({name})" if name.startswith("maxflow") else name
    return weigh(title, list(_changes(main.metrics, rival.metrics, Dates(main.plan.scenario))))


def _changes(own: Metrics, other: Metrics, dates: Dates) -> Iterator[tuple[bool, str]]:
    """Each measure that differs: whether the main plan does better, and the difference in words."""
    if own.basic and other.basic:
        yield from _basic_changes(own.basic, other.basic)
    ours = own.reachable_unserved_user_periods
    theirs = other.reachable_unserved_user_periods
    if ours != theirs:
        more = "fewer" if ours < theirs else "more"
        periods = counted(abs(ours - theirs), f"{more} user-period")
        yield ours < theirs, f"{periods} with no service ({ours:,} against {theirs:,})"
    if own.longest_wait != other.longest_wait:
        longest = dates.length(own.longest_wait) + usable.or_more(own.waits)
        rivals = dates.count(other.longest_wait) + usable.or_more(other.waits)
        yield own.longest_wait < other.longest_wait, f"a longest wait of {longest} against {rivals}"
    gini = own.mean.gini
    rival = other.mean.gini
    if gini is not None and rival is not None and f"{gini:.2f}" != f"{rival:.2f}":
        yield (
            gini < rival,
            f"{'more' if gini < rival else 'less'} even service (Gini {gini:.2f} against {rival:.2f})",
        )
    flow = own.total_flow
    most = other.total_flow
    if abs(flow - most) > TOLERANCE * max(flow, most):
        yield flow > most, f"{_flow_change(flow, most)} flow in all ({number(flow)} against {number(most)})"


def _basic_changes(own: BasicMetrics, other: BasicMetrics) -> Iterator[tuple[bool, str]]:
    pairs = [("", own.shortfall, other.shortfall)]
    if len(own.tiers) > 1:
        pairs.insert(0, (f" in tier {own.tiers[0].tier}", own.tiers[0].shortfall, other.tiers[0].shortfall))
    for whose, ours, theirs in pairs:
        if number(ours) != number(theirs):
            yield ours < theirs, f"a shortfall{whose} of {number(ours)} against {number(theirs)}"


def _flow_change(flow: float, other: float) -> str:
    way = "more" if flow > other else "less"
    if not other:
        return way
    part = abs(flow / other - 1)
    return f"{part:.1%} {way}" if part >= 0.001 else f"under 0.1% {way}"
