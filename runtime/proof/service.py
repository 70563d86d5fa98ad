"""The bound on who goes without service, or falls short of it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import count, zip_longest
from typing import NamedTuple

from fairmend.compiler.network import tiers_in_order
from fairmend.compiler.problem import Problem
from fairmend.dsl.wording import figure, listing
from fairmend.runtime.evaluation.levels import BEYOND, NOTHING, value_of
from fairmend.runtime.evaluation.loss import Loss
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.exact.bottlenecks import Floor
from fairmend.runtime.paths.waiting import never_served
from fairmend.runtime.plan import Proof
from fairmend.runtime.proof.findings import Findings, gap_between, percent
from fairmend.runtime.tolerances import SAME_LEVEL


class _Tally(NamedTuple):
    """A tier's unserved user-periods or its shortfall, beside the least that any plan has."""

    own: float
    least: float
    without_path: int  # the part of that bound which paths alone give
    aside: int  # users whom no repair can reach, where there is no horizon to count them over

    @property
    def gap(self) -> float:
        return gap_between(self.least, self.own) if self.own > self.least * (1 + SAME_LEVEL) else 0.0


def of_service(table: StateTable, loss: Loss, periods: int, findings: Findings) -> Proof:
    """For a plan that truly loses so much, over so many periods."""
    problem = table.problem
    undamaged = table.undamaged_shortfall if problem.has_needs else table.undamaged_unserved
    lost = (
        sum(loss.shortfall[tier : tier + 1]) if problem.has_needs else loss.unserved(tier) for tier in count()
    )
    tiers = enumerate(zip(undamaged, lost, strict=False))
    return _of_first_gap(problem, (_tally(problem, tier, *each, periods, findings) for tier, each in tiers))


def of_paths(problem: Problem, waiting: float, findings: Findings) -> Proof:
    """From the first tier's waiting for a path alone. In a later tier a path may bring no flow."""
    periods = problem.scenario.horizon or 0
    return _of_first_gap(problem, [_tally(problem, 0, never_served(problem), waiting, periods, findings)])


def _tally(
    problem: Problem, tier: int, undamaged: float, lost: float, periods: int, findings: Findings
) -> _Tally:
    """The plan loses `lost` beyond the `undamaged` that the tier has in each period anyway."""
    never = never_served(problem, tier)
    aside = 0 if problem.scenario.horizon else never
    waiting = max(round(findings.without_path(tier)), 0 if tier else findings.least.unserved(0))
    without_path = max(waiting - findings.excess.unserved(tier), 0)
    short: float = without_path
    if problem.has_needs:
        floor = _shortfall_at_least(findings.floors.get(tier), periods, undamaged)
        short = max(max(waiting, floor) - sum(findings.excess.shortfall[tier : tier + 1]), without_path)
    always = (never - aside) * periods
    return _Tally(lost + (undamaged - aside) * periods, short + always, without_path + always, aside)


def _shortfall_at_least(floor: Floor | None, periods: int, undamaged: float) -> float:
    """Over so many periods. Those that a shorter listing leaves out have the undamaged shortfall."""
    if floor is None:
        return 0.0
    return floor.total + (periods - floor.periods) * (floor.later if periods > floor.periods else undamaged)


def _of_first_gap(problem: Problem, by_tier: Iterable[_Tally]) -> Proof:
    """It speaks of the first tier that has a gap. A plan cannot name the last, if that has no number."""
    tiers = tiers_in_order(problem.scenario)
    tallies = []
    for tally in by_tier:
        tallies.append(tally)
        if tally.gap:
            break
    else:
        return _settled(problem, tallies[0], tiers[0] if len(tiers) > 1 else None)
    tier = tiers[len(tallies) - 1] if len(tiers) > 1 else None
    tally = _Tally(*map(sum, zip(*tallies, strict=True))) if tier is None else tallies[-1]
    fewer = (
        f"has less than {figure(tally.least)}"
        if problem.has_needs
        else f"leaves fewer than {tally.without_path:,}"
    )
    summary = f"{_leaves(problem, tally, tier)}, and no plan {fewer}: a gap of {percent(tally.gap)}."
    if earlier := [f"tier {each}" for each in tiers[: len(tallies) - 1]]:
        summary += f" By that measure no plan does better for {listing(earlier, 'or')}."
    return _stating(summary, problem, tally, tier)


def _settled(problem: Problem, tally: _Tally, tier: int | None) -> Proof:
    leaves = _leaves(problem, tally, tier)
    if problem.has_needs:
        summary = f"{leaves}, and no plan has less. Not settled: all that the objective compares after that."
    else:
        whose, later = ("", "") if tier is None else (f" of tier {tier}", ", and how later tiers fare")
        summary = (
            f"Settled: who{whose} is reconnected when. {leaves}, and no plan leaves fewer. "
            f"Not settled: how evenly flow is shared meanwhile{later}."
        )
    return _stating(summary, problem, tally, tier)


def _leaves(problem: Problem, tally: _Tally, tier: int | None) -> str:
    apart = f", apart from {tally.aside:,} users whom no repair can reach" if tally.aside else ""
    whose = "" if tier is None else f" {'in' if problem.has_needs else 'of'} tier {tier}"
    if problem.has_needs:
        return f"This plan has a shortfall of {figure(tally.own)}{whose}{apart}"
    return f"This plan leaves {round(tally.own):,} user-periods{whose} without service{apart}"


def _stating(summary: str, problem: Problem, tally: _Tally, tier: int | None) -> Proof:
    shortfall = float(tally.least) if problem.has_needs else None
    return Proof(summary, tally.without_path, tier, shortfall_at_least=shortfall, gap=tally.gap)


def with_agreement(proof: Proof, problem: Problem, loss: Loss, bound: Loss) -> Proof:
    """The best plan lies between this one and the bound, so it agrees with both as far as they agree."""
    pairs = zip_longest(loss.counts, bound.counts, fillvalue=(BEYOND, 0))
    parting = min(next((min(a[0], b[0]) for a, b in pairs if a != b), BEYOND), bound.known_to)
    agreed = [level for level, users in loss.counts if NOTHING < level < parting and users > 0]
    if not agreed:
        return proof
    tiers = tiers_in_order(problem.scenario)
    rank, value = value_of(agreed[-1])
    level = f"{value * 100:.4g}% of their amount" if problem.scenario.objective.by_share else figure(value)
    whose = (
        "" if len(tiers) == 1 else " in the last tier" if tiers[rank] is None else f" in tier {tiers[rank]}"
    )
    summary = f"{proof.summary} No plan is fairer to the users{whose} who get {level} or less."
    return replace(proof, summary=summary, fairest_up_to=value, fairest_tier=tiers[rank])
