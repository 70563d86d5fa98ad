"""A model as the text of an LP or MPS file, for other solvers."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import highspy
import numpy as np
from scipy import sparse

from fairmend.backends.highs import RangeError, load
from fairmend.compiler.linear_model import LinearModel
from fairmend.dsl.errors import FairmendError

FileKind = Literal["lp", "mps"]

_DROPPED = 1e-9  # HiGHS reads a coefficient this small as 0
_COMMENT = {"lp": "\\", "mps": "*"}
_COMMENT_WIDTH = 250  # some readers take no line over 255 characters


def maximising_text(
    model: LinearModel, kind: FileKind, names: Mapping[int, str], notes: Sequence[str]
) -> str:
    """A file that maximises the negated cost. Columns without a name are numbered; each note is one line."""
    if np.abs(model.matrix.data).min(initial=1) <= _DROPPED:
        raise RangeError
    highs = load(replace(_without_idle_rows(model), cost=0.0 - model.cost))
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    lp = highs.getLp()
    lp.model_name_ = "fairmend"
    lp.col_names_ = [names.get(column, f"x{column}") for column in range(lp.num_col_)]
    lp.row_names_ = [f"r{row}" for row in range(lp.num_row_)]
    highs.passModel(lp)
    with tempfile.TemporaryDirectory() as folder:  # HiGHS writes only to files
        path = Path(folder, f"model.{kind}")
        if highs.writeModel(str(path)) == highspy.HighsStatus.kError:
            raise FairmendError(f"the model could not be written to the temporary folder {folder}")
        text = path.read_text(encoding="ascii")
    return "".join(f"{_COMMENT[kind]} {note[:_COMMENT_WIDTH]}\n" for note in notes) + text


def _without_idle_rows(model: LinearModel) -> LinearModel:
    """Readers disagree about rows with no terms or no bounds."""
    rows = sparse.csr_array(model.matrix)
    bounded = np.isfinite(model.row_lower) | np.isfinite(model.row_upper)
    keep = np.where(np.diff(rows.indptr) > 0, bounded, (model.row_lower > 0) | (model.row_upper < 0))
    matrix = sparse.csc_array(rows[keep])
    return replace(model, matrix=matrix, row_lower=model.row_lower[keep], row_upper=model.row_upper[keep])
