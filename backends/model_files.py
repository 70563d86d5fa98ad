"""A model as the text of an LP or MPS file, in the part of each format that all readers agree on.

Solvers' own writers use their own dialects: CBC takes HiGHS's `bin` for a column, and so drops the integers.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import sparse

from fairmend.backends.contract import RangeError
from fairmend.compiler.arrays import Floats
from fairmend.compiler.linear_model import LinearModel, ModelBuilder

FileKind = Literal["lp", "mps"]

_DROPPED = 1e-9  # HiGHS reads a coefficient this small as 0
_REFUSED = 1e15  # and refuses one this large
_COMMENT_WIDTH = 250  # some readers take no line over 255 characters
_TERMS_ON_A_LINE = 4
_RELATIONS = {"E": "=", "G": ">=", "L": "<="}


@dataclass(frozen=True, eq=False)
class _Rows:
    """Rows with one side each, since readers disagree about ranges and free rows."""

    matrix: sparse.csr_array
    sense: list[str]  # E, G or L, as in MPS
    right: Floats


def model_text(
    model: LinearModel, kind: FileKind, names: Mapping[int, str], aim: str, notes: Sequence[str]
) -> str:
    """A file that finds the most of `aim`, which is the negated cost. Columns without a name are numbered."""
    sizes = np.abs(model.matrix.data)
    if ((sizes <= _DROPPED) | (sizes >= _REFUSED)).any():
        raise RangeError
    if not model.cost.size:
        model = _placeholder()
    columns = [names.get(column, f"x{column}") for column in range(model.cost.size)]
    if kind == "lp":
        comments = [f"\\ {note}" for note in (f"Maximises {aim}.", *notes)]
        body = _lp_lines(model, columns)
    else:
        sign = "MPS has no agreed way to maximise, so change the sign of the optimum."
        comments = [f"* {note}" for note in (f"Minimises the negative of {aim}.", sign, *notes)]
        body = _mps_lines(model, columns)
    return "\n".join([*(comment[:_COMMENT_WIDTH] for comment in comments), *body, ""])


def _placeholder() -> LinearModel:
    """GLPK reads no model without a column."""
    builder = ModelBuilder()
    builder.columns(1, upper=0)
    return builder.build()


def _one_sided(model: LinearModel) -> _Rows:
    matrix = sparse.csr_array(model.matrix)
    lower = model.row_lower
    upper = model.row_upper
    needed = (np.diff(matrix.indptr) > 0) | (lower > 0) | (upper < 0)
    equal = np.flatnonzero(needed & (lower == upper))
    at_least = np.flatnonzero(needed & (lower != upper) & np.isfinite(lower))
    at_most = np.flatnonzero(needed & (lower != upper) & np.isfinite(upper))
    sense = ["E"] * len(equal) + ["G"] * len(at_least) + ["L"] * len(at_most)
    if not sense:  # GLPK reads no model without a row
        return _Rows(sparse.csr_array((1, model.cost.size)), ["E"], np.zeros(1))
    right = np.concatenate([lower[equal], lower[at_least], upper[at_most]])
    return _Rows(matrix[np.concatenate([equal, at_least, at_most])], sense, right)


def _entries(matrix: sparse.csr_array | sparse.csc_array, index: int) -> list[tuple[int, float]]:
    """The places and values in one row of a CSR matrix, or one column of a CSC matrix."""
    span = slice(matrix.indptr[index], matrix.indptr[index + 1])
    return list(zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True))


def _number(value: float) -> str:
    """The shortest text that reads back exactly, and never -0."""
    return repr(float(value) + 0.0).removesuffix(".0")


def _lp_lines(model: LinearModel, columns: Sequence[str]) -> Iterator[str]:
    rows = _one_sided(model)
    in_no_row = np.bincount(rows.matrix.indices, minlength=len(columns)) == 0
    listed = np.flatnonzero((model.cost != 0) | in_no_row)  # CBC knows only the columns that it has met
    yield "Maximize"
    yield f" obj: {_lp_sum([(column, -model.cost[column]) for column in listed.tolist()], columns)}"
    yield "Subject To"
    for row, sense in enumerate(rows.sense):
        left = _lp_sum(_entries(rows.matrix, row), columns)
        yield f" r{row}: {left} {_RELATIONS[sense]} {_number(rows.right[row])}"
    yield "Bounds"
    for name, lower, upper in zip(columns, model.lower, model.upper, strict=True):
        yield _lp_bounds(name, lower, upper)
    if model.integer.any():
        yield "Generals"
        yield from (f" {columns[column]}" for column in np.flatnonzero(model.integer).tolist())
    yield "End"


def _lp_sum(entries: Sequence[tuple[int, float]], columns: Sequence[str]) -> str:
    terms = [
        f"{'-' if value < 0 else '+'} {_number(abs(value))} {columns[column]}"
        for column, value in entries or [(0, 0.0)]
    ]
    firsts = range(0, len(terms), _TERMS_ON_A_LINE)
    return "\n  ".join(" ".join(terms[first : first + _TERMS_ON_A_LINE]) for first in firsts)


def _lp_bounds(name: str, lower: float, upper: float) -> str:
    if lower == upper:
        return f" {name} = {_number(lower)}"
    if math.isfinite(upper):
        return f" {_number(lower)} <= {name} <= {_number(upper)}"
    return f" {name} >= {_number(lower)}" if math.isfinite(lower) else f" {name} free"


def _mps_lines(model: LinearModel, columns: Sequence[str]) -> Iterator[str]:
    """There is no OBJSENSE section, which GLPK refuses and CBC ignores."""
    rows = _one_sided(model)
    yield "NAME fairmend FREE"  # without the last word, CBC guesses at fixed columns
    yield "ROWS"
    yield " N obj"
    yield from (f" {sense} r{row}" for row, sense in enumerate(rows.sense))
    yield "COLUMNS"
    yield from _mps_columns(model, sparse.csc_array(rows.matrix), columns)
    yield "RHS"
    yield from (f" rhs r{row} {_number(rows.right[row])}" for row in np.flatnonzero(rows.right))
    yield "BOUNDS"
    for name, lower, upper in zip(columns, model.lower, model.upper, strict=True):
        yield from _mps_bounds(name, lower, upper)
    yield "ENDATA"


def _mps_columns(model: LinearModel, matrix: sparse.csc_array, columns: Sequence[str]) -> Iterator[str]:
    for column in np.flatnonzero(~model.integer).tolist():
        yield from _mps_column(columns[column], model.cost[column], _entries(matrix, column))
    if model.integer.any():
        yield " first 'MARKER' 'INTORG'"
        for column in np.flatnonzero(model.integer).tolist():
            yield from _mps_column(columns[column], model.cost[column], _entries(matrix, column))
        yield " last 'MARKER' 'INTEND'"


def _mps_column(name: str, cost: float, entries: Sequence[tuple[int, float]]) -> Iterator[str]:
    if cost or not entries:
        yield f" {name} obj {_number(cost)}"
    yield from (f" {name} r{row} {_number(value)}" for row, value in entries)


def _mps_bounds(name: str, lower: float, upper: float) -> Iterator[str]:
    """The upper bound is always stated, since readers give an integer column different ones."""
    if lower == upper:
        yield f" FX bound {name} {_number(lower)}"
        return
    if lower:
        yield f" LO bound {name} {_number(lower)}" if math.isfinite(lower) else f" MI bound {name}"
    yield f" UP bound {name} {_number(upper)}" if math.isfinite(upper) else f" PL bound {name}"
