"""The tables that a MATLAB function writes out, in the units to which it converts them. No code is run."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from fairmend.importers.formats import matlab_arithmetic as arithmetic
from fairmend.importers.formats.matlab_arithmetic import NotArithmeticError, Value, Variables
from fairmend.importers.formats.matlab_statements import Statement, cells_of, rows_of, statements
from fairmend.importers.formats.matpower_columns import INDEX_FUNCTIONS
from fairmend.importers.log import SourceError, shown
from fairmend.importers.tables.layer import Floats

_FUNCTION = re.compile(r"function\b\s*(?:(\w+)\s*=|\[\s*(\w+)\s*\]\s*=)?")
_ASSIGNMENT = re.compile(r"([\w\s.,:()\[\]{}~+*/'-]+?)\s*=(?!=)\s*(.*)", re.DOTALL)
_MATRIX = re.compile(r"\[([^\[\]]*)\]")
_NAMES = re.compile(r"\[([\w\s,~]*)\]")
_NUMBER = re.compile(rf"[+-]?{arithmetic.NUMERAL}")
_EVALUATION = re.compile(r"\b(eval|evalc|evalin|feval|assignin)\s*\(")  # these can assign to anything
_CONTROL = re.compile(r"(if|else|elseif|for|parfor|while|do|switch|try|unwind_protect|spmd|function)\b")


@dataclass(frozen=True, slots=True)
class Matrix:
    """`values` has no columns in a table that does not matter."""

    file: str
    name: str
    statement: Statement
    values: Floats
    scaled_at: tuple[int, ...] = ()  # the lines that convert its columns

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.statement.line}, {shown(self.name)}"

    def line(self, row: int) -> int:
        """Rows count from 1."""
        return self.statement.row_lines[row - 1]

    def place_of(self, row: int) -> str:
        return f"{self.file}, line {self.line(row)}, {shown(self.name)} row {row}"


def read_matrices(text: str, name: str, matters: Callable[[str], bool]) -> dict[str, Matrix]:
    """The result's matrices, by field. Other code that could change one that `matters` is refused."""
    case = _Case(name, matters)
    pending = statements(text, name)
    for index, statement in enumerate(pending):
        function = _FUNCTION.match(statement.text)
        if statement.text == "return" or (function and index > 0):
            break
        try:
            if function:
                case.result = function[1] or function[2] or case.result
            elif _CONTROL.match(statement.text):
                _skip_block(statement, pending, case.variables)
            else:
                case.read(statement)
        except NotArithmeticError:
            raise SourceError(
                f"{name}, line {statement.line}: {shown(statement.text)} is code that may change the case's "
                f"tables, and code is never run; {_advice(name)}"
            ) from None
    return case.tables()


