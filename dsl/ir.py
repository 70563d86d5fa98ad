"""The intermediate representation: a scenario with every name resolved and every default filled in.

Durations and moments are held as periods, which count from 1. dsl/calendar.py converts between them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from datetime import datetime, time, timedelta
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from fairmend.dsl.curves import Curve
from fairmend.dsl.model_facts import MODEL_FACTS, ModelFacts

Point = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Source:
    """A scenario file's name and text, kept so that a late error can still show its line."""

    name: str
    text: str = field(repr=False)
    first_line: int = field(default=1, repr=False)  # of the text in its file, for a row of a table


@dataclass(frozen=True, slots=True)
class Span:
    """The characters `start:end` of a source."""

    source: Source
    start: int
    end: int


class LinkKind(StrEnum):
    """Which ways a link carries flow."""

    ONE_WAY = "->"
    SHARED = "--"  # both ways, sharing one capacity
    DUPLEX = "<->"  # both ways, each with the full capacity


class Objective(StrEnum):
    """What makes a plan best. Each value is the objective's words in the language."""

    MMF = "mmf"
    MMF_BY_SHARE = "mmf by share"
    MAXFLOW = "maxflow"
    MAXFLOW_THEN_MMF = "maxflow then mmf"
    MAXFLOW_THEN_MMF_BY_SHARE = "maxflow then mmf by share"

    @property
    def total_first(self) -> bool:
        return self.startswith("maxflow")

    @property
    def fair(self) -> bool:
        return "mmf" in self

    @property
    def by_share(self) -> bool:
        return self.endswith("by share")


class Model(StrEnum):
    """How a network's state becomes flows. Each value is the model's word in the language."""

    CAPACITY = "capacity"  # any routing within the capacities
    DISTANCE = "distance"  # the amount, times the normal time of the quickest path over its time now
    DC = "dc"  # DC power flow
    HYDRAULIC = "hydraulic"  # EPANET's pressure-driven steady state

    @property
    def facts(self) -> ModelFacts:
        return MODEL_FACTS[self]


@dataclass(frozen=True, slots=True)
class Hydraulics:
    """The EPANET file of a hydraulic network. Its text is held, so that nothing has to read it again."""

    path: str = field(compare=False)  # absolute, if the scenario was read from text
    text: str = field(repr=False)
    pressure: float | None = None  # the metres that give a junction its whole amount; None: the default
    span: Span | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Basic:
    """Basic service: a part of each amount if `by_share` (0.5 is 50%), or else a flow per user."""

    level: float
    by_share: bool = False


class Hours(NamedTuple):
    """A crew works in the periods that begin at or after `begin` and before `end`.

    An `end` that is not after `begin` is on the next day.
    """

    begin: time
    end: time


class Element(NamedTuple):
    """A node or a link, named across networks."""

    network: str
    name: str


@dataclass(frozen=True, slots=True)
class Node:
    """A place in a network. `supply` bounds what the `any` demands draw from it, and may be infinite."""

    name: str
    supply: float = 0.0
    at: Point | None = None
    source_id: str | None = None  # its ID in the file that it was imported from
    span: Span | None = field(default=None, compare=False, repr=False)
    elevation: float | None = None  # metres, for a junction that its network's EPANET file lacks

    @property
    def is_added(self) -> bool:
        """Whether, in a hydraulic network, it brings its own physics."""
        return self.elevation is not None


@dataclass(frozen=True, slots=True)
class Link:
    """A connection between two different nodes."""

    name: str
    tail: str
    head: str
    kind: LinkKind
    capacity: float = math.inf
    via: tuple[Point, ...] = ()  # the points of its shape between tail and head
    source_id: str | None = None  # its ID in the file that it was imported from
    span: Span | None = field(default=None, compare=False, repr=False)
    time: float | None = None  # to pass along it, unrounded: periods, or its network's `time_in_seconds`
    reactance: float | None = None  # under `model dc`; it may be 0 or negative
    # These three are for a pipe that its network's EPANET file lacks.
    length: float | None = None  # metres
    diameter: float | None = None  # metres
    roughness: float | None = None  # as the file's own formula of head loss takes it
    # These two give its isolation to a hole that a table reports. They change no job that is stated.
    isolate: Isolation | None = None  # with no `closing`, which follows from the valves
    valves: tuple[str, ...] = ()  # the ends at which it can be shut

    @property
    def is_added(self) -> bool:
        """Whether, in a hydraulic network, it brings its own physics."""
        return self.length is not None or self.diameter is not None or self.roughness is not None


