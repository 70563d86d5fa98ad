"""A solver-neutral linear model, and a builder that lets a formulation read like its mathematics."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from fairmend.compiler.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class LinearModel:
    """Minimise `cost · x` with `row_lower ≤ matrix @ x ≤ row_upper` and `lower ≤ x ≤ upper`."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Mask
    matrix: sparse.csc_array
    row_lower: Floats
    row_upper: Floats


class ModelBuilder:
    """Collects families of columns, rows and terms. Arguments broadcast against each other."""

    def __init__(self) -> None:
        self._columns: list[list[Floats]] = []
        self._rows: list[list[Floats]] = []
        self._terms: list[list[Floats]] = []
        self._width = self._height = 0

    def columns(
        self,
        shape: int | tuple[int, ...],
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        cost: ArrayLike = 0.0,
        integer: bool = False,
    ) -> Ints:
        """Add an array of columns, and return their indices in the same shape."""
        indices = _indices(self._width, shape)
        self._width += indices.size
        self._columns.append(_flat(indices, cost, lower, upper, integer)[1:])
        return indices

    def rows(
        self, shape: int | tuple[int, ...], *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> Ints:
        """Add an array of empty rows, and return their indices in the same shape."""
        indices = _indices(self._height, shape)
        self._height += indices.size
        self._rows.append(_flat(indices, lower, upper)[1:])
        return indices

    def add(self, rows: ArrayLike, columns: ArrayLike, coefficients: ArrayLike = 1.0) -> None:
        """Add `coefficient × column` to each row. Repeated terms add up."""
        self._terms.append(_flat(rows, columns, coefficients))

    def build(self) -> LinearModel:
        cost, lower, upper, integer = _joined(self._columns, 4)
        row_lower, row_upper = _joined(self._rows, 2)
        rows, columns, coefficients = _joined(self._terms, 3)
        places = rows.astype(np.int32), columns.astype(np.int32)
        matrix = sparse.csc_array((coefficients, places), shape=(self._height, self._width))
        matrix.eliminate_zeros()
        return LinearModel(cost, lower, upper, integer.astype(bool), matrix, row_lower, row_upper)


def _indices(first: int, shape: int | tuple[int, ...]) -> Ints:
    return (first + np.arange(int(np.prod(shape)), dtype=np.int64)).reshape(shape)


def _flat(*arrays: ArrayLike) -> list[Floats]:
    return [np.asarray(array, np.float64).ravel() for array in np.broadcast_arrays(*arrays)]


def _joined(families: list[list[Floats]], fields: int) -> list[Floats]:
    return [np.concatenate([np.empty(0), *(family[i] for family in families)]) for i in range(fields)]
