"""What is proved about a plan, in plain words."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import zip_longest
from types import MappingProxyType
from typing import NamedTuple

from fairmend.compiler.network import tiers_in_order
from fairmend.compiler.problem import Problem
from fairmend.dsl.wording import figure, listing
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.by_states import ByStates
from fairmend.runtime.evaluation.levels import BEYOND, NOTHING, value_of
from fairmend.runtime.evaluation.loss import ZERO, Loss
from fairmend.runtime.evaluation.past import never_lost
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.exact.bottlenecks import Floor
from fairmend.runtime.paths.waiting import never_served
from fairmend.runtime.plan import Proof
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.tolerances import NO_LOSS, SAME_LEVEL, WIDEST_SPREAD

_PROMPT = (
    "Here a repair can hurt, so only prompt plans count: each member starts each job as early as they can."
)
_NOT_YET = Proof("What is proved will follow with the flows.")


class Findings(NamedTuple):
    """What a search has shown of all schedules."""

    proved: bool = False
    least: Loss = ZERO  # none loses less
    without_path: Callable[[int], float] = lambda tier: 0.0  # none leaves a tier less waiting for a path
    floors: Mapping[int, Floor] = MappingProxyType({})  # of a tier's shortfall, or of the flow not delivered
    excess: Loss = ZERO  # what all those count for elements that had not yet failed


class _Tally(NamedTuple):
    """A tier's unserved user-periods or its shortfall, beside the least that any plan has."""

    own: float
    least: float
    without_path: int  # the part of that bound which paths alone give
    aside: int  # users whom no repair can reach, where there is no horizon to count them over

    @property
    def gap(self) -> float:
        return _gap(self.least, self.own) if self.own > self.least * (1 + SAME_LEVEL) else 0.0


def verdict(evaluator: ByStates, schedule: Schedule, findings: Findings, clock: Clock) -> tuple[Proof, bool]:
    """What is proved, and whether that is optimality."""
    table = evaluator.table(clock)
    monotone = evaluator.traits.monotone
    periods = schedule.periods(table.problem.scenario.horizon)
    loss = table.exact_loss(periods, clock)
    if not findings.proved and (doubt := imprecision(table)):
        return Proof(doubt, prompt_only=not monotone), False
    if findings.proved or (monotone and loss.is_zero and not table.problem.jobs.optional):
        return _optimality(table), True
    findings = findings._replace(
        excess=never_lost(table, schedule.intervals(table.problem.scenario.horizon), clock)
    )
    true = loss.plus(findings.excess, -1)
    if table.problem.scenario.objective.total_first:
        return replace(_of_total(table, true.total, findings), prompt_only=not monotone), False
    proof = _of_service(table.problem, _own_by_tier(table, true, periods.total()), periods.total(), findings)
    if monotone:
        return _with_agreement(proof, table.problem, loss, findings.least), False
    return replace(proof, prompt_only=True), False


def before_flows(evaluator: ByStates, schedule: Schedule, findings: Findings) -> Proof:
    """What can be said of a schedule from its paths or its totals alone."""
    problem = evaluator.problem
    horizon = problem.scenario.horizon
    if findings.proved:
        return _optimality(evaluator.table(Clock()))
    if problem.jobs.fails:
        return _NOT_YET
    if evaluator.traits.paths_decide:
        # In a later tier a path may bring no flow.
        own = evaluator.waits(schedule)[0] + never_served(problem) * (horizon or 0)
        return _of_service(problem, [(own, 0.0)], horizon or 0, findings)
    if evaluator.traits.monotone and problem.scenario.objective.total_first:
        totals = evaluator.first_table(Clock())
        return _of_total(totals, totals.exact_loss(schedule.periods(horizon), Clock()).total, findings)
    return _NOT_YET


def imprecision(table: StateTable) -> str | None:
    """Why the solver's precision may not be enough for a proof, if so."""
    for cache in table.caches:
        network = cache.network
        if network.spread > WIDEST_SPREAD:
            return (
                f"Not proved: the numbers of network `{network.name}` span a factor of {network.spread:.0e}, "
                "which is past the solver's precision."
            )
        if not cache.sound:
            return f"Not proved: rounding has blurred some of the smallest flows of network `{network.name}`."
        if cache.model.doubt:
            return f"Not proved: {cache.model.doubt}."
    if table.problem.scenario.objective.total_first and table.total_tolerance > SAME_LEVEL:
        return "Not proved: over so many periods, rounding can hide a difference in the total flow."
    return None


def percent(gap: float) -> str:
    """A gap that is there is never rounded to none, nor one that leaves a bound to all."""
    if 0 < gap < 1e-4:
        return "under 0.01%"
    if 0.99 < gap < 1:
        return "over 99%"
    return f"{gap:.0%}" if gap >= 0.1 or not gap else f"{gap * 100:.2g}%"