@dataclass(frozen=True, slots=True)
class Demand:
    """Flow wanted at `sink`. A `source` of None is `any`, and a `tier` of None comes last."""

    name: str
    source: str | None
    sink: str
    amount: float = math.inf
    users: int = 1
    tier: int | None = None
    priority: float = 1.0
    span: Span | None = field(default=None, compare=False, repr=False)
    area: str | None = None  # where its users live, in NFC; it changes no plan


@dataclass(frozen=True, slots=True)
class Network:
    """One infrastructure. `crs` says what its coordinates mean, as in "EPSG:4326", where that is known."""

    name: str
    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    demands: tuple[Demand, ...] = ()
    crs: str | None = None
    span: Span | None = field(default=None, compare=False, repr=False)
    model: Model = Model.CAPACITY
    hydraulics: Hydraulics | None = None  # under `model hydraulic`, and only then
    time_in_seconds: bool = False  # the unit of its links' `time`, which is otherwise the period
    built: tuple[str, ...] = ()  # what choices added, with the links of such nodes; not in normal times
    unbuilt: tuple[str, ...] = ()  # those that are left out until a choice adds them


@dataclass(frozen=True, slots=True)
class Stock:
    """How much there is of something that jobs use up. The amount may be infinite."""

    name: str
    amount: float
    span: Span | None = field(default=None, compare=False, repr=False)


class Use(NamedTuple):
    """What a job takes from one stock, if it is done."""

    stock: str
    amount: float = 1.0


@dataclass(frozen=True, slots=True)
class Serves:
    """A measure meets `amount` of a demand of its network on the spot."""

    demand: str
    amount: float


@dataclass(frozen=True, slots=True)
class Leak:
    """A hole in the middle of a pipe. A `burst` cuts the pipe there, and each half has half the area."""

    area: float  # square metres
    burst: bool = False


@dataclass(frozen=True, slots=True)
class Isolation:
    """A job before a repair. From then until the repair is back, the pipe and `closing` are closed."""

    work: int = 1
    closing: tuple[Element, ...] = ()
    most_work: int | None = None  # never in a `Job`: the work is drawn from `work` up to this


@dataclass(frozen=True)
class JobOptions:
    """What a `Damage` hands on to each `Job` that is drawn from it. These are the last fields of both."""

    __slots__ = ()

    remaining: float = 0.0  # the part of its capacity or supply left meanwhile, from 0 to 1
    by: tuple[str, ...] = ()  # the crews that may do it; empty for any
    after: tuple[Element, ...] = ()  # damaged elements that must be back first
    release: int = 1  # `from`: its earliest start
    span: Span | None = field(default=None, compare=False, repr=False)
    at: Element | None = None  # its site, where that is given: a node of the network of `travel_on`
    fails: int = 1  # its element was whole before this period
    optional: bool = False  # the plan may leave it undone, unless `jobs.needed_jobs` has it
    uses: tuple[Use, ...] = ()
    leak: Leak | None = None
    isolate: Isolation | None = None  # only with a `leak`
    measure: bool = False  # its element is no part of the normal network; it is `optional` too
    serves: Serves | None = None  # only for a `measure`, whose element is then no node or link


_JOB_OPTIONS = tuple(option.name for option in fields(JobOptions))


@dataclass(frozen=True)
class _JobHead:
    __slots__ = ()

    element: Element
    work: int = 1


@dataclass(frozen=True, slots=True)
class Job(JobOptions, _JobHead):
    """A damaged element and what its repair takes, or a measure and what it takes to put it in."""


class Portion(NamedTuple):
    """How many of some elements: a number of them, or else a fraction."""

    number: int | None = None
    fraction: float = 0.0

    def of(self, total: int) -> int:
        """The nearest whole number, with a half rounded down."""
        if self.number is not None:
            return self.number
        return math.ceil(Fraction(str(self.fraction)) * total - Fraction(1, 2))


@dataclass(frozen=True, slots=True)
class Exposure:
    """The elements that a hazard can reach."""

    elements: tuple[Element, ...]
    label: str = ""  # tells this hazard's draws from another's
    pick: Portion | None = None  # only so many are hit, chosen at random
    reach: tuple[float, ...] | None = None  # for each element: 0 at the hazard's centre, 1 at its edge
    surveyed: tuple[Element, ...] = ()  # never hit, but they keep their places among those to `pick` from

    def without(self, spared: frozenset[Element]) -> Exposure:
        kept = [index for index, element in enumerate(self.elements) if element not in spared]
        reach = self.reach and tuple(self.reach[index] for index in kept)
        return replace(self, elements=tuple(self.elements[index] for index in kept), reach=reach)

    def after_survey(self, seen: frozenset[Element]) -> Exposure:
        """Without the elements that were seen, and with the same draws for the others."""
        surveyed = tuple(element for element in self.elements if element in seen) if self.pick else ()
        return replace(self.without(seen), surveyed=self.surveyed + surveyed)


