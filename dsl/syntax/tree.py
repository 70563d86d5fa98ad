"""The syntax tree. Its leaves are tokens, so every part knows its place in the source.

The records are named tuples because a city's scenario has millions of them.
"""

from __future__ import annotations

from typing import NamedTuple

from fairmend.dsl.ir import Source, Span


class Token(NamedTuple):
    """A terminal of the grammar. The text of a quoted name has its quotes and escapes undone."""

    type: str
    text: str
    source: Source
    start: int
    end: int

    @property
    def span(self) -> Span:
        return Span(self.source, self.start, self.end)

    @property
    def word(self) -> str | None:
        """The keyword that this could be: its text in lower case, if it is a bare name."""
        bare = self.type == "NAME" and self.source.text[self.start] != '"'
        return self.text.lower() if bare else None

    def through(self, last: Token) -> Span:
        return Span(self.source, self.start, last.end)


class Measure(NamedTuple):
    """A number with `%` or a unit of length or time."""

    number: Token
    unit: Token

    @property
    def span(self) -> Span:
        return self.number.through(self.unit)


Scalar = Token | Measure
"""A number with or without a unit, or a name that stands for one."""


class Coordinates(NamedTuple):
    """A point with a name in it: `(east, 35.15)`."""

    x: Token
    y: Token

    @property
    def span(self) -> Span:
        return self.x.through(self.y)


class Range(NamedTuple):
    """`2 to 5`."""

    first: Token | Measure
    last: Token | Measure

    @property
    def span(self) -> Span:
        return join(self.first.span, self.last.span)


class Qualified(NamedTuple):
    """`water.pump`."""

    network: Token
    name: Token

    @property
    def span(self) -> Span:
        return self.network.through(self.name)


class Ends(NamedTuple):
    """A link named by its ends: `water.pump -- north`."""

    tail: Token | Qualified
    arrow: Token
    head: Token | Qualified

    @property
    def span(self) -> Span:
        return join(self.tail.span, self.head.span)


class Amount(NamedTuple):
    """`hose 300` after `uses`, or `quake 20%` after `one of`."""

    name: Token
    number: Scalar | None

    @property
    def span(self) -> Span:
        return join(self.name.span, (self.number or self.name).span)


class CurvePoint(NamedTuple):
    """`40% at 1.5`."""

    chance: Scalar
    intensity: Scalar

    @property
    def span(self) -> Span:
        return join(self.chance.span, self.intensity.span)


Reference = Token | Qualified | Ends
Value = Token | Measure | Coordinates | Range | Qualified | Ends | Amount | CurvePoint


class Option(NamedTuple):
    """A word and its values, after an item or as a setting: `by fitters`, `horizon 14`, `optional`."""

    word: Token
    values: tuple[Value, ...]

    @property
    def span(self) -> Span:
        return join(self.values[0].span, self.values[-1].span) if self.values else self.word.span


class Argument(NamedTuple):
    """A value in a call, with its label if it has one: `seed: 3`."""

    label: Token | None
    value: Scalar | Coordinates


class Call(NamedTuple):
    """An item that stands for many, from the library. Its options apply to each."""

    function: Token
    arguments: tuple[Argument, ...]
    options: tuple[Option, ...]
    span: Span


class NodeItem(NamedTuple):
    names: tuple[Token, ...]
    options: tuple[Option, ...]


class Connection(NamedTuple):
    """A link or a demand."""

    name: Token | None
    tail: Token
    arrow: Token
    head: Token
    options: tuple[Option, ...]

    @property
    def span(self) -> Span:
        return (self.name or self.tail).through(self.head)


class DamageItem(NamedTuple):
    """A line of `disruption`, `survey`, `measures` or `progress`."""

    targets: tuple[Reference, ...]
    options: tuple[Option, ...]
    isolation: bool = False  # it began with `isolate`


class ServesItem(NamedTuple):
    """`tanker: serves water.clinic 5`."""

    name: Token
    demand: Token | Qualified
    size: Option
    options: tuple[Option, ...]


class StockItem(NamedTuple):
    name: Token
    size: Option
    options: tuple[Option, ...] = ()


class CrewItem(NamedTuple):
    name: Token | None
    size: Option
    options: tuple[Option, ...]


class StateItem(NamedTuple):
    """A line of `fragility`. The words of its curve are among its options."""

    name: Token
    options: tuple[Option, ...]


class ChoiceItem(NamedTuple):
    """`extra: hire fitters 2 cost 30`. `size` has the verb, and any number after the target."""

    name: Token
    target: Reference
    size: Option
    options: tuple[Option, ...]

    @property
    def verb(self) -> str:
        return self.size.word.text.lower()


class OneOf(NamedTuple):
    keyword: Token
    alternatives: tuple[Amount, ...]

    @property
    def span(self) -> Span:
        return join(self.keyword.span, self.alternatives[-1].span)


class Take(NamedTuple):
    keyword: Token
    names: tuple[Token, ...]

    @property
    def span(self) -> Span:
        return self.keyword.through(self.names[-1])


class Include(NamedTuple):
    path: Token


class Let(NamedTuple):
    """`let trunk = 500`."""

    name: Token
    value: Scalar


class Depends(NamedTuple):
    nodes: tuple[Reference, ...]
    supporters: tuple[Reference, ...]


Item = (
    NodeItem
    | Connection
    | DamageItem
    | ServesItem
    | StockItem
    | CrewItem
    | StateItem
    | ChoiceItem
    | Call
    | Option
)


class Block(NamedTuple):
    """A statement such as `network` or `crews`, with what stands between its braces."""

    keyword: Token
    name: Token | None
    items: list[Item]
    end: int = 0  # after its `}`, or else after its last item
    options: tuple[Option, ...] = ()  # those before its `{`

    @property
    def span(self) -> Span:
        return Span(self.keyword.source, self.keyword.start, self.end)


Statement = Block | Include | Let | Depends | OneOf | Take | Option


def join(first: Span, last: Span) -> Span:
    """The span from the start of one to the end of another."""
    return Span(first.source, first.start, last.end)
