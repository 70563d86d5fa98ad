"""What a study found: each case's spread, paired differences between cases, and who and what recurs."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from itertools import product

from fairmend.analysis.metrics import TOLERANCE
from fairmend.analysis.study.areas import AreaFindings, AreaTally
from fairmend.analysis.study.design import Case, Design, Run
from fairmend.analysis.study.estimates import Interval, Proportion, Spread
from fairmend.analysis.study.observations import Draw, Metric, Observation
from fairmend.analysis.study.optional import OptionalFindings, OptionalTally
from fairmend.analysis.study.outcomes import Failure, Outage
from fairmend.analysis.study.samples import Samples
from fairmend.dsl.ir import Element

_FAILURES_KEPT = 5
_ANY = (-math.inf, math.inf)
_PARTS = (Metric.CONNECTIVITY, Metric.USER_CONNECTIVITY, Metric.GINI, Metric.PRICE)
_POSSIBLE = {metric: (0.0, 1.0 if metric in _PARTS else math.inf) for metric in Metric}


@dataclass(frozen=True, slots=True)
class FirstRepair:
    """An element that was `damaged` in so many draws, and was in some among the `first` to be started."""

    element: Element
    first: Proportion
    damaged: int


@dataclass(frozen=True, slots=True)
class Waiting:
    """A demand that in some draws gets nothing for a time. `mean_wait` is over those draws."""

    network: str
    demand: str
    users: int
    waits: Proportion
    mean_wait: float
    longest_wait: int
    outlasts: bool = False  # in some draw it still waits in the last period judged


@dataclass(frozen=True, slots=True)
class Findings:
    """One case over the draws in which it has a plan. The lists have the most frequent first.

    `open_from` has each longest wait that in some draw was not over in the last period judged, with the least
    such length. Figures from there up are only lower bounds.
    """

    spreads: Mapping[Metric, Spread]
    first_repairs: tuple[FirstRepair, ...]
    waiting: tuple[Waiting, ...]
    open_from: Mapping[Metric, float] = field(default_factory=dict)
    areas: tuple[AreaFindings, ...] = ()  # the worst first
    optional: OptionalFindings = field(default_factory=OptionalFindings)


@dataclass(frozen=True, slots=True)
class Contrast:
    """Each metric `after` less the same `before`, draw by draw, where both have a plan."""

    before: Case
    after: Case
    changes: Mapping[Metric, Spread]


@dataclass(frozen=True, slots=True)
class Counts:
    """How the runs ended. Those that `timed_out`, or met an `unbalanced` state, are among the `unproved`."""

    proved: int = 0
    unproved: int = 0
    timed_out: int = 0
    failed: int = 0
    unbalanced: int = 0

    @property
    def runs(self) -> int:
        return self.proved + self.unproved + self.failed


@dataclass(frozen=True, slots=True)
class Summary:
    """Covers the first `draws`, which are fewer than the design's if the study was interrupted."""

    design: Design
    draws: int
    counts: Counts
    cases: Mapping[Case, Findings] = field(repr=False)
    more_crews: tuple[Contrast, ...] = field(repr=False)
    against_rivals: tuple[Contrast, ...] = field(repr=False)  # from each other objective to the main one
    failures: tuple[tuple[Run, Failure], ...]  # the first few
    unreachable: int  # demands with no path even in the undamaged networks
    warned: tuple[tuple[Run, str], ...] = ()  # the first few warnings of runs
    never_reached: tuple[Outage, ...] = field(
        default=(), repr=False
    )  # the `unreachable`, the most users first

    def main(self, level: float | None) -> Findings:
        return self.cases[self.design.main_case(level)]


def summarise(design: Design, draws: Iterable[Draw]) -> Summary:
    with closing(Samples()) as samples:
        tally = _Tally(design, samples)
        for draw in draws:
            tally.add(draw)
        return tally.summary()


def _warnings_in(draw: Draw) -> list[tuple[Run, str]]:
    outcomes = {run: seen.outcome for run, seen in draw.items() if isinstance(seen, Observation)}
    return [(run, warning) for run, outcome in outcomes.items() for warning in outcome.warnings]


