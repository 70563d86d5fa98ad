"""Values, from syntax to Python: a reader for each type. It raises `BadValue` for what it cannot take."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any, NamedTuple

from fairmend.dsl import value_types as types
from fairmend.dsl.calendar import WEEKDAYS
from fairmend.dsl.diagnostics import Diagnostic, ScenarioError, did_you_mean, error
from fairmend.dsl.hints import Fix, Hint, as_percentage, hint_to, insertion, writing
from fairmend.dsl.ir import Basic, Leak, Objective, Point, Span
from fairmend.dsl.names import key, quote, show
from fairmend.dsl.numerals import NUMBER
from fairmend.dsl.spans import spelling
from fairmend.dsl.syntax import lexer
from fairmend.dsl.syntax.errors import NUMBER_HINT
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import (
    Amount,
    Coordinates,
    CurvePoint,
    Ends,
    Measure,
    Qualified,
    Range,
    Reference,
    Token,
    Value,
    join,
)
from fairmend.dsl.units import AREAS, LENGTHS
from fairmend.dsl.validate.scenario import parse_objective
from fairmend.dsl.value_types import ValueType
from fairmend.dsl.wording import listing

Values = Sequence[Value]

_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class BadValue(Exception):
    """A value is of the wrong type, or out of range."""

    def __init__(
        self, code: str, message: str, span: Span | None = None, hint: Hint | str | None = None
    ) -> None:
        self.diagnostic = error(code, message, span, hint)

    @staticmethod
    def at(span: Span | None, fault: Diagnostic) -> "BadValue":
        """A fault that was found elsewhere, at this place."""
        return BadValue(fault.code, fault.message, span, fault.hint and Hint(fault.hint, fault.fixes))


def read(value_type: ValueType, what: str, values: Values) -> Any:
    """What was written after a word, as a value of this type. `what` is its name in a message."""
    return _READERS[type(value_type)].read(value_type, what, values)


def read_or_report(value_type: ValueType, what: str, values: Values, problems: Problems) -> Any:
    """The value, or else a harmless one to go on with, after reporting what is wrong."""
    reader = _READERS[type(value_type)]
    try:
        return reader.read(value_type, what, values)
    except BadValue as bad:
        problems.add(bad.diagnostic)
        return reader.fallback


def single(what: str, values: Values) -> Value:
    """The one value of an option that takes no list."""
    if len(values) == 1:
        return values[0]
    if is_token(values[0], "NUMBER") and (is_token(values[1], "NUMBER") or isinstance(values[1], Measure)):
        raise comma_in_number(values[0], values[-1])
    span = join(values[0].span, values[-1].span)
    raise BadValue("bad-value", f"{what} takes one value", span, "options have no commas between them")


def comma_in_number(first: Value, last: Value) -> BadValue:
    span = join(first.span, last.span)
    message = f"{show(spelling(span))} has a comma in it"
    return BadValue("comma-in-number", message, span, NUMBER_HINT)


def is_token(value: Value, terminal: str) -> bool:
    return isinstance(value, Token) and value.type == terminal


def is_unlimited(value: Value) -> bool:
    """The word itself, or what a name that stands for it has become."""
    return isinstance(value, Token) and (value.word == "unlimited" or value.type == "UNLIMITED")


def is_name(token: Token) -> bool:
    """Whether `let` could give this a value."""
    return token.type == "NAME" and not is_unlimited(token)


def unknown_name(name: Token, known: Iterable[str] = ()) -> Diagnostic:
    """The error for a name that stands where a number must, and has no value."""
    if name.word in ("inf", "infinity", "nan") or re.fullmatch(NUMBER, name.text):
        hint = hint_to("write a number without quotes, or for no limit `unlimited`", without_quotes(name))
        return error("bad-number", f"{show(name.text)} is not a plain, finite number", name.span, hint)
    let = f"let {quote(name.text)} ="
    close = did_you_mean(name.text, [*known, "unlimited"])
    hint = close or hint_to(
        f"write a number, or name one with `{let} ...`", insertion(name.source, 0, f"{let} 1\n")
    )
    message = f"{show(name.text)} is not a number, and no `let` names it"
    return error("unknown-name", message, name.span, hint)


def without_quotes(value: Value) -> Fix | None:
    """For a number or a date that was put in quotes."""
    text = spelling(value.span)
    return Fix(text.strip('"')) if re.match(r'"[-+.]?\d', text) else None


def refuse_name(value: Value) -> None:
    """The names that have values are gone by now, so any that is left is unknown."""
    if isinstance(value, Token) and is_name(value):
        raise BadValue.at(value.span, unknown_name(value))


def number(what: str, value: Value, hint: str = NUMBER_HINT) -> float:
    """A plain, finite number."""
    if not isinstance(value, Token) or value.type != "NUMBER":
        refuse_name(value)
        raise BadValue("bad-number", f"{what} needs a plain, finite number", value.span, hint)
    result = float(value.text)
    vanished = result == 0 and value.text.lower().partition("e")[0].strip("+-0.")
    if vanished or math.isinf(result):
        message = f"{show(value.text)} is too {'small' if vanished else 'large'} a number"
        raise BadValue("bad-number", message, value.span, "use other units")
    return result + 0.0  # -0 is 0


def within(value_type: ValueType, what: str, value: Value, hint: str = NUMBER_HINT) -> float:
    """A number that the type allows."""
    result = number(what, value, hint)
    fault = value_type.fault(what, result, None)
    if fault:
        raise BadValue.at(value.span, fault)
    return result


def fraction(what: str, value: Value) -> float:
    """A percentage, as a part of 1."""
    if not isinstance(value, Measure) or value.unit.type != "PERCENT":
        if isinstance(value, Token) and value.text == "0":
            return 0.0
        refuse_name(value)
        hint = as_percentage("write it as in `30%`", spelling(value.span))
        raise BadValue("bad-number", f"{what} needs a percentage", value.span, hint)
    percent = number(what, value.number)
    if not 0 <= percent <= 100:
        raise BadValue("bad-number", f"{what} must be from 0% to 100%", value.span, f"it is {percent:g}%")
    # Moving the point in decimal makes 7% the very float 0.07, which dividing would not always.
    return float(Decimal(value.number.text).scaleb(-2)) if percent else 0.0


def _whole(whole: types.Whole, what: str, values: Values) -> int:
    return int(within(whole, what, single(what, values)))


def _quantity(quantity: types.Quantity, what: str, values: Values) -> float:
    value = single(what, values)
    if not quantity.unlimited:
        return within(quantity, what, value)
    if is_unlimited(value):
        return math.inf
    return within(quantity, what, value, "write a number, or `unlimited`")


def _in_si(what: str, value: Value, units: Mapping[str, Decimal], allowed: ValueType) -> float:
    """A number with one of these units, in metres or square metres."""
    hint = f"the units are {listing(map(show, units), 'and')}"
    if not isinstance(value, Measure):
        number(what, value, hint)
        spellings = (f"{spelling(value.span)} {unit}" for unit in units)
        raise BadValue("bad-unit", f"{what} needs a unit", value.span, writing(hint, spellings))
    factor = units.get(value.unit.text.lower())
    if factor is None:
        raise BadValue("bad-unit", f"{what} cannot be in {show(value.unit.text)}", value.span, hint)
    result = number(what, value.number) and float(Decimal(value.number.text) * factor)
    if fault := allowed.fault(what, result, None):
        raise BadValue.at(value.span, fault)
    return result


def _size(size: types.Size, what: str, values: Values) -> float:
    return _in_si(what, single(what, values), LENGTHS, size)


def _height(height: types.Height, what: str, values: Values) -> float:
    value = single(what, values)
    return _size(height, what, values) if isinstance(value, Measure) else within(height, what, value)


def _hole(hole: types.Hole, what: str, values: Values) -> Leak:
    return Leak(_in_si(what, single(what, values), AREAS, types.POSITIVE), hole.burst)


def _uses(_: ValueType, what: str, values: Values) -> tuple[tuple[Token, float], ...]:
    return tuple(
        (use.name, 1.0 if use.number is None else within(types.FINITE, what, use.number))
        for use in values
        if isinstance(use, Amount)
    )


def _weekdays(_: ValueType, what: str, values: Values) -> tuple[int, ...]:
    """A range may run over the weekend, as in `sat to wed`."""
    days: set[int] = set()
    for value in values:
        first, last = map(_weekday, ends_of(what, [value]))
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return tuple(sorted(days))


def _weekday(value: Value) -> int:
    text = spelling(value.span)
    word = text.strip('"').lower()
    for names in (WEEKDAYS, _DAY_NAMES):
        if word in names:
            return names.index(word)
    hint = did_you_mean(word, WEEKDAYS) or "write days as in `mon to fri` or `sat, sun`"
    raise BadValue("bad-time", f"{show(text)} is not a day of the week", value.span, hint)


def _percentage(_: ValueType, what: str, values: Values) -> float:
    return fraction(what, single(what, values))


def _text(_: ValueType, what: str, values: Values) -> str:
    value = single(what, values)
    if not isinstance(value, Token) or value.type != "NAME":
        raise BadValue("bad-value", f"{what} needs text", value.span, "put it in double quotes")
    return value.text


def _shape(_: ValueType, what: str, values: Values) -> tuple[Point, ...]:
    return tuple(point for value in values for point in _points(what, value))


def _points(what: str, value: Value) -> tuple[Point, ...]:
    if isinstance(value, Coordinates):
        return ((number("a coordinate", value.x), number("a coordinate", value.y)),)
    if not isinstance(value, Token) or value.type != "POINTS":
        raise BadValue("bad-point", f"{what} needs a point", value.span, "write it as in `(-90.05, 35.15)`")
    points = lexer.points(value)
    if not all(map(math.isfinite, chain.from_iterable(points))):
        raise BadValue("bad-point", "coordinates must be finite", value.span, "use other units")
    return points


def _location(_: ValueType, what: str, values: Values) -> Point:
    first, *others = _shape(types.SHAPE, what, values)
    if others:
        raise BadValue("bad-point", f"{what} takes one point", values[0].span, "keep one")
    return first


def _crew_names(_: ValueType, what: str, values: Values) -> tuple[Token, ...]:
    for value in values:
        if not is_token(value, "NAME"):
            raise BadValue("bad-value", f"{what} needs names of crews", value.span, "as in `by fitters`")
    return tuple(value for value in values if isinstance(value, Token))


def _own_ends(_: ValueType, what: str, values: Values) -> tuple[Token, ...]:
    for value in values:
        if not is_token(value, "NAME"):
            hint = "name one of its two nodes, or both; a name such as `12` goes in quotes"
            raise BadValue("bad-value", f"{what} needs ends of the link", value.span, hint)
    return tuple(value for value in values if isinstance(value, Token))


def _elements(_: ValueType, what: str, values: Values) -> tuple[Reference, ...]:
    for value in values:
        if not (isinstance(value, Qualified | Ends) or is_token(value, "NAME")):
            hint = f"as in `{what.strip('`')} water.main`; a name such as `12` goes in quotes"
            raise BadValue("bad-value", f"{what} needs nodes or links", value.span, hint)
    return tuple(value for value in values if isinstance(value, Token | Qualified | Ends))


def _one_name(_: ValueType, what: str, values: Values) -> Token:
    value = single(what, values)
    if not isinstance(value, Token) or value.type != "NAME":
        raise BadValue("bad-value", f"{what} needs a name", value.span, "a name such as `12` goes in quotes")
    return value


def _keyed_name(value_type: ValueType, what: str, values: Values) -> str:
    return key(_one_name(value_type, what, values).text)


def _one_node(_: ValueType, what: str, values: Values) -> Value:
    value = single(what, values)
    if not (isinstance(value, Qualified) or is_token(value, "NAME")):
        raise BadValue("bad-value", f"{what} needs a node", value.span, "as in `at roads.yard`")
    return value


def _basic(level: ValueType, what: str, values: Values) -> Basic:
    value = single(what, values)
    if isinstance(value, Measure):
        basic = Basic(fraction(what, value), by_share=True)
    else:
        basic = Basic(number(what, value, "write a per cent as in `50%`, or a flow for each user as in `15`"))
    if fault := level.fault(what, basic, None):
        raise BadValue.at(value.span, fault)
    return basic


def ends_of(what: str, values: Values) -> tuple[Value, Value]:
    """Both ends of a range. One value is both."""
    value = single(what, values)
    return (value.first, value.last) if isinstance(value, Range) else (value, value)


def _percentage_range(_: ValueType, what: str, values: Values) -> tuple[float, float]:
    centre, edge = (fraction(what, end) for end in ends_of(what, values))
    return centre, edge


def _curve_points(_: ValueType, what: str, values: Values) -> tuple[tuple[float, float], ...]:
    points: list[tuple[float, float]] = []
    for value in values:
        if not isinstance(value, CurvePoint):
            hint = "put it first, as in `flooded: chance 0% at 0.1, 40% at 1 work 3`"
            raise BadValue("bad-curve", f"in a state, {what} is its curve", value.span, hint)
        intensity = within(types.FINITE, "an intensity", value.intensity)
        if points and intensity <= points[-1][0]:
            hint = "list the points by rising intensity, each once"
            raise BadValue("bad-curve", "this intensity is not above the one before", value.span, hint)
        points.append((intensity, fraction(what, value.chance)))
    return tuple(points)


def _objective(_type: ValueType, _what: str, values: Values) -> Objective:
    words = " ".join(word.text for word in values if isinstance(word, Token))
    try:
        return parse_objective(words)
    except ScenarioError as unknown:
        [fault] = unknown.diagnostics
        raise BadValue.at(join(values[0].span, values[-1].span), fault) from None


class _Reader(NamedTuple):
    read: Callable[[Any, str, Values], Any]
    fallback: object


_READERS: dict[type[ValueType], _Reader] = {
    types.Whole: _Reader(_whole, 1),
    types.Quantity: _Reader(_quantity, 1.0),
    types.Signed: _Reader(_quantity, 1.0),
    types.Positive: _Reader(_quantity, 1.0),
    types.Size: _Reader(_size, 1.0),
    types.Height: _Reader(_height, 0.0),
    types.Hole: _Reader(_hole, Leak(1.0)),
    types.Flag: _Reader(lambda _type, _what, _values: True, True),
    types.Uses: _Reader(_uses, ()),
    types.Weekdays: _Reader(_weekdays, ()),
    types.Label: _Reader(_keyed_name, None),
    types.OwnEnds: _Reader(_own_ends, ()),
    types.OwnLinks: _Reader(_elements, ()),
    types.BasicLevel: _Reader(_basic, None),
    types.Percentage: _Reader(_percentage, 0.0),
    types.PercentageOrRange: _Reader(_percentage_range, None),
    types.Location: _Reader(_location, (0.0, 0.0)),
    types.Shape: _Reader(_shape, ()),
    types.Text: _Reader(_text, None),
    types.CrewNames: _Reader(_crew_names, ()),
    types.CrewName: _Reader(_one_name, None),
    types.FragilityName: _Reader(_one_name, None),
    types.CurvePoints: _Reader(_curve_points, ((0.0, 0.0),)),
    types.NetworkName: _Reader(_keyed_name, None),
    types.OneNode: _Reader(_one_node, None),
    types.ModelWords: _Reader(lambda _type, _what, words: words, ()),
    types.Elements: _Reader(_elements, ()),
    types.ObjectiveWords: _Reader(_objective, Objective.MMF),
}