@dataclass(frozen=True)
class _DamageHead:
    __slots__ = ()

    exposure: Exposure
    disruption: str = ""
    chance: tuple[float, float] | None = None  # at the centre and at the edge; None is certain
    work: tuple[int, int] = (1, 1)  # the least and the most


@dataclass(frozen=True, slots=True)
class Damage(JobOptions, _DamageHead):
    """One item of a disruption: what it may hit, how likely that is, and what each repair then takes."""

    alternative: bool = False  # `one of` names its disruption
    fragility: Fragility | None = None
    intensity: float = 0.0
    size: float = 1.0
    stated: tuple[str, ...] = ()  # with a fragility, or in a state of one: the options that are given

    @property
    def has_level(self) -> bool:
        """Whether it is left to chance which elements are hit."""
        return self.chance is not None or self.exposure.pick is not None

    @property
    def is_random(self) -> bool:
        isolation_varies = self.isolate is not None and self.isolate.most_work is not None
        work_varies = self.work[0] != self.work[1] or isolation_varies
        return self.has_level or work_varies or self.alternative or self.fragility is not None

    def over(self, base: Damage) -> Damage:
        """The same, with each option of `base` that it does not state itself."""
        inherited = {name: getattr(base, name) for name in set(base.stated) - {*self.stated, "closing"}}
        merged = replace(self, stated=tuple(sorted({*self.stated, *base.stated})), **inherited)
        closer = (self if "closing" in self.stated else base).isolate
        if closer is None:
            return merged
        return replace(merged, isolate=replace(merged.isolate or closer, closing=closer.closing))

    def in_state(self, state: DamageState) -> Damage:
        """What it does to an element in that state. Only a state with a hole has an isolation."""
        merged = self.over(state.damage)
        is_idle = merged.isolate and not (merged.leak and "isolate" in merged.stated)
        return replace(merged, isolate=None) if is_idle else merged

    def at_level(self, level: float) -> Damage:
        """The same with `level` for its portion, or else for its highest chance."""
        if self.exposure.pick is not None:
            return replace(self, exposure=replace(self.exposure, pick=Portion(fraction=level)))
        if self.chance is None:
            return self
        peak = max(self.chance)
        centre, edge = (level * (chance / peak) if peak else level for chance in self.chance)
        return replace(self, chance=(centre, edge))

    def job(self, element: Element, work: int) -> Job:
        options = {name: getattr(self, name) for name in _JOB_OPTIONS}
        if self.exposure.label:
            # A hazard's `after` may name one of the elements that it hits, which need not wait for itself.
            options["after"] = tuple(other for other in self.after if other != element)
        return Job(element, work, **options)


@dataclass(frozen=True, slots=True)
class DamageState:
    """One degree of damage. `curve` gives the chance of it or a worse one, and `damage` its job's options."""

    name: str
    curve: Curve
    damage: Damage


@dataclass(frozen=True, slots=True)
class Fragility:
    """States of damage, from the mildest to the worst."""

    name: str
    states: tuple[DamageState, ...]
    unit: str | None = field(default=None, compare=False)  # of the intensity; nothing is converted
    per: str | None = field(default=None, compare=False)  # the unit of the size
    untimed: bool = field(default=False, compare=False)  # `work` has no default
    span: Span | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class OneOf:
    """Disruptions of which at most one name happens. Each name is in NFC, and has its chance."""

    chances: tuple[tuple[str, float], ...]

    def at(self, draw: float) -> str | None:
        """The name that a draw from 0 up to 1 falls on."""
        reached = Fraction(0)
        for name, chance in self.chances:
            reached += Fraction(str(chance))
            if draw < reached:
                return name
        return None


class Harden(NamedTuple):
    """The element is never damaged, or else has the fragility `to` in place of its own."""

    element: Element
    to: Fragility | None = None


@dataclass(frozen=True, slots=True)
class Distribution:
    """The damage as it is described, before any draw. dsl/futures.py draws from it."""

    damages: tuple[Damage, ...] = ()
    seed: int = 1  # the one that the scenario's `jobs` were drawn with
    alternatives: tuple[OneOf, ...] = ()  # independent of each other, and sorted by their names
    # `damages` are those with everything built and nothing hardened. These two apply after the draw.
    hardened: tuple[Harden, ...] = ()
    unbuilt: tuple[Element, ...] = ()

    @property
    def spared(self) -> frozenset[Element]:
        """The elements that have no job in any draw."""
        return frozenset((*self.unbuilt, *(element for element, to in self.hardened if to is None)))

    def described(self) -> Iterator[Damage]:
        """Each item of the disruptions, and each state that one may bring."""
        yield from self.damages
        in_use = [*(damage.fragility for damage in self.damages), *(to for _, to in self.hardened)]
        for fragility in {each.name: each for each in in_use if each}.values():
            yield from (state.damage for state in fragility.states)

    @property
    def is_random(self) -> bool:
        """Whether the damage or its work depends on the seed."""
        return any(damage.is_random for damage in self.damages)

    @property
    def has_level(self) -> bool:
        """Whether the damage has a count, percentage or chance for a level to replace."""
        return any(damage.has_level for damage in self.damages)