class _Tally:
    def __init__(self, design: Design, samples: Samples) -> None:
        self._design = design
        self._samples = samples
        self._draws = 0
        self._cases = {case: _Mentions() for case in design.cases}
        self._counts: Counter[str] = Counter()
        self._failures: list[tuple[Run, Failure]] = []
        self._warned: list[tuple[Run, str]] = []
        self._crew_pairs = [
            (Case(level, fewer, objective), Case(level, more, objective))
            for level, (fewer, more), objective in product(
                design.levels, design.crew_steps(), design.objectives
            )
        ]
        main = design.objectives[0]
        self._rival_pairs = [(c, c._replace(objective=main)) for c in design.cases if c.objective != main]

    def add(self, draw: Draw) -> None:
        self._draws += 1
        plans = {run.case: seen for run, seen in draw.items() if isinstance(seen, Observation)}
        failures = [(run, seen) for run, seen in draw.items() if isinstance(seen, Failure)]
        self._counts["failed"] += len(failures)
        self._failures = (self._failures + failures)[:_FAILURES_KEPT]
        self._warned = (self._warned + _warnings_in(draw))[:_FAILURES_KEPT]
        for case, seen in plans.items():
            self._add_plan(case, seen)
        for pair in self._crew_pairs + self._rival_pairs:
            if pair[0] in plans and pair[1] in plans:
                self._add_changes(pair, plans[pair[0]].figures, plans[pair[1]].figures)

    def summary(self) -> Summary:
        # Only a maximum flow that is not proved can be beaten.
        possible = _POSSIBLE | {Metric.PRICE: (-math.inf, 1.0)} if self._counts["unproved"] else _POSSIBLE
        cases = {
            case: Findings(
                self._spreads(case, possible),
                mentions.first_repairs(),
                mentions.waiting(),
                mentions.open_from,
                mentions.areas.findings(),
                mentions.optional.findings(),
            )
            for case, mentions in self._cases.items()
        }
        more_crews, against_rivals = (
            tuple(Contrast(*pair, self._spreads(pair, dict.fromkeys(Metric, _ANY))) for pair in pairs)
            for pairs in (self._crew_pairs, self._rival_pairs)
        )
        unreachable = max((mentions.unreachable for mentions in self._cases.values()), key=len)
        counts = Counts(**self._counts)
        failures = tuple(self._failures)
        return Summary(
            self._design,
            self._draws,
            counts,
            cases,
            more_crews,
            against_rivals,
            failures,
            len(unreachable),
            tuple(self._warned),
            unreachable,
        )

    def _add_plan(self, case: Case, seen: Observation) -> None:
        self._counts["proved" if seen.outcome.proved else "unproved"] += 1
        self._counts["timed_out"] += seen.outcome.timed_out
        self._counts["unbalanced"] += bool(seen.outcome.warnings)
        self._cases[case].add(seen)
        for metric, value in seen.figures.items():
            self._samples.add((case, metric), value)

    def _add_changes(
        self, pair: Hashable, before: Mapping[Metric, float], after: Mapping[Metric, float]
    ) -> None:
        for metric in before.keys() & after.keys():
            old = before[metric]
            new = after[metric]
            is_noise = isinstance(old, float) and math.isclose(old, new, rel_tol=TOLERANCE)
            self._samples.add((pair, metric), 0 if is_noise else new - old)

    def _spreads(self, subject: Hashable, possible: Mapping[Metric, Interval]) -> dict[Metric, Spread]:
        spreads = {metric: self._samples.spread((subject, metric), possible[metric]) for metric in Metric}
        return {metric: spread for metric, spread in spreads.items() if spread}


class _Mentions:
    """How often each element and each demand comes up in one case."""

    def __init__(self) -> None:
        self._plans = 0
        self.areas = AreaTally()
        self.optional = OptionalTally()
        self.unreachable: tuple[Outage, ...] = ()
        self.open_from: dict[Metric, float] = {}
        self._outlasting: set[tuple[str, str, int]] = set()
        self._damaged: Counter[Element] = Counter()
        self._first: Counter[Element] = Counter()
        self._waits: defaultdict[tuple[str, str, int], tuple[int, int, int]] = defaultdict(lambda: (0, 0, 0))

    def add(self, seen: Observation) -> None:
        self._plans += 1
        self.areas.add(seen.areas)
        self.optional.add(seen.outcome.optional)
        self._damaged.update(seen.outcome.damaged)
        self._first.update(seen.outcome.first_repairs)
        self.unreachable = tuple(outage for outage in seen.outages if not outage.reachable)
        self._note_open(Metric.LONGEST_WAIT, seen, seen.outages)
        if seen.outcome.basic:
            self._note_open(Metric.BASIC_WAIT, seen, seen.outcome.basic.outages)
        for outage in seen.outages:
            if outage.reachable:
                who = outage.network, outage.demand, outage.users
                times, periods, longest = self._waits[who]
                self._waits[who] = times + 1, periods + outage.periods, max(longest, outage.periods)
                if outage.lasts:
                    self._outlasting.add(who)

    def _note_open(self, metric: Metric, seen: Observation, outages: Iterable[Outage]) -> None:
        if any(outage.lasts and outage.reachable for outage in outages):
            self.open_from[metric] = min(self.open_from.get(metric, math.inf), seen.figures[metric])

    def first_repairs(self) -> tuple[FirstRepair, ...]:
        found = (FirstRepair(e, Proportion(n, self._plans), self._damaged[e]) for e, n in self._first.items())
        return tuple(sorted(found, key=lambda each: (-each.first.count, each.damaged, each.element)))

    def waiting(self) -> tuple[Waiting, ...]:
        found = (
            Waiting(*who, Proportion(times, self._plans), periods / times, longest, who in self._outlasting)
            for who, (times, periods, longest) in sorted(self._waits.items())
        )
        return tuple(sorted(found, key=lambda each: (-each.waits.count, -each.mean_wait, -each.users)))
