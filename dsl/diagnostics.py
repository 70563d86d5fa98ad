"""Errors and warnings as data, and how they are shown."""

from __future__ import annotations

import difflib
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum

from fairmend.dsl.errors import FairmendError
from fairmend.dsl.hints import Fix, Hint, writing
from fairmend.dsl.ir import Span
from fairmend.dsl.names import key, printable, quote, show
from fairmend.dsl.spans import line_start

_CONTEXT = 70  # characters shown on each side of the place, in a very long line
_MOST_COMPARED = 300


class Severity(StrEnum):
    """An error stops the run; a warning does not."""

    ERROR = "error"
    WARNING = "warning"


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """One thing to say about a scenario. There is no span where it has no place in a file."""

    code: str
    message: str
    span: Span | None = None
    hint: str | None = None
    severity: Severity = Severity.ERROR
    fixes: tuple[Fix, ...] = field(default=(), repr=False)


class ScenarioError(FairmendError):
    """A scenario is wrong. `diagnostics` holds every error that was found."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n\n".join(render(diagnostic) for diagnostic in self.diagnostics)


def error(code: str, message: str, span: Span | None = None, hint: Hint | str | None = None) -> Diagnostic:
    """A diagnostic that stops the run, with any fixes that its hint has."""
    if isinstance(hint, Hint):
        return Diagnostic(code, message, span, hint.text, fixes=hint.fixes)
    return Diagnostic(code, message, span, hint)


def warning(code: str, message: str, span: Span | None = None, hint: Hint | str | None = None) -> Diagnostic:
    """A diagnostic that does not stop the run."""
    return replace(error(code, message, span, hint), severity=Severity.WARNING)


def too_large(message: str, span: Span | None) -> ScenarioError:
    """The error for passing a limit, which ends the reading at once."""
    return ScenarioError([Diagnostic("too-large", message, span, "this is one of fairmend's limits")])


def errors_in(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """Those of the diagnostics that stop the run."""
    return [diagnostic for diagnostic in diagnostics if diagnostic.severity is Severity.ERROR]


def position(span: Span) -> tuple[int, int]:
    """The line and column at which a span starts, both counted from 1."""
    text = span.source.text
    start = span.start
    breaks = text.count("\n", 0, start) + text.count("\r", 0, start) - text.count("\r\n", 0, start)
    return breaks + span.source.first_line, start - line_start(text, start) + 1


def place(span: Span) -> str:
    """Where a span starts, as file:line:column."""
    line, column = position(span)
    return f"{printable(span.source.name)}:{line}:{column}"


def render(diagnostic: Diagnostic) -> str:
    """The diagnostic as plain text, with its source line."""
    heading = f"{diagnostic.severity}[{diagnostic.code}]: {printable(diagnostic.message)}"
    hint = printable(diagnostic.hint or "")
    if diagnostic.span is None:
        return f"{heading}\n  hint: {hint}" if hint else heading
    number = str(position(diagnostic.span)[0])
    margin = " " * len(number)
    before, marked, after = _excerpt(diagnostic.span)
    pointer = " " * _width(before) + "^" * max(1, _width(marked))
    lines = (
        heading,
        f"{margin} ┌─ {place(diagnostic.span)}",
        f"{number} │ {before}{marked}{after}",
        f"{margin} │ {pointer} {hint}",
    )
    return "\n".join(line.rstrip() for line in lines)


def did_you_mean(name: str, known: Iterable[str], spelt: Callable[[str], str] = quote) -> Hint | None:
    """A hint that names the known name most like `name`, if any is close. Its fix writes that as `spelt`."""
    close = _closest(name, known)
    return None if close is None else writing(f"did you mean {show(close)}?", [spelt(str(close))])


def suggest(name: str, known: Iterable[str]) -> str | None:
    """The words of `did_you_mean`, for a name that stands in no scenario."""
    hint = did_you_mean(name, known)
    return hint.text if hint else None


def _closest(name: str, known: Iterable[str]) -> str | None:
    wanted = key(name).casefold()
    if len(wanted) > 100:
        return None
    slack = max(3, len(wanted) // 2)
    similar = {key(other).casefold(): other for other in known if abs(len(other) - len(wanted)) <= slack}
    candidates = [wanted] if wanted in similar else list(similar)
    if len(candidates) > _MOST_COMPARED:
        # One slip leaves one half of a name intact, and comparing every name of a city takes seconds.
        half = len(wanted) // 2
        head = wanted[:half]
        tail = wanted[half + 1 :]
        starting = [other for other in candidates if other.startswith(head)]
        ending = [other for other in candidates if other.endswith(tail)]
        candidates = starting[:_MOST_COMPARED] + ending[:_MOST_COMPARED]
    matches = difflib.get_close_matches(wanted, candidates, n=1)
    return similar[matches[0]] if matches else None


def _excerpt(span: Span) -> tuple[str, str, str]:
    """The span's line in three parts: before it, the span itself, and after it."""
    text = span.source.text
    first = line_start(text, span.start)
    before = text[max(first, span.start - _CONTEXT) : span.start]
    if span.start - first > _CONTEXT:
        before = "..." + before
    rest = text[span.start : span.start + 2 * _CONTEXT + 1].replace("\r", "\n").partition("\n")[0]
    if len(rest) > 2 * _CONTEXT:
        rest = rest[:-1] + "..."
    length = span.end - span.start
    return _visible(before), _visible(rest[:length]), _visible(rest[length:])


def _visible(text: str) -> str:
    return printable(text.replace("\t", "  ").replace("\xa0", " "))


def _width(text: str) -> int:
    """The columns that the text takes in a terminal."""
    spacing = (character for character in text if not unicodedata.combining(character))
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in spacing)
