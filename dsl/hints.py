"""What to do about a diagnostic: words for a reader, and the same as fixes for an editor."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from fairmend.dsl.ir import Source, Span
from fairmend.dsl.names import show
from fairmend.dsl.wording import listing

_CALENDAR = {"period": "period 1 h", "start": "start 2027-01-04 06:00"}


class Action(StrEnum):
    """What a fix does with its text. For all but the first, the editor finds the place."""

    WRITE = "write"  # in place of the span, which may be empty
    ADD_OPTION = "add option"  # to the item at the span
    ADD_SETTINGS = "add settings"  # one to a line; those that the file has stay as they are
    SET_OBJECTIVE = "set objective"
    DECLARE_CREW = "declare crew"
    DECLARE_NODE = "declare node"  # in the network of the block at the span


@dataclass(frozen=True, slots=True)
class Fix:
    """One way to mend a text. With no span it is at the diagnostic's, and with no title it is given one."""

    text: str
    action: Action = Action.WRITE
    span: Span | None = None
    title: str | None = None


@dataclass(frozen=True, slots=True)
class Hint:
    text: str
    fixes: tuple[Fix, ...] = ()


def hint_to(text: str, *fixes: Fix | None) -> Hint:
    """A hint with those of its fixes that there are."""
    return Hint(text, tuple(filter(None, fixes)))


def writing(text: str, replacements: Iterable[str]) -> Hint:
    """A hint that any of these may be written in place of what is wrong."""
    return Hint(text, tuple(map(Fix, replacements)))


def one_of(opening: str, words: Collection[str], conjunction: str = "and") -> Hint:
    """A hint that lists all the words that may stand here."""
    return writing(f"{opening} {listing(map(show, words), conjunction)}", map(str, words))


def adding_option(example: str) -> Hint:
    return hint_to(f"add it, as in `{example}`", Fix(example, Action.ADD_OPTION))


def adding_calendar(*words: str, opening: str = "add") -> Hint:
    """A hint to add `period`, `start` or both."""
    settings = [_CALENDAR[word] for word in words]
    text = f"{opening} {' and '.join(map(show, settings))}"
    return hint_to(text, Fix("\n".join(settings), Action.ADD_SETTINGS))


def as_percentage(text: str, number: str) -> Hint:
    """A hint for a number that lacks its `%`. Up to 1 it is more likely a fraction than a per cent."""
    if not (number.isascii() and number.replace(".", "", 1).isdigit() and number[-1] != "."):
        return Hint(text)
    scaled = [f"{Decimal(number).scaleb(2):f}"] if 0 < Decimal(number) <= 1 else []
    return writing(text, (f"{each}%" for each in (*scaled, number)))


def insertion(source: Source, offset: int, text: str, title: str | None = None) -> Fix:
    return Fix(text, span=Span(source, offset, offset), title=title)


def removal(span: Span) -> Fix:
    """Takes the spaces before the span too, and keeps its neighbours apart."""
    text = span.source.text
    start = span.start
    while start and text[start - 1] == " ":
        start -= 1
    is_apart = not text[span.end : span.end + 1].strip()
    return Fix("" if is_apart else " ", span=Span(span.source, start, span.end))