@dataclass(slots=True)
class _Case:
    """What the statements so far have set."""

    file: str
    matters: Callable[[str], bool]
    result: str = "mpc"
    variables: dict[str, Value | None] = field(default_factory=dict)
    matrices: dict[str, Matrix] = field(default_factory=dict)

    def tables(self) -> dict[str, Matrix]:
        """The first version of the format has plain variables where the second has fields."""
        prefix = f"{self.result}."
        fields = {n.removeprefix(prefix): m for n, m in self.matrices.items() if n.startswith(prefix)}
        return {name: matrix for name, matrix in self.matrices.items() if "." not in name} | fields

    def read(self, statement: Statement) -> None:
        if statement.text == "define_constants":
            for constants in INDEX_FUNCTIONS.values():
                self.variables.update(constants)
        elif statement.text not in ("end", "endfunction"):
            assignment = _ASSIGNMENT.fullmatch(statement.text)
            if assignment is None or _EVALUATION.search(statement.text):
                raise NotArithmeticError
            self._assign(assignment[1], assignment[2], statement)

    def _assign(self, target: str, source: str, statement: Statement) -> None:
        is_whole = self._field(target).isidentifier() and target != self.result
        assigned = _assigned(target)
        if is_whole and (matrix := _MATRIX.fullmatch(source)):
            self._write_out(target, rows_of(matrix[1]), statement)
        elif any(name == self.result or self.matters(self._field(name)) for name in assigned):
            self._scale(target, source, statement)
        else:
            known = self._constants(target, source, is_whole=is_whole)
            self.variables.update(dict.fromkeys(assigned) | known)

    def _write_out(self, name: str, rows: list[str], statement: Statement) -> None:
        matrix = Matrix(self.file, name, statement, np.empty((len(rows), 0)))
        if rows and self.matters(self._field(name)):
            matrix = replace(matrix, values=_numbers(rows, matrix, self.variables))
        self.matrices[name] = matrix
        self.variables[name] = matrix.values

    def _scale(self, target: str, source: str, statement: Statement) -> None:
        table, columns = arithmetic.whole_columns(target, self.variables)
        scaled = arithmetic.value_of(source, self.variables)
        if isinstance(scaled, float) or scaled.shape != (len(table), len(columns)):
            raise NotArithmeticError
        if (np.isfinite(table[:, columns]) & ~np.isfinite(scaled)).any():
            raise NotArithmeticError
        rounded = [float(f"{value:.15g}") for value in scaled.flat]  # or 70 * 1e-3 would not be 0.07
        table[:, columns] = np.reshape(rounded, scaled.shape)
        name = _assigned(target)[0]
        matrix = self.matrices[name]
        self.matrices[name] = replace(matrix, scaled_at=(*matrix.scaled_at, statement.line))

    def _constants(self, target: str, source: str, *, is_whole: bool) -> dict[str, float]:
        """Those that an assignment is known to set. Any other is an error only where a table needs it."""
        indices = INDEX_FUNCTIONS.get(source.removesuffix("()"))
        if indices and (names := _NAMES.fullmatch(target)):
            return dict(zip(names[1].replace(",", " ").split(), indices.values(), strict=False))
        with suppress(NotArithmeticError):
            return {target: arithmetic.constant(source, self.variables)} if is_whole else {}
        return {}

    def _field(self, name: str) -> str:
        return name.removeprefix(f"{self.result}.")


def _numbers(rows: list[str], matrix: Matrix, variables: Variables) -> Floats:
    numbers: list[list[float]] = []
    for number, row in enumerate(rows, 1):
        place = matrix.place_of(number)
        numbers.append([_number(cell, variables, place, matrix.file) for cell in cells_of(row)])
        if len(numbers[-1]) != len(numbers[0]):
            raise SourceError(f"{place} has {len(numbers[-1])} values, and row 1 {len(numbers[0])}")
    return np.array(numbers)


def _number(cell: str, variables: Variables, place: str, file: str) -> float:
    try:
        return arithmetic.numeral(cell) if _NUMBER.fullmatch(cell) else arithmetic.constant(cell, variables)
    except NotArithmeticError:
        raise SourceError(
            f"{place}: {shown(cell)} is not a number, or arithmetic that gives one; write its value, "
            f"or {_advice(file)}"
        ) from None


def _skip_block(opening: Statement, pending: Iterator[Statement], variables: Variables) -> None:
    """Pass over an `if` that a constant switches off, and that has no other block or branch in it."""
    if not re.match(r"if\b", opening.text) or arithmetic.constant(opening.text[2:], variables) != 0:
        raise NotArithmeticError
    for statement in pending:
        if statement.text in ("end", "endif"):
            return
        if _CONTROL.match(statement.text):
            break
    raise NotArithmeticError


def _assigned(target: str) -> list[str]:
    """The variables on the left of an assignment, each with its first field."""
    depth = 0
    outside = []
    for character in target:
        depth += (character == "(") - (character == ")")
        outside.append("" if depth else character)
    return re.findall(r"(?<![\w.])\w+(?:\.\w+)?", "".join(outside))


def _advice(file: str) -> str:
    return f"in MATLAB or Octave, savecase('plain.m', loadcase('{file}')) writes the tables out"
