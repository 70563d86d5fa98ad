"""Places in a text, as offsets and as the protocol's lines and columns, and edits to it."""

from bisect import bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from fairmend.dsl.ir import Span
from fairmend.dsl.spans import LINE_BREAK, line_end

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Edit(NamedTuple):
    """New text for a span."""

    span: Span
    text: str


class Lines:
    """Lines and columns count from 0, and columns count the code units of the client's encoding."""

    def __init__(self, text: str, encoding: str = "utf-16") -> None:
        self._text = text
        self._starts = [0, *(match.end() for match in LINE_BREAK.finditer(text))]
        self._codec, self._unit = _CODECS[encoding]

    def position(self, offset: int) -> tuple[int, int]:
        line = bisect_right(self._starts, offset) - 1
        return line, self._units(self._text[self._starts[line] : offset])

    def offset(self, line: int, column: int) -> int:
        """A column past the end of its line is at that end."""
        if line >= len(self._starts):
            return len(self._text)
        offset = self._starts[line]
        end = line_end(self._text, offset)
        while offset < end and (units := self._units(self._text[offset])) <= column:
            column -= units
            offset += 1
        return offset

    def _units(self, text: str) -> int:
        return len(text.encode(self._codec, "surrogatepass")) // self._unit


def line_break(text: str) -> str:
    """The one that the text uses."""
    match = LINE_BREAK.search(text)
    return match[0] if match else "\n"


def edited(text: str, edits: Iterable[Edit]) -> str:
    """The text after edits that do not overlap."""
    parts: list[str] = []
    done = 0
    for span, new in sorted(edits, key=lambda edit: edit.span.start):
        parts += [text[done : span.start], new]
        done = span.end
    return "".join([*parts, text[done:]])
