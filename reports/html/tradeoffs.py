"""What the main plan gains and costs against its rivals, in plain words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fairmend.analysis.compare import ComparedPlan, Comparison
from fairmend.analysis.metrics import TOLERANCE, BasicMetrics, Metrics
from fairmend.dsl.wording import counted, listing
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.text_layout import number


@dataclass(frozen=True, slots=True)
class Tradeoff:
    """What the main plan gains and loses against one other, each as a sentence."""

    rival: str
    gained: str
    cost: str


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
    changes = list(_changes(main.metrics, rival.metrics, Dates(main.plan.scenario)))
    gains, costs = ([text for better, text in changes if better is wanted] for wanted in (True, False))
    title = f"the plan with the most flow ({name})" if name.startswith("maxflow") else name
    nothing = "Nothing in waiting, in how evenly users are served, or in total flow."
    return Tradeoff(title, _sentence(gains) or nothing, _sentence(costs) or nothing)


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
        wait = f"a longest wait of {dates.length(own.longest_wait)} against {dates.count(other.longest_wait)}"
        yield own.longest_wait < other.longest_wait, wait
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


def _sentence(parts: Sequence[str]) -> str:
    text = listing(parts, "and")
    return text and f"{text[0].upper()}{text[1:]}."
