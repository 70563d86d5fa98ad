"""The tables that a MATLAB function writes out in full. Its code is never run."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from fairmend.importers.log import SourceError, shown

_PIECE = re.compile(
    r"""(?P<block>^[ \t]*%\{[ \t]*\n.*?(?:^[ \t]*%\}[ \t]*$|\Z))
    | (?P<comment>[%\#][^\n]*)
    | (?P<continued>\.\.\.[^\n]*\n?)
    | (?P<text>(?<![\w\])}.'])'(?:[^'\n]|'')*+' | "[^"\n]*+")
    | (?P<open>[\[{(]) | (?P<close>[\]})]) | (?P<end>[;,\n])
    | (?:[^%\#.'"\[\]{}();,\n]|\.(?!\.\.))++ | .""",
    re.VERBOSE | re.MULTILINE | re.DOTALL,
)
_FUNCTION = re.compile(r"function\b\s*(?:(\w+)\s*=|\[\s*(\w+)\s*\]\s*=)?")
_ASSIGNMENT = re.compile(r"([\w\s.,:()\[\]{}~+*/'-]+?)\s*=(?!=)\s*(.*)", re.DOTALL)
_MATRIX = re.compile(r"\[([^\[\]]*)\]")
_NUMBER = re.compile(r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?|[Ii]nf|NaN|nan)")
_EVALUATION = re.compile(r"\b(eval|evalc|evalin|feval|assignin)\s*\(")  # these can assign to anything
_HARMLESS = ("define_constants", "end", "endfunction")
_HEADING = "%column_names%"


class Statement(NamedTuple):
    text: str
    line: int
    heading: tuple[str, ...]  # the names in a `%column_names%` comment before it


class Matrix(NamedTuple):
    """What is between the brackets."""

    text: str
    place: str
    heading: tuple[str, ...]

    def cells(self) -> list[list[str]]:
        rows = (row.replace(",", " ").split() for row in re.split(r"[;\n]", self.text))
        return [row for row in rows if row]

    def numbers(self) -> list[list[float]]:
        rows = self.cells()
        for number, row in enumerate(rows, 1):
            if odd := next((cell for cell in row if not _NUMBER.fullmatch(cell)), None):
                raise SourceError(f"{self.place}, row {number}: {shown(odd)} is not a plain number")
            if len(row) != len(rows[0]):
                raise SourceError(
                    f"{self.place}, row {number} has {len(row)} values, and row 1 {len(rows[0])}"
                )
        return [[float(cell.lower().replace("d", "e")) for cell in row] for row in rows]


def read_matrices(text: str, name: str, matters: Callable[[str], bool]) -> dict[str, Matrix]:
    """The result's matrices, by field. Code that could change one that `matters` is refused."""
    result = "mpc"
    matrices = {}
    for index, statement in enumerate(_statements(text, name)):
        function = _FUNCTION.match(statement.text)
        if statement.text == "return" or (function and index > 0):
            break
        if function:
            result = function[1] or function[2] or result
        elif statement.text not in _HARMLESS:
            assignment = _ASSIGNMENT.fullmatch(statement.text)
            if assignment is None or re.match(r"(if|for|while|switch)\b", statement.text):
                raise _code(statement, name)
            if _EVALUATION.search(statement.text):
                raise _code(statement, name)
            target = assignment[1].removeprefix(f"{result}.")
            if target.isidentifier() and target != result and (matrix := _MATRIX.fullmatch(assignment[2])):
                matrices[target] = Matrix(matrix[1], f"{name}, {shown(assignment[1])}", statement.heading)
            elif any(word == result or matters(word) for word in _assigned(assignment[1], result)):
                raise _code(statement, name)
    return matrices


def _assigned(target: str, result: str) -> list[str]:
    """The variables, or the result's fields, on the left of an assignment."""
    return re.findall(rf"(?<![\w.])(?:{result}\.)?(\w+)", re.sub(r"\(.*\)", "", target, flags=re.DOTALL))


def _code(statement: Statement, name: str) -> SourceError:
    return SourceError(
        f"{name}, line {statement.line}: {shown(statement.text)} is code that may change the case's tables, "
        "and code is never run; in MATLAB or Octave, savecase('plain.m', loadcase(FILE)) writes them out"
    )


def _statements(text: str, name: str) -> Iterator[Statement]:
    pieces: list[str] = []
    heading: tuple[str, ...] = ()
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
                yield Statement("".join(pieces).strip(), first, heading)
                heading = ()
            pieces = []
        elif kind == "continued" and pieces:
            pieces.append(" ")
        elif kind not in ("block", "comment", "continued") and (pieces or piece[0].strip()):
            first = first if pieces else line
            pieces.append(piece[0])
        line += piece[0].count("\n")
    if pieces:
        raise SourceError(
            f"{name}, line {first}: its brackets do not match; the file may have been cut short"
        )
