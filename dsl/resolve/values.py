"""Options and their values, from syntax to Python. Each reader raises `BadValue` for what it cannot take."""

import math
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any, NamedTuple

from fairmend.dsl import ranges
from fairmend.dsl.diagnostics import Diagnostic, suggest
from fairmend.dsl.ir import Point, Span
from fairmend.dsl.names import show
from fairmend.dsl.syntax import lexer
from fairmend.dsl.syntax.errors import NUMBER_HINT
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Ends, Measure, Option, Qualified, Range, Reference, Token, Value, join
from fairmend.dsl.wording import listing

Values = Sequence[Value]


class BadValue(Exception):
    """A value is of the wrong type, or out of range."""

    def __init__(self, code: str, message: str, span: Span | None = None, hint: str | None = None) -> None:
        self.diagnostic = Diagnostic(code, message, span, hint)


class Kind(NamedTuple):
    """How to read an option, and a harmless value to go on with if it is wrong."""

    read: Callable[[str, Values], Any]
    fallback: Any

    def take(self, what: str, values: Values, problems: Problems) -> Any:
        try:
            return self.read(what, values)
        except BadValue as error:
            problems.add(error.diagnostic)
            return self.fallback


def read_options(
    options: Sequence[Option], kinds: Mapping[str, Kind], owner: str, problems: Problems
) -> dict[str, Any]:
    """The value of each option that is given, by its word."""
    found: dict[str, Any] = {}
    for option in options:
        word = option.word.word
        if word not in kinds or word is None:
            _report_unknown(option.word, kinds, owner, problems)
        elif word in found:
            problems.error("repeated-option", f"`{word}` is given twice", option.word.span, "keep one")
        else:
            found[word] = kinds[word].take(f"`{word}`", option.values, problems)
    return found


def _report_unknown(word: Token, kinds: Mapping[str, Kind], owner: str, problems: Problems) -> None:
    close = suggest(word.text, kinds) if word.word else None
    hint = close or f"it takes {listing(map(show, kinds), 'and')}"
    problems.error("unknown-option", f"{owner} has no option {show(word.text)}", word.span, hint)
    problems.skipped([word])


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
    message = f"{show(span.source.text[span.start : span.end])} has a comma in it"
    return BadValue("comma-in-number", message, span, NUMBER_HINT)


def is_token(value: Value, terminal: str) -> bool:
    return isinstance(value, Token) and value.type == terminal


def number(what: str, value: Value, hint: str = NUMBER_HINT) -> float:
    """A plain, finite number."""
    if not isinstance(value, Token) or value.type != "NUMBER":
        raise BadValue("bad-number", f"{what} needs a plain, finite number", value.span, hint)
    result = float(value.text)
    vanished = result == 0 and value.text.lower().partition("e")[0].strip("+-0.")
    if vanished or math.isinf(result):
        message = f"{show(value.text)} is too {'small' if vanished else 'large'} a number"
        raise BadValue("bad-number", message, value.span, "use other units")
    return result + 0.0  # -0 is 0


def within(rule: ranges.Whole | ranges.Quantity, what: str, value: Value, hint: str = NUMBER_HINT) -> float:
    """A number that keeps the rule."""
    result = number(what, value, hint)
    fault = rule.fault(what, result, None)
    if fault:
        raise BadValue(fault.code, fault.message, value.span, fault.hint)
    return result


def fraction(what: str, value: Value) -> float:
    """A percentage, as a part of 1."""
    if not isinstance(value, Measure) or value.unit.type != "PERCENT":
        if isinstance(value, Token) and value.text == "0":
            return 0.0
        raise BadValue("bad-number", f"{what} needs a percentage", value.span, "write it as in `30%`")
    percent = number(what, value.number)
    if not 0 <= percent <= 100:
        raise BadValue("bad-number", f"{what} must be from 0% to 100%", value.span, f"it is {percent:g}%")
    # Moving the point in decimal makes 7% the very float 0.07, which dividing would not always.
    return float(Decimal(value.number.text).scaleb(-2)) if percent else 0.0


def whole(rule: ranges.Whole) -> Kind:
    return Kind(lambda what, values: int(within(rule, what, single(what, values))), 1)


def _limit(what: str, values: Values) -> float:
    value = single(what, values)
    if isinstance(value, Token) and value.word == "unlimited":
        return math.inf
    return within(ranges.LIMIT, what, value, "write a number, or `unlimited`")


def _text(what: str, values: Values) -> str:
    value = single(what, values)
    if not isinstance(value, Token) or value.type != "NAME":
        raise BadValue("bad-value", f"{what} needs text", value.span, "put it in double quotes")
    return value.text


def _points(what: str, values: Values) -> tuple[Point, ...]:
    value = single(what, values) if is_token(values[0], "POINTS") else values[0]
    if not isinstance(value, Token) or value.type != "POINTS":
        raise BadValue("bad-point", f"{what} needs a point", value.span, "write it as in `(-90.05, 35.15)`")
    points = lexer.points(value)
    if not all(map(math.isfinite, chain.from_iterable(points))):
        raise BadValue("bad-point", "coordinates must be finite", value.span, "use other units")
    return points


def _point(what: str, values: Values) -> Point:
    first, *others = _points(what, values)
    if others:
        raise BadValue("bad-point", f"{what} takes one point", values[0].span, "keep one")
    return first


def _names(what: str, values: Values) -> tuple[Token, ...]:
    for value in values:
        if not is_token(value, "NAME"):
            raise BadValue("bad-value", f"{what} needs names of crews", value.span, "as in `by fitters`")
    return tuple(value for value in values if isinstance(value, Token))


def _references(what: str, values: Values) -> tuple[Reference, ...]:
    for value in values:
        if not (isinstance(value, Qualified | Ends) or is_token(value, "NAME")):
            raise BadValue(
                "bad-value", f"{what} needs nodes or links", value.span, "as in `after water.main`"
            )
    return tuple(value for value in values if isinstance(value, Token | Qualified | Ends))


def _ends_of(what: str, values: Values) -> tuple[Value, Value]:
    value = single(what, values)
    return (value.first, value.last) if isinstance(value, Range) else (value, value)


def _work(what: str, values: Values) -> tuple[int, int]:
    least, most = (int(within(ranges.PERIOD, what, end)) for end in _ends_of(what, values))
    if least > most:
        raise BadValue("bad-number", "this range runs backward", values[0].span, f"write `{most} to {least}`")
    return least, most


def _chance(what: str, values: Values) -> tuple[float, float]:
    centre, edge = (fraction(what, end) for end in _ends_of(what, values))
    return centre, edge


LIMIT = Kind(_limit, 1.0)
FINITE = Kind(lambda what, values: within(ranges.FINITE, what, single(what, values)), 1.0)
FRACTION = Kind(lambda what, values: fraction(what, single(what, values)), 0.0)
TEXT = Kind(_text, None)
POINT = Kind(_point, (0.0, 0.0))
POINTS = Kind(_points, ())
NAMES = Kind(_names, ())
REFERENCES = Kind(_references, ())
WORK = Kind(_work, (1, 1))
CHANCE = Kind(_chance, None)
