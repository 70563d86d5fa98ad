"""Which of two schedules is the better by the objective, when each has its best flows."""

from __future__ import annotations

import copy
import heapq
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from typing import Literal, NamedTuple

from fairmend.analysis.verify.needs import ranking_basic, shortfall
from fairmend.analysis.verify.schedules import intervals, last_period
from fairmend.analysis.verify.states import Layout, layouts, normal_state, precision
from fairmend.dsl.ir import Basic, Demand, Element, Model, Objective, Scenario
from fairmend.runtime.plan import Repair

TOLERANCE = 1e-6
"""The relative difference from which a flow counts as wrong and a schedule as beaten."""

NOISE = 1e-10
"""The relative difference below which two results of our own LPs are the same number."""

_DC_RANKING = 3e-5  # the solver takes dc's values for the same within 1e-5, to either side of a third
_LAST_DIGITS = 1e-14  # the part of a sum over many periods that is only its rounding

Allotment = tuple[Demand, float]
Durations = Counter[Layout]  # the number of periods spent in each layout


def tier_of(demand: Demand) -> float:
    return math.inf if demand.tier is None else demand.tier


def divisor(demand: Demand, objective: Objective) -> float:
    """What a demand's flow is divided by to give the value that fairness compares."""
    return demand.amount if objective.by_share else demand.users


def in_order(flows: Mapping[Demand, float], objective: Objective) -> Iterator[Allotment]:
    """The demands that want flow, by tier and then upward by value."""
    wanting = [demand for demand in flows if demand.amount > 0]
    wanting.sort(key=lambda demand: (tier_of(demand), flows[demand] / divisor(demand, objective)))
    return ((demand, flows[demand]) for demand in wanting)


class Allocator(NamedTuple):
    """How to find a layout's largest total, and its fair flows by tier and then upward by value."""

    maximum: Callable[[Layout], float]
    fill: Callable[[Layout, Objective, Basic | None], Iterator[Allotment]]


class Level(NamedTuple):
    tier: float
    value: float
    user_periods: int


class Lead(NamedTuple):
    """The first entry of the objective's key in which a rival is clearly ahead."""

    entry: Literal["total", "shortfall", "value", "priority", "jobs"]
    theirs: float
    ours: float
    tier: float = math.inf

    @property
    def gain(self) -> float:
        return self.ours - self.theirs if self.entry in ("shortfall", "jobs") else self.theirs - self.ours


