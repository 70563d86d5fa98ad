"""A table of named columns, whichever kind of file it came from."""

from __future__ import annotations

import difflib
import math
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from fairmend.dsl.wording import some
from fairmend.importers.log import SourceError, shown
from fairmend.importers.tables import numerals

Cell = str | float | int | bool | None

_NO_VALUE = frozenset({"", "null", "<null>", "none", "nan", "na", "n/a", "#n/a", "-", "\u2013", "\u2014"})
_NO_LIMIT = frozenset({"inf", "infinity", "unlimited"})


def fold(name: str) -> str:
    """A header without the case, spaces and punctuation in which its spellings differ."""
    return "".join(c for c in unicodedata.normalize("NFKC", name).casefold() if c.isalnum())


def is_blank(cell: Cell) -> bool:
    """Whether a cell holds no value, in any of the ways in which exports say so."""
    return cell is None or (isinstance(cell, str) and cell.strip().casefold() in _NO_VALUE)


def as_text(cell: Cell) -> str:
    """A cell as a name. Whole numbers lose the `.0` that a column of floats gave them."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e18:
        return str(int(cell))
    return "" if cell is None else str(cell)


@dataclass(frozen=True, slots=True)
class Table:
    """Columns of equal length. `rows` numbers each row as its file does, for messages."""

    name: str
    columns: Mapping[str, Sequence[Cell]] = field(repr=False)
    rows: Sequence[int] = field(repr=False)
    unit: str = "line"  # what the file calls a row
    decimal: str | None = None  # the decimal mark, where the user gave it
    delimiter: str | None = None
    notes: tuple[str, ...] = ()  # what the reader assumed or skipped

    @classmethod
    def of_records(
        cls, name: str, records: Sequence[Mapping[str, Cell]], unit: str, rows: Sequence[int] | None = None
    ) -> Table:
        fields = dict.fromkeys(key for record in records for key in record)
        columns = {key: [record.get(key) for record in records] for key in fields}
        return cls(name, columns, range(1, len(records) + 1) if rows is None else rows, unit)

    def __len__(self) -> int:
        return len(self.rows)

    def row(self, index: int) -> str:
        return f"{self.unit} {self.rows[index]}"

    def place(self, index: int) -> str:
        return f"{self.name}, {self.row(index)}"

    def find(self, *names: str) -> str | None:
        """The column that goes by the first of these names that any does, in whatever case and spacing."""
        for name in names:
            if name in self.columns:
                return name
            matches = [column for column in self.columns if fold(column) == fold(name) != ""]
            if matches:
                return matches[0]
        return None

    def require(self, name: str, option: str = "") -> str:
        """As `find`, but a missing column is an error that lists those that exist."""
        column = self.find(name)
        if column is not None:
            return column
        close = difflib.get_close_matches(name, list(self.columns), n=1)
        hint = f" (did you mean {shown(close[0])}?)" if close else ""
        raise SourceError(
            f"{option + ': ' if option else ''}{self.name} has no field {shown(name)}{hint}; {self.listing()}"
        )

    def listing(self) -> str:
        return f"its fields are {some(map(shown, self.columns), 200)}" if self.columns else "it has no fields"

    def texts(self, column: str) -> list[str]:
        return [as_text(cell) for cell in self.columns[column]]

    def numbers(self, column: str, *, lenient: bool = False) -> list[float | None]:
        """A column as numbers, None where blank. Other text is an error, or None if `lenient`."""
        mark = self._decimal_mark(column)
        values = []
        for index, cell in enumerate(self.columns[column]):
            value = None if is_blank(cell) else self._number(cell, mark, column, index)
            if value is None and not lenient and not is_blank(cell):
                raise SourceError(f"{self.place(index)}: {shown(cell)} in {shown(column)} is not a number")
            values.append(value)
        return values

    def select(self, indices: Iterable[int]) -> Table:
        chosen = list(indices)
        columns = {name: [cells[i] for i in chosen] for name, cells in self.columns.items()}
        return replace(self, columns=columns, rows=[self.rows[i] for i in chosen])

    def _decimal_mark(self, column: str) -> str | None:
        if self.decimal:
            return self.decimal
        own = numerals.evident_mark(cell for cell in self.columns[column] if isinstance(cell, str))
        if own or not any(isinstance(cell, str) and _is_marked(cell) for cell in self.columns[column]):
            return own or "."
        others = {
            numerals.evident_mark(cell for cell in cells if isinstance(cell, str))
            for cells in self.columns.values()
        } - {None}
        return others.pop() if len(others) == 1 else None

    def _number(self, cell: Cell, mark: str | None, column: str, index: int) -> float | None:
        if not isinstance(cell, str):
            return None if cell is None else _as_float(cell)
        if cell.strip().casefold() in _NO_LIMIT:
            return math.inf
        if mark:
            return numerals.parse(cell, mark)
        # Nothing in the table settles it. Semicolons go with decimal commas; otherwise a point is a point.
        usual = "," if self.delimiter == ";" else "."
        value = numerals.parse(cell, usual)
        other = numerals.parse(cell, "." if usual == "," else ",")
        if value != other and usual not in cell:
            raise SourceError(
                f"{self.place(index)}: {shown(cell)} in {shown(column)} is ambiguous, since its mark may be "
                "a decimal mark or group thousands; give --decimal comma or --decimal point"
            )
        return value


def _is_marked(text: str) -> bool:
    return "." in text or "," in text


def _as_float(number: float) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def plain_cell(value: object) -> Cell:
    """Any library's value as a cell."""
    if isinstance(value, str):
        return value
    if hasattr(value, "item") and getattr(value, "ndim", None) == 0:  # a NumPy scalar
        value = value.item()
    if isinstance(value, float):
        return None if math.isnan(value) else value
    if value is None or isinstance(value, int):
        return value
    return str(value)
