"""Why a demand gets what it gets, as records that the terminal and the page put into words."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from fairmend.dsl.ir import Element


class Trouble(Enum):
    DAMAGED = auto()
    DAMAGED_THEN_UNSUPPORTED = auto()  # its repair will not be enough
    WEAKENED = auto()  # damaged, with a part of its capacity or supply left
    UNSUPPORTED = auto()
    CUT_OFF = auto()  # a supporter that works, but has no path from a supply
    LEAKING = auto()  # it has a hole, and still carries water
    UNISOLATED = auto()  # it has a hole, `until` its isolation
    ISOLATED = auto()  # the links about it are shut for its repair


@dataclass(frozen=True, slots=True)
class Obstacle:
    """An element that is not doing its part, and the period from which it does, if it ever will."""

    element: Element
    trouble: Trouble
    until: int | None
    supporters: tuple[Obstacle, ...] = ()  # those that have failed it
    supplies: bool = False


class Hold(Enum):
    MET = auto()
    WANTS_NOTHING = auto()
    NO_ROUTE = auto()  # no path, even with nothing damaged
    BLOCKED = auto()  # no path yet
    SHUT_OFF = auto()  # it would have a path, but for isolations
    BOTTLENECK = auto()
    DETOUR = auto()  # its quickest path is slower than usual
    AT_LIMIT = auto()  # more power would overload a line, or there is none to spare
    LOW_PRESSURE = auto()
    SPARE = auto()  # the network could carry more to it, as an approximate method may leave
    UNKNOWN = auto()  # it has a path, and the solver failed to find what holds it


@dataclass(frozen=True, slots=True)
class Reason:
    """What holds a demand down.

    Where it is BLOCKED, the obstacles are those on the first of its paths to reopen. At a BOTTLENECK, every
    open path crosses one of the full links or starts at one of the spent supplies, and each is at its
    limit however the period's flows are routed. The obstacles are what would otherwise widen that cut.
    On a DETOUR they are what closes or slows its usual route. AT_LIMIT is a bottleneck under DC flow.
    There and at LOW_PRESSURE they are what comes back when the demand next gets more. At SHUT_OFF they
    are the pipes that are isolated.
    """

    hold: Hold
    obstacles: tuple[Obstacle, ...] = ()
    full_links: tuple[Element, ...] = ()
    spent_supplies: tuple[Element, ...] = ()
    limits: tuple[float, ...] = ()  # AT_LIMIT: of the full links, and then of the spent supplies
    pressure: float | None = None  # LOW_PRESSURE: the metres at the demand's junction
    full_pressure: float | None = None  # and those from which it would get its whole amount
    leaks: tuple[Element, ...] = ()  # and the holes in its part of the network, the largest loss first
    on_the_spot: tuple[Element, ...] = ()  # the measures that serve it meanwhile


Numbering = Callable[[Reason], int]
"""Gives each distinct reason a number of its own."""


@dataclass(frozen=True, slots=True)
class Episode:
    """The periods `first` to `last`, in which a demand has one flow for one reason."""

    first: int
    last: int
    flow: float
    reason: Reason


@dataclass(frozen=True, slots=True, eq=False)
class Bottleneck:
    """A cut, as rows of a network's capacities: those that are full, and those that damage has cut."""

    full: tuple[int, ...]
    impaired: tuple[int, ...]