class Ranking:
    """Compares the schedules of one scenario. Each state is solved once, and only as deep as needed."""

    def __init__(self, scenario: Scenario, allocator: Allocator) -> None:
        self.scenario = scenario
        self.entries_compared = 0
        self.precision = precision(scenario)
        self.maximum = cache(allocator.maximum)
        self._shortfalls = cache(self._shortfalls_in)
        self._allocator = allocator
        self._filling = cache(lambda layout: itertools.tee(self._fill(layout), 1)[0])
        self._known: dict[Hashable, Layout] = {}
        self.layouts = cache(self._layouts)

    def _layouts(self, down: frozenset[Element]) -> list[Layout]:
        return self.known(layouts(self.scenario, down))

    def known(self, found: Sequence[Layout]) -> list[Layout]:
        """Layouts that are alike are one object, and so are solved once."""
        return [self._known.setdefault(layout.signature, layout) for layout in found]

    @property
    def undamaged(self) -> list[Layout]:
        return self.layouts(normal_state(self.scenario))

    def _fill(self, layout: Layout) -> Iterator[Allotment]:
        try:
            yield from self._allocator.fill(layout, self.scenario.objective, ranking_basic(self.scenario))
        except (Exception, KeyboardInterrupt):
            self._filling.cache_clear()  # or a filling that broke off would later pass for a whole one
            raise

    def allotments(self, layout: Layout) -> Iterator[Allotment]:
        return copy.copy(self._filling(layout))  # the copy of a tee starts again, and shares what is known

    def durations(self, schedule: Sequence[Repair], last: int) -> Durations:
        periods: Durations = Counter()
        for interval in intervals(self.scenario, schedule, 1, last):
            periods.update(dict.fromkeys(self.layouts(interval.down), interval.periods))
        return periods

    def total(self, durations: Durations) -> float:
        return math.fsum(self.maximum(layout) * periods for layout, periods in durations.items())

    def priority_flow(self, durations: Durations) -> float:
        return math.fsum(
            demand.priority * flow * periods
            for layout, periods in durations.items()
            for demand, flow in self.allotments(layout)
        )

    def shortfalls(self, durations: Durations) -> Mapping[float, float]:
        """Each tier's shortfall below basic service."""
        sums: dict[float, float] = defaultdict(float)
        for layout, periods in durations.items():
            for tier, each in self._shortfalls(layout).items():
                sums[tier] += each * periods
        return sums

    def _shortfalls_in(self, layout: Layout) -> Mapping[float, float]:
        sums: dict[float, float] = defaultdict(float)
        if basic := self.scenario.basic:
            for demand, flow in self.allotments(layout):
                sums[tier_of(demand)] += shortfall(demand, flow, basic)
        return sums

    def levels(self, durations: Durations) -> Iterator[Level]:
        """Every user's value in every period, by tier and then upward."""
        return heapq.merge(*itertools.starmap(self._levels, durations.items()))

    def _levels(self, layout: Layout, periods: int) -> Iterator[Level]:
        for demand, flow in self.allotments(layout):
            value = flow / divisor(demand, self.scenario.objective)
            yield Level(tier_of(demand), value, demand.users * periods)

    def lead(self, rival: Sequence[Repair], ours: Sequence[Repair], tolerance: float) -> Lead | None:
        """Where `rival` is ahead by more than `tolerance`, provided that it is behind nowhere before."""
        last = last_period(self.scenario, rival, ours)
        if lead := self.difference(self.durations(rival, last), self.durations(ours, last), tolerance):
            return lead if lead.gain > 0 else None
        return Lead("jobs", len(rival), len(ours)) if len(rival) < len(ours) else None

    def difference(self, theirs: Durations, mine: Durations, tolerance: float) -> Lead | None:
        """The first entry in which they are behind at all, or ahead by more than `tolerance`."""
        tolerance = max(tolerance, self.precision)
        # Periods that both have cancel out, so that a long horizon cannot drown a short difference.
        for entry in self._entries(theirs - mine, mine - theirs):
            self.entries_compared += 1
            gain = entry.gain
            if gain < -self._allowance(entry, NOISE):
                return entry
            part = max(tolerance, self._least_part(entry))
            if gain > self._allowance(entry, part) and gain > part * self._least_size(entry):
                return entry
        return None

    def _entries(self, theirs: Durations, mine: Durations) -> Iterator[Lead]:
        if self.scenario.objective.total_first:
            yield Lead("total", self.total(theirs), self.total(mine))
        if self.scenario.objective.fair:
            yield from tier_by_tier(self.shortfalls(theirs), self.shortfalls(mine))
            yield from side_by_side(self.levels(theirs), self.levels(mine))
            yield Lead("priority", self.priority_flow(theirs), self.priority_flow(mine))

    def _least_part(self, entry: Lead) -> float:
        has_grid = any(network.model is Model.DC for network in self.scenario.networks)
        return _DC_RANKING if has_grid and entry.entry in ("shortfall", "value") else 0.0

    def _allowance(self, entry: Lead, part: float) -> float:
        """For a total it is a part of one undamaged period, or a long outage would hide a real gain."""
        size = max(entry.theirs, entry.ours)
        if entry.entry == "total":
            return part * self._least_size(entry) + _LAST_DIGITS * size
        return part * size

    @cached_property
    def _largest_hydraulic_value(self) -> float:
        """A hydraulic flow is known only to a part of its amount, however small it is."""
        networks = [network for network in self.scenario.networks if network.model is Model.HYDRAULIC]
        wanting = [demand for network in networks for demand in network.demands if demand.amount > 0]
        return max((d.amount / divisor(d, self.scenario.objective) for d in wanting), default=0.0)

    def _least_size(self, entry: Lead) -> float:
        """A sum runs over all networks, so its tolerance is at least that of one undamaged period."""
        if entry.entry == "value":
            return self._largest_hydraulic_value
        if entry.entry == "shortfall":
            return 1.0  # one user with nothing
        undamaged = Counter(self.undamaged)
        return self.total(undamaged) if entry.entry == "total" else self.priority_flow(undamaged)


def tier_by_tier(theirs: Mapping[float, float], mine: Mapping[float, float]) -> Iterator[Lead]:
    """The two shortfalls of each tier."""
    for tier in sorted({*theirs, *mine}):
        yield Lead("shortfall", theirs.get(tier, 0.0), mine.get(tier, 0.0), tier)


def side_by_side(theirs: Iterator[Level], mine: Iterator[Level]) -> Iterator[Lead]:
    """The pairs of values that stand at the same place in two sorted lists of the same length."""
    own = 0.0
    unmatched = 0
    for tier, value, count in theirs:
        while count:
            if not unmatched:
                _, own, unmatched = next(mine)
            yield Lead("value", value, own, tier)
            matched = min(count, unmatched)
            count = count - matched
            unmatched = unmatched - matched
