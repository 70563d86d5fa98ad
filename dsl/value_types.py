"""The types of the language's values, each with the values that it allows.

Text and scenarios built in Python are held to the same `fault`. A type also has a reader in
resolve/values.py and, if the IR holds it, a spelling in writer.py.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Any

from fairmend.dsl import limits
from fairmend.dsl.diagnostics import Diagnostic
from fairmend.dsl.ir import Point, Span


@dataclass(frozen=True, slots=True)
class ValueType:
    """A type that allows every value of its form."""

    def fault(self, what: str, value: Any, span: Span | None) -> Diagnostic | None:
        """The error for a value that is not allowed. `what` is its name in the message."""
        return None


@dataclass(frozen=True, slots=True)
class Whole(ValueType):
    """A whole number from `least` to `most`."""

    least: int
    most: int

    def fault(self, what: str, value: float, span: Span | None) -> Diagnostic | None:
        if value > self.most:
            message = f"{what} may be at most {self.most:,}"
            return Diagnostic("too-large", message, span, "use a smaller number")
        if not value >= self.least or value != int(value):
            message = f"{what} must be a whole number, {self.least} or more"
            return Diagnostic("bad-number", message, span, f"it is {value:g}")
        return None


class WholeOrRange(Whole):
    """`3`, or `2 to 5` to draw from. It is read as both ends, and the IR holds the number that was drawn."""


@dataclass(frozen=True, slots=True)
class Quantity(ValueType):
    """A number that is not negative. If it may be `unlimited`, infinity stands for that."""

    unlimited: bool = False

    def fault(self, what: str, value: float, span: Span | None) -> Diagnostic | None:
        if limits.MIN_QUANTITY <= value <= limits.MAX_QUANTITY or value == 0:
            return None
        if value == math.inf and self.unlimited:
            return None
        if value < 0:
            return Diagnostic("bad-number", f"{what} cannot be negative", span, "write 0 or more")
        message = f"{what} must be 0, or a finite number from {limits.MIN_QUANTITY} to {limits.MAX_QUANTITY}"
        hint = "for no limit write `unlimited`" if self.unlimited and value > 1 else "use other units"
        return Diagnostic("bad-number", message, span, hint)


class Percentage(ValueType):
    """`30%`, held as a part of 1."""

    def fault(self, what: str, value: float, span: Span | None) -> Diagnostic | None:
        if 0 <= value <= 1:
            return None
        return Diagnostic("bad-number", f"{what} must be from 0% to 100%", span)


class PercentageOrRange(Percentage):
    """`10%` or `90% to 10%`, read as both ends."""


class Location(ValueType):
    """One point, `(x, y)`."""

    def fault(self, what: str, value: Point, span: Span | None) -> Diagnostic | None:
        return SHAPE.fault(what, [value], span)


class Shape(ValueType):
    """A list of points."""

    def fault(self, what: str, value: Iterable[Point], span: Span | None) -> Diagnostic | None:
        if all(map(math.isfinite, chain.from_iterable(value))):
            return None
        return Diagnostic("bad-point", f"{what} must be finite", span)


class Text(ValueType):
    """Any text."""


class CrewNames(ValueType):
    """A list of crews. It is read as names, which the resolver then looks up."""


class Elements(ValueType):
    """A list of nodes and links. It is read as references, which the resolver then looks up."""


class ObjectiveWords(ValueType):
    """The words of an `Objective`."""


LIMIT = Quantity(unlimited=True)
FINITE = Quantity()
PERIOD = Whole(1, limits.MAX_PERIOD)
WORK = WholeOrRange(1, limits.MAX_PERIOD)
USERS = Whole(1, limits.MAX_USERS)
TIER = Whole(1, limits.MAX_TIER)
MEMBERS = Whole(0, limits.MAX_CREW_SIZE)
NATURAL = Whole(0, limits.MAX_SEED)  # as large as a float holds exactly
PERCENTAGE = Percentage()
CHANCE = PercentageOrRange()
LOCATION = Location()
SHAPE = Shape()
TEXT = Text()
CREW_NAMES = CrewNames()
ELEMENTS = Elements()
OBJECTIVE_WORDS = ObjectiveWords()
