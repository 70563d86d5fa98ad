"""A plan: who repairs what and when, the flows that follow, and what is proved about it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from fairmend.dsl.ir import Element, Objective, Scenario

Flows = Mapping[str, Mapping[str, float]]
"""Each demand's whole flow in the user's units, by network name and then demand name."""


@dataclass(frozen=True, slots=True)
class Trip:
    """A member's way to a job, between two nodes of the network of `travel on`.

    It begins in period `leaves` and takes `periods` working periods. `arrives` is the period after the last
    of them, or `leaves` itself if it takes none.
    """

    origin: str
    destination: str
    leaves: int
    arrives: int
    periods: int


@dataclass(frozen=True, slots=True)
class Repair:
    """One job in the schedule. `member` counts from 1, and `restored` is the first period back in service.

    `crew`, `member` and `start` are None for an element that comes back without our crews. There is no `trip`
    without `travel on`, for a job begun before `now`, or for one that no crew could ever reach.
    """

    network: str
    element: str
    crew: str | None
    member: int | None
    start: int | None
    restored: int
    trip: Trip | None = field(default=None, repr=False)


@dataclass(frozen=True, slots=True)
class Stage:
    """The periods `first` to `last`, which all have the same flows.

    `supplied` is each source's output, by network and then node, in the `dc` and `hydraulic` networks.
    `leaked` is what each network that has a `leak` or a `burst` loses through them.
    """

    first: int
    last: int
    flows: Flows
    supplied: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    leaked: Mapping[str, float] = field(default_factory=dict)

    @property
    def periods(self) -> int:
        return self.last - self.first + 1


@dataclass(frozen=True, slots=True)
class Proof:
    """What is proved, in plain words, with the bounds that hold for every plan over the judged periods.

    `unserved_at_least` counts user-periods with no flow, among the demands of `unserved_tier` or, where
    that is None, among all. A demand of amount 0 wants nothing and is not counted.

    `flow_lost_at_least` is set against the undamaged networks' maximum flow, and needs no horizon.

    No plan is fairer to the users of `fairest_tier` whose value is `fairest_up_to` or less, nor to those of
    earlier tiers. Here None is the demands that have no tier.

    `shortfall_at_least` bounds the shortfall below `basic` of the demands that `unserved_tier` names.

    `gap` sets the plan against the bound on what its objective decides first: their difference, as a part of
    the larger. It is 0 where that much is settled, and None where there is no such bound.

    With `prompt_only`, a repair can hurt, and `optimal` means the best of the schedules in which each member
    starts each of their jobs as early as the rules allow.
    """

    summary: str
    unserved_at_least: int | None = None
    unserved_tier: int | None = None
    total_flow_at_most: float | None = None
    flow_lost_at_least: float | None = None
    fairest_up_to: float | None = None
    fairest_tier: int | None = None
    shortfall_at_least: float | None = None
    prompt_only: bool = False
    gap: float | None = None


@dataclass(frozen=True, slots=True)
class Baseline:
    """One period of the undamaged networks: the flows under the plan's objective, and the largest total."""

    flows: Flows
    maximum_flow: float


@dataclass(frozen=True, slots=True)
class Iteration:
    """One round of progressive filling: the level reached and how many pairs it saturated."""

    level: float
    saturated: int


@dataclass(frozen=True, slots=True)
class Effort:
    """What a solve cost. Only the method `dpfa` has `iterations`."""

    seconds: float = 0.0
    lps: int = 0
    states: int = 0
    iterations: tuple[Iteration, ...] = ()
    timed_out: bool = False  # the time limit cut some step short, so a longer one might do better


@dataclass(frozen=True)
class Plan:
    """Repairs in order of start, and stages that cover the listed periods in order."""

    scenario: Scenario = field(repr=False)
    method: str
    status: Literal["optimal", "feasible"]
    proof: Proof
    repairs: tuple[Repair, ...]
    stages: tuple[Stage, ...] = field(repr=False)
    baseline: Baseline = field(repr=False)
    effort: Effort = field(default=Effort(), compare=False, repr=False)
    interrupted: bool = False
    warnings: tuple[str, ...] = ()  # of states whose physics could not be worked out
    undone: tuple[Element, ...] = ()  # the optional jobs that are not among the repairs, as listed
    isolations: tuple[Repair, ...] = ()  # in order of start; `restored` is the first period of the closure

    @property
    def objective(self) -> Objective:
        return self.scenario.objective