def _gap(lower: float, upper: float) -> float:
    return (upper - lower) / upper if upper > lower else 0.0


def _optimality(table: StateTable) -> Proof:
    objective = table.problem.scenario.objective
    claim = "has less shortfall, or as little and is fairer" if table.has_shortfall else "is fairer"
    if objective.total_first:
        claim = "carries more flow" + f", and none that carries as much {claim}" * objective.fair
    if table.repairs_can_hurt:
        return Proof(f"No prompt plan {claim}. {_PROMPT}", prompt_only=True, gap=0.0)
    scope = "" if objective.total_first and objective.fair else ", over all schedules and all routings"
    return Proof(f"No plan {claim}{scope}.", gap=0.0)


def _of_total(table: StateTable, lost: float, findings: Findings) -> Proof:
    least = min(_flow_lost_at_least(table, findings) - findings.excess.total, lost)
    least = least if table.has_physics else max(least, 0.0)
    least = lost if lost - least <= SAME_LEVEL * max(abs(lost), table.undamaged_total) else least
    loses = f"Against the undamaged network this plan loses {figure(lost)} of flow in all"
    horizon = table.problem.scenario.horizon
    if least == -math.inf:
        return Proof(f"{loses}. A damaged one may carry more, so no bound is known.")
    if horizon is None:
        gap = _gap(least, lost)
        summary = f"{loses}, and no plan loses less than {figure(least)}: a gap of {percent(gap)}."
        return Proof(summary, flow_lost_at_least=least, gap=gap)
    whole = horizon * table.undamaged_total
    gap = _gap(whole - lost, whole - least)
    return Proof(
        f"This plan carries {figure(whole - lost)} of flow in all, "
        f"and no plan carries more than {figure(whole - least)}: a gap of {percent(gap)}.",
        total_flow_at_most=(whole - least) + whole * SAME_LEVEL,
        gap=gap,
    )


def _flow_lost_at_least(table: StateTable, findings: Findings) -> float:
    """No period carries more than those with a path want, which may pass the undamaged total."""
    least = findings.without_path(0)
    unmet = table.wanted_total - table.undamaged_total
    if unmet > NO_LOSS * table.undamaged_total:
        least -= unmet * (table.problem.scenario.horizon or math.inf)
    floor = findings.floors.get(0)
    if floor:
        least = max(least, floor.total - unmet * floor.periods)
    # Only physics lets a damaged network carry more: `basic` moves flow about within the total.
    return least if table.has_physics else max(least, findings.least.total)


def _own_by_tier(table: StateTable, loss: Loss, periods: int) -> list[tuple[float, float]]:
    """A plan's whole shortfall or unserved, beside those of the undamaged networks in one period."""
    problem = table.problem
    undamaged = table.undamaged_shortfall if table.has_shortfall else table.undamaged_unserved
    own = []
    for tier, always in enumerate(undamaged):
        lost = sum(loss.shortfall[tier : tier + 1]) if table.has_shortfall else loss.unserved(tier)
        aside = 0 if problem.scenario.horizon else never_served(problem, tier)
        own.append((lost + (always - aside) * periods, always))
    return own


def _tallies(
    problem: Problem, own: list[tuple[float, float]], periods: int, findings: Findings
) -> Iterator[_Tally]:
    for tier, (value, each) in enumerate(own):
        never = never_served(problem, tier)
        aside = 0 if problem.scenario.horizon else never
        waiting = max(round(findings.without_path(tier)), 0 if tier else findings.least.unserved(0))
        always = (never - aside) * periods
        short = max(waiting, _shortfall_at_least(findings.floors.get(tier), periods, each))
        waiting = max(waiting - findings.excess.unserved(tier), 0)
        short = (
            max(short - sum(findings.excess.shortfall[tier : tier + 1]), 0) if problem.has_needs else waiting
        )
        yield _Tally(value, max(short, waiting) + always, waiting + always, aside)


def _shortfall_at_least(floor: Floor | None, periods: int, undamaged: float) -> float:
    """Over so many periods. Those that a shorter listing leaves out have the undamaged shortfall."""
    if floor is None:
        return 0.0
    return floor.total + (periods - floor.periods) * (floor.later if periods > floor.periods else undamaged)


def _of_service(problem: Problem, own: list[tuple[float, float]], periods: int, findings: Findings) -> Proof:
    """It speaks of the first tier that has a gap. A plan cannot name the last, if that has no number."""
    tiers = tiers_in_order(problem.scenario)
    tallies = []
    for tally in _tallies(problem, own, periods, findings):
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


def _with_agreement(proof: Proof, problem: Problem, loss: Loss, bound: Loss) -> Proof:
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
