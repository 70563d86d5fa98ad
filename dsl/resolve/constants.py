"""The values that `let` names, and those that the reader gives in their place."""

from collections.abc import Iterable, Mapping
from datetime import timedelta
from numbers import Integral, Real

from fairmend.dsl.calendar import SECONDS_IN
from fairmend.dsl.diagnostics import suggest, warning
from fairmend.dsl.hints import Fix, hint_to
from fairmend.dsl.ir import Source, Span
from fairmend.dsl.limits import MAX_NAME
from fairmend.dsl.names import key, show, show_some
from fairmend.dsl.numerals import number_text
from fairmend.dsl.resolve.values import is_name, is_token, is_unlimited, unknown_name
from fairmend.dsl.syntax import lexer
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Let, Measure, Scalar, Token
from fairmend.dsl.units import SIZES

Replacements = Mapping[str, float | str | timedelta]
"""Values in place of those of `let`, by name. Text is in the language's words, as in `30%`."""

_FORMS = "write it as in `500`, `1.5`, `30%`, `90 min`, `2 km` or `unlimited`"


class Constants:
    """The names of a scenario and all that it includes. They have a namespace of their own."""

    def __init__(self, lets: Iterable[Let], replacements: Replacements, problems: Problems) -> None:
        self._problems = problems
        self._lets: dict[str, Let] = {}
        self._used: set[str] = set()
        self._values: dict[str, Scalar | None] = {}  # None where the reason has been reported
        for let in lets:
            self._declare(let)
        for name, value in replacements.items():
            self._replace(str(name), value)
        for name in self._lets:
            self._evaluate(name)

    def filled(self, written: Scalar) -> Scalar:
        """What stands here, with the value in place of any name. It keeps the place of the name."""
        name = _name_in(written)
        if name is None:
            return written
        value = self._look_up(name)
        if value is None:
            return written
        if isinstance(written, Token):
            return _moved(value, name)
        if isinstance(value, Token) and value.type == "NUMBER":
            return Measure(_placed(value, name), written.unit)
        message = f"{show(name.text)} is not a plain number, so no unit can follow it"
        self._problems.error("bad-value", message, written.span, "leave the unit out here")
        self._problems.excuse("unknown-name", name.span)
        return written

    def warn_of_unused(self) -> None:
        if self._problems.incomplete:  # what could not be read may use them
            return
        for name, let in self._lets.items():
            if name not in self._used:
                message = f"{show(let.name.text)} is never used"
                hint = hint_to("write it where a number stands, or remove it", Fix("", span=_whole(let)))
                self._problems.add(warning("unused-name", message, let.name.span, hint))

    def _declare(self, let: Let) -> None:
        name = let.name
        if name.text.lower() == "unlimited":
            message = "`unlimited` already has a meaning where a number stands"
            self._problems.error("reserved-name", message, name.span, "choose another name")
            return
        first = self._lets.setdefault(key(name.text), let)
        if first is not let:
            message = f"there is already a `let` of {show(name.text)}"
            self._problems.repeated("repeated-name", message, name.span, first.name.span)
        if source := _name_in(let.value):
            self._used.add(key(source.text))
        if isinstance(let.value, Measure) and not _is_unit(let.value.unit):
            unit = let.value.unit
            self._problems.error("bad-value", f"there is no unit {show(unit.text)}", unit.span, _FORMS)
            self._values[key(name.text)] = None

    def _replace(self, name: str, given: object) -> None:
        text = _spelling(given)
        value = _scalar(text)
        if key(name) not in self._lets:
            if not self._problems.doubts(name):
                hint = suggest(name, self._lets) or f"it names {show_some(list(self._lets)) or 'nothing'}"
                message = f"cannot set {show(name)}: the scenario has no `let` of that name"
                self._problems.error("unknown-name", message, None, hint)
        elif value is None:
            self._problems.error("bad-value", f"cannot set {show(name)} to {show(text)}", None, _FORMS)
        else:
            self._values[key(name)] = value

    def _evaluate(self, name: str) -> None:
        """Follow the names that lead on from this one, and then give each its value, from the last."""
        chain: dict[str, Let] = {}
        while name in self._lets and name not in self._values:
            let = self._lets[name]
            if name in chain:
                message = f"{show(let.name.text)} is given in terms of itself"
                self._problems.error("circular-name", message, let.name.span, "give it a number")
                self._values |= dict.fromkeys(chain)
                return
            chain[name] = let
            source = _name_in(let.value)
            if source is None:
                break
            name = key(source.text)
        for each, let in reversed(chain.items()):
            value = self.filled(let.value)
            self._values[each] = None if _name_in(value) else value

    def _look_up(self, name: Token) -> Scalar | None:
        wanted = key(name.text)
        self._used.add(wanted)
        value = self._values.get(wanted)
        if value is None:
            if wanted not in self._lets and not self._problems.doubts(name.text):
                self._problems.add(unknown_name(name, self._lets))
            self._problems.excuse("unknown-name", name.span)
        return value


def _whole(let: Let) -> Span:
    """From its keyword, which the tree does not keep, to the end of its value."""
    source = let.name.source
    keyword_end = let.name.start
    while source.text[keyword_end - 1] not in "tT":
        keyword_end -= 1
    return Span(source, keyword_end - len("let"), let.value.span.end)


def _name_in(value: Scalar) -> Token | None:
    token = value.number if isinstance(value, Measure) else value
    return token if is_name(token) else None


def _moved(value: Scalar, place: Token) -> Scalar:
    if isinstance(value, Measure):
        return Measure(_placed(value.number, place), _placed(value.unit, place))
    return _placed(value, place)


def _placed(token: Token, place: Token) -> Token:
    kind = "UNLIMITED" if is_unlimited(token) else token.type  # the place may be that of a quoted name
    return place._replace(type=kind, text=token.text)


def _is_unit(token: Token) -> bool:
    return token.type in ("PERCENT", "UNIT") or token.word in SIZES


def _spelling(given: object) -> str:
    if isinstance(given, timedelta):
        return f"{number_text(given.total_seconds())} s"
    if isinstance(given, Real) and not isinstance(given, Integral):
        return number_text(float(given))
    return str(given)


def _scalar(text: str) -> Scalar | None:
    """The value that a text spells, if it spells one and nothing else."""
    if len(text) > MAX_NAME or "#" in text:
        return None
    tokens = [token for statement in lexer.statements(Source("", text), MAX_NAME) for token in statement]
    match tokens:
        case [only] if only.type == "NUMBER" or is_unlimited(only):
            return only
        case [number, unit] if is_token(number, "NUMBER"):
            unit = unit._replace(type="UNIT") if unit.word in SECONDS_IN else unit
            return Measure(number, unit) if _is_unit(unit) else None
    return None
