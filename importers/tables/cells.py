"""What a cell may hold, and the one notion of a blank."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

Cell = str | float | int | bool | None

_NO_VALUE = frozenset(
    {"", "null", "<null>", "(null)", "[null]", "\\n", "none", "nan", "nat", "na", "<na>", "n/a", "#n/a"}
    | {"-", "--", "\u2013", "\u2014"}
)
BLANKS_OR_NAMES = frozenset({"NA", "Na", "None", "Nan", "Nat", "NAT"})  # Namibia, and some towns

# In several languages, and as LibreOffice writes them. `#12` and `#A` may be names.
_FAILURE = re.compile(r"#[¡¿]?[^\W\d][\w/]*[!?]|#N/?[ABDV]|#Н/Д|#{3,}|Err:\d{3}", re.IGNORECASE)


class Uncalculated(str):
    """A spreadsheet's formula that was saved without its value."""

    __slots__ = ()


class Verbatim(str):
    """A model's own ID. It is never trimmed, since what looks like a space may be a byte of a code page."""

    __slots__ = ()


def is_blank(cell: Cell) -> bool:
    """Whether a cell holds no value, in any of the ways in which exports say so."""
    return cell is None or (isinstance(cell, str) and cell.strip().casefold() in _NO_VALUE)


def without_blanks(texts: Iterable[str]) -> list[str]:
    """Trimmed texts, with every kind of blank empty."""
    return ["" if text.casefold() in _NO_VALUE else text for text in texts]


def failures_among(cells: Iterable[Cell]) -> set[str]:
    """What a spreadsheet shows for formulas that failed, such as `#N/A` and `#REF!`."""
    return {cell for cell in cells if isinstance(cell, str) and cell[:1] in "#E" and _FAILURE.fullmatch(cell)}


def as_text(cell: Cell) -> str:
    """A cell as a name. Whole numbers lose the `.0` that a column of floats gave them."""
    if isinstance(cell, str):
        return str(cell) if isinstance(cell, Verbatim) else cell.strip()
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e18:
        return str(int(cell))
    return "" if cell is None else str(cell)


def plain_cell(value: object) -> Cell:
    """Any library's value as a cell."""
    if value is None or isinstance(value, (str, int)):
        return value
    if hasattr(value, "item") and getattr(value, "ndim", None) == 0:  # a NumPy scalar
        is_narrow = getattr(value, "dtype", None) in ("float32", "float16")
        value = float(str(value)) if is_narrow else value.item()  # widening would make 0.3 into 0.30000001
    if isinstance(value, float):
        return None if math.isnan(value) else value
    if value is None or isinstance(value, int):
        return value
    return str(value)
