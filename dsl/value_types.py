"""The types of the language's values, each with the values that it allows.

Text and scenarios built in Python are held to the same `fault`. A type also has a reader in
resolve/values.py or resolve/times.py and, if the IR holds it, a spelling in writer.py.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from itertools import chain
from typing import Any

from fairmend.dsl import limits
from fairmend.dsl.diagnostics import Diagnostic, error
from fairmend.dsl.hints import writing
from fairmend.dsl.ir import Basic, Hours, Isolation, Leak, Model, Objective, Point, Span, Use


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


class Length(Whole):
    """A number of periods, or a duration that is rounded up to them."""


class LengthOrRange(Length):
    """`3`, or `2 to 5` to draw from. It is read as both ends, and the IR holds the number that was drawn."""


@dataclass(frozen=True, slots=True)
class When(Whole):
    """A period, or a moment for the first period that begins then or later, or for the one `holding` it."""

    holding: bool = False


class StatedWhen(When):
    """The same, where the IR keeps the moment beside the period."""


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
        if self.unlimited and value > 1:
            return error(
                "bad-number", message, span, writing("for no limit write `unlimited`", ["unlimited"])
            )
        return Diagnostic("bad-number", message, span, "use other units")


class LinkTime(Quantity):
    """A number of periods or a duration, which is never rounded."""


class Positive(Quantity):
    """A finite number above 0."""

    def fault(self, what: str, value: float, span: Span | None) -> Diagnostic | None:
        if value <= 0:
            return Diagnostic("bad-number", f"{what} must be above 0", span, f"it is {value:g}")
        return FINITE.fault(what, value, span)


class Signed(Quantity):
    """A finite number of either sign."""

    def fault(self, what: str, value: float, span: Span | None) -> Diagnostic | None:
        return FINITE.fault(what and f"the size of {what}", abs(value), span)


@dataclass(frozen=True, slots=True)
class Size(Quantity):
    """A length above 0 with its unit. It is held in metres, and written in `unit`."""

    unit: str = "m"

    def fault(self, what: str, value: float, span: Span | None) -> Diagnostic | None:
        return POSITIVE.fault(what, value, span)


class Height(Size):
    """A length of either sign. A plain number is metres."""

    def fault(self, what: str, value: float, span: Span | None) -> Diagnostic | None:
        return SIGNED.fault(what, value, span)


@dataclass(frozen=True, slots=True)
class Hole(ValueType):
    """An area above 0 with its unit, read as a `Leak`."""

    burst: bool = False

    def fault(self, what: str, value: Leak, span: Span | None) -> Diagnostic | None:
        return (
            POSITIVE.fault(what, value.area, span)
            if isinstance(value, Leak)
            else _not_a("`Leak`", what, span)
        )


@dataclass(frozen=True, slots=True)
class IsolationWork(ValueType):
    """As `work`, read as an `Isolation` that closes nothing else. One that is `drawn` has no range left."""

    drawn: bool = True

    def fault(self, what: str, value: Isolation, span: Span | None) -> Diagnostic | None:
        if isinstance(value, Isolation) and not (self.drawn and value.most_work is not None):
            return WORK.fault(what, value.work, span)
        return _not_a("`Isolation` with no `most_work`" if self.drawn else "`Isolation`", what, span)


class Flag(ValueType):
    """A word that takes no value."""


class Uses(ValueType):
    """`hose 300, generators`. It is read as names and numbers, which the resolver then looks up."""

    def fault(self, what: str, value: Iterable[Use], span: Span | None) -> Diagnostic | None:
        if not all(isinstance(use, Use) for use in value):
            return _not_a("`Use`s", what, span)
        return next(filter(None, (FINITE.fault(what, use.amount, span) for use in value)), None)


class Weekdays(ValueType):
    """`mon to fri` or `sat, sun`."""

    def fault(self, what: str, value: Iterable[int], span: Span | None) -> Diagnostic | None:
        return None if set(value) <= set(range(7)) else _not_a("numbers from 0 to 6", what, span)


class Label(ValueType):
    """A name that is declared nowhere."""


class BasicLevel(ValueType):
    """`50%` or `15`."""

    def fault(self, what: str, value: Basic, span: Span | None) -> Diagnostic | None:
        if not isinstance(value, Basic):
            return _not_a("`Basic`", what, span)
        if value.by_share and value.level > 1:
            return Diagnostic(
                "bad-number", f"{what} may be at most 100%", span, "no flow is above its amount"
            )
        return POSITIVE.fault(what, value.level, span)


class PeriodLength(ValueType):
    """A duration of whole seconds."""

    def fault(self, what: str, value: timedelta, span: Span | None) -> Diagnostic | None:
        if not isinstance(value, timedelta):
            return _not_a("`timedelta`", what, span)
        return self.fault_in_seconds(what, value.total_seconds(), span)

    def fault_in_seconds(self, what: str, seconds: float, span: Span | None) -> Diagnostic | None:
        if 1 <= seconds <= timedelta(limits.MAX_PERIOD_DAYS).total_seconds() and seconds.is_integer():
            return None
        message = f"{what} must be a whole number of seconds, from 1 s to {limits.MAX_PERIOD_DAYS:,} d"
        return Diagnostic("bad-time", message, span, f"it is {seconds:g} s")


class Moment(ValueType):
    """A date and a time of day, in no zone."""

    def fault(self, what: str, value: datetime, span: Span | None) -> Diagnostic | None:
        if isinstance(value, datetime) and value.tzinfo is None:
            return None
        return _not_a("`datetime` with no zone", what, span)


class WorkingHours(ValueType):
    """`06:00 to 18:00`."""

    def fault(self, what: str, value: Hours, span: Span | None) -> Diagnostic | None:
        if isinstance(value, Hours) and all(isinstance(end, time) and end.tzinfo is None for end in value):
            return None
        return _not_a("`Hours` of two times with no zone", what, span)


class ModelWords(ValueType):
    """A `Model`, with the file of a hydraulic one. It is read as its words, which the resolver then takes."""

    def fault(self, what: str, value: Model, span: Span | None) -> Diagnostic | None:
        return None if isinstance(value, Model) else _not_a("`Model`", what, span)


def _not_a(kind: str, what: str, span: Span | None) -> Diagnostic:
    """Only a scenario that was built in Python can have a value of the wrong class."""
    return Diagnostic("bad-value", f"{what} must be given as {kind}", span)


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


class CrewName(ValueType):
    """One crew. It is read as a name, which the resolver then looks up."""


class OneNode(ValueType):
    """One node. It is read as a reference, which the resolver then looks up."""


class NetworkName(ValueType):
    """One network. It is read as a name, which the resolver then looks up."""


class FragilityName(ValueType):
    """One fragility. It is read as a name, which the resolver then looks up."""


class CurvePoints(ValueType):
    """`0% at 0.1, 40% at 1`, read as each intensity with its chance."""


class Elements(ValueType):
    """A list of nodes and links. It is read as references, which the resolver then looks up."""


class OwnLinks(Elements):
    """A list of links, whose bare names are first looked for in the network of the item."""


class OwnEnds(ValueType):
    """One end of a link, or both. It is read as names, which the resolver then looks up."""


class ObjectiveWords(ValueType):
    """The words of an `Objective`."""

    def fault(self, what: str, value: Objective, span: Span | None) -> Diagnostic | None:
        return None if isinstance(value, Objective) else _not_a("`Objective`", what, span)


LIMIT = Quantity(unlimited=True)
FINITE = Quantity()
POSITIVE = Positive()
SIGNED = Signed()
LENGTH = Length(1, limits.MAX_PERIOD)
WORK = LengthOrRange(1, limits.MAX_PERIOD)
WHEN = When(1, limits.MAX_PERIOD)
UNTIL = When(1, limits.MAX_PERIOD, holding=True)
STARTED = StatedWhen(1, limits.MAX_PERIOD, holding=True)
BACK = StatedWhen(1, limits.MAX_PERIOD)
LINK_TIME = LinkTime()
PERIOD_LENGTH = PeriodLength()
MOMENT = Moment()
HOURS = WorkingHours()
USERS = Whole(1, limits.MAX_USERS)
TIER = Whole(1, limits.MAX_TIER)
MEMBERS = Whole(0, limits.MAX_CREW_SIZE)
MEMBER = Whole(1, limits.MAX_CREW_SIZE)
NATURAL = Whole(0, limits.MAX_SEED)  # as large as a float holds exactly
PERCENTAGE = Percentage()
CHANCE = PercentageOrRange()
LOCATION = Location()
SHAPE = Shape()
TEXT = Text()
CREW_NAMES = CrewNames()
CREW_NAME = CrewName()
ONE_NODE = OneNode()
NETWORK_NAME = NetworkName()
FRAGILITY_NAME = FragilityName()
CURVE_POINTS = CurvePoints()
ELEMENTS = Elements()
OWN_LINKS = OwnLinks()
PIPE_LENGTH = Size()
DIAMETER = Size(unit="mm")
HEIGHT = Height()
LEAK = Hole()
BURST = Hole(burst=True)
ISOLATION = IsolationWork()
PIPE_ISOLATION = IsolationWork(drawn=False)
OWN_ENDS = OwnEnds()
FLAG = Flag()
USES = Uses()
WEEKDAYS = Weekdays()
LABEL = Label()
BASIC = BasicLevel()
MODEL_WORDS = ModelWords()
OBJECTIVE_WORDS = ObjectiveWords()