@dataclass(frozen=True, slots=True)
class Crew:
    """A kind of crew. Each of its `size` members does one job at a time."""

    name: str
    size: int
    span: Span | None = field(default=None, compare=False, repr=False)
    release: int = 1  # `from`: its members do nothing, travel included, before this period
    hours: Hours | None = None  # None: every period
    at: Element | None = None  # the node where its members begin; it matters only under `travel_on`
    days: tuple[int, ...] = ()  # those on which its shifts begin, rising from Monday's 0; empty for all
    until: int | None = None  # each of its jobs is back by this period


@dataclass(frozen=True, slots=True)
class Dependence:
    """`node` works only while one of its `supporters` is live."""

    node: Element
    supporters: tuple[Element, ...]
    span: Span | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Progress:
    """What is known of one job: a fact if `start` is before the scenario's `now`, and otherwise a promise.

    With no `start`, the element is back in period `back` without our crews. A fact that is back by `now` may
    name a crew or a member that the scenario lacks.
    """

    element: Element
    start: int | None = None
    back: int | None = None  # the first period back in service; None: when its work says
    crew: str | None = None  # given exactly when `start` is
    member: int | None = None  # from 1; None lets the plan choose
    # The moments that `start` and `back` were rounded from, if any. They order the facts within a period.
    start_moment: datetime | None = None
    back_moment: datetime | None = None
    span: Span | None = field(default=None, compare=False, repr=False)
    isolation: bool = False  # it speaks of the element's isolation, and not of its repair
    crew_span: Span | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Sighting:
    """An element that a survey spoke of. Unless it was found `whole`, what was seen is its job."""

    element: Element
    whole: bool = False
    span: Span | None = field(default=None, compare=False, repr=False)
    in_orders: bool = False  # only the work orders know of it, and so the next ones must keep it
    inspected: bool = False  # the work orders have it under `found`
    keeps_odds: bool = False  # it is damaged, but how badly is still for the disruptions to say


@dataclass(frozen=True, slots=True)
class Build:
    """The element exists."""

    element: Element


@dataclass(frozen=True, slots=True)
class Base:
    """The crew's members begin at this node."""

    crew: str
    at: Element


@dataclass(frozen=True, slots=True)
class Hire:
    """The crew has so many more members."""

    crew: str
    members: int = 1


@dataclass(frozen=True, slots=True)
class Buy:
    """There is so much more of the stock."""

    stock: str
    amount: float = 1.0


Effect = Harden | Build | Base | Hire | Buy


@dataclass(frozen=True, slots=True)
class Choice:
    """Something that can be done before a disaster, and its price."""

    name: str
    effect: Effect
    cost: float
    span: Span | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Preparation:
    """What can be chosen. dsl/choices.py takes choices."""

    choices: tuple[Choice, ...] = ()
    budget: float = math.inf
    taken: tuple[str, ...] = ()  # in the order of `choices`
    # Both with everything built.
    networks: tuple[Network, ...] = field(default=(), repr=False)
    dependences: tuple[Dependence, ...] = field(default=(), repr=False)


@dataclass(frozen=True, slots=True)
class Scenario:
    """Everything that a plan depends on."""

    networks: tuple[Network, ...]
    jobs: tuple[Job, ...] = ()
    crews: tuple[Crew, ...] = (Crew("crew", 1),)
    dependences: tuple[Dependence, ...] = ()
    horizon: int | None = None
    objective: Objective = Objective.MMF
    connected_at: float | None = None  # None: any flow at all
    title: str = field(default="scenario", compare=False)
    basic: Basic | None = None
    period: timedelta | None = None  # the length of a period
    start: datetime | None = None  # when period 1 begins, in local clock time
    travel_on: str | None = None  # the network over which members move between jobs
    now: int = 1  # the periods before it are over: only the facts of `progress` begin in them
    progress: tuple[Progress, ...] = ()
    # What `jobs` is one draw of. With no damages in it, as when built in Python, `jobs` is certain.
    distribution: Distribution = field(default=Distribution(), compare=False, repr=False)
    stock: tuple[Stock, ...] = ()
    survey: tuple[Sighting, ...] = field(default=(), compare=False, repr=False)  # `jobs` already heeds it
    # The other fields already heed the choices that are taken.
    preparation: Preparation = field(default=Preparation(), compare=False, repr=False)
