"""MATLAB text as statements, and the rows of a matrix as cells."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from fairmend.importers.log import SourceError

_PIECE = re.compile(
    r"""(?P<block>^[ \t]*%\{[ \t]*\n.*?(?:^[ \t]*%\}[ \t]*$|\Z))
    | (?P<comment>[%\#][^\n]*)
    | (?P<continued>\.\.\.[^\n]*\n?)
    | (?P<text>(?<![\w\])}.'])'(?:[^'\n]|'')*+' | "[^"\n]*+")
    | (?P<open>[\[{(]) | (?P<close>[\]})]) | (?P<end>[;,\n])
    | (?:[^%\#.'"\[\]{}();,\n]|\.(?!\.\.))++ | .""",
    re.VERBOSE | re.MULTILINE | re.DOTALL,
)
_HEADING = "%column_names%"
_GOES_ON = re.compile(r"\.?[*/^]|[+-]$")


class Statement(NamedTuple):
    text: str
    line: int
    heading: tuple[str, ...]  # the names in a `%column_names%` comment before it
    row_lines: tuple[int, ...]  # where each row of its matrix begins


def statements(text: str, name: str) -> Iterator[Statement]:
    pieces: list[str] = []
    heading: tuple[str, ...] = ()
    row_lines: list[int] = []
    awaits_row = False
    depth = 0
    line = 1
    first = 1
    for piece in _PIECE.finditer(re.sub(r"\r\n?", "\n", text) + "\n\n"):
        kind = piece.lastgroup
        depth += (kind == "open") - (kind == "close")
        if kind == "comment" and piece[0].startswith(_HEADING):
            heading = tuple(piece[0].removeprefix(_HEADING).split())
        elif kind == "end" and depth == 0:
            if pieces:
                yield Statement("".join(pieces).strip(), first, heading, tuple(row_lines))
                heading = ()
            pieces = []
            row_lines = []
            awaits_row = False
        elif kind == "continued" and pieces:
            pieces.append(" ")
        elif kind not in ("block", "comment", "continued") and (pieces or piece[0].strip()):
            first = first if pieces else line
            pieces.append(piece[0])
            if piece[0] in ("[", ";", "\n"):
                awaits_row = True
            elif awaits_row and kind != "end" and piece[0].strip():
                row_lines.append(line)
                awaits_row = False
        line += piece[0].count("\n")
    if pieces:
        raise SourceError(
            f"{name}, line {first}: its brackets do not match; the file may have been cut short"
        )


def rows_of(matrix: str) -> list[str]:
    """The rows of what is between a matrix's brackets."""
    return [row for row in re.split(r"[;\n]", matrix) if row.replace(",", " ").strip()]


def cells_of(row: str) -> list[str]:
    """As MATLAB parts them: `1 -2` is two cells, and `1 - 2` and `(1 -2)` are one."""
    cells: list[list[str]] = []
    depth = 0
    last = ","
    for word in row.replace(",", " , ").split():
        goes_on = last != "," and (last[-1] in "+-*/^" or _GOES_ON.match(word))
        if depth > 0 or (goes_on and word != ","):
            cells[-1].append(word)
        elif word != ",":
            cells.append([word])
        depth += word.count("(") - word.count(")")
        last = word
    return list(map(" ".join, cells))
