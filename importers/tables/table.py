"""A table of named columns, whichever kind of file it came from."""

from __future__ import annotations

import difflib
import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

from fairmend.dsl.wording import some
from fairmend.importers.log import SourceError, shown
from fairmend.importers.tables import numerals
from fairmend.importers.tables.cells import (
    Cell,
    Uncalculated,
    as_text,
    failures_among,
    is_blank,
    without_blanks,
)
from fairmend.importers.tables.speeds import speed_limit

_NO_LIMIT = frozenset({"inf", "infinity", "unlimited"})
_COORDINATE = re.compile(
    r".*(?:lon|long|lng|lat|longitude|latitude|easting|northing)|(?:point)?[xy](?:coord)?"
)
_DEGREES = frozenset({"lon", "long", "lng", "lat", "longitude", "latitude"})
_LABEL = re.compile(r"(?:.*[ _])?(?:id|name|code|node|version|from|to)", re.IGNORECASE)
_IN_DOUBT = "?"  # as a decimal mark: the signs disagree


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """A header without the case, spaces and punctuation in which its spellings differ."""
    return "".join(c for c in unicodedata.normalize("NFKC", name).casefold() if c.isalnum())


class Place(NamedTuple):
    file: str
    row: str  # as in `line 4`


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
    aliases: Mapping[str, str] = field(default_factory=dict)  # folded names that columns also go by
    serial: str | None = None  # a key that only numbers the rows, as a GeoPackage's `fid` does
    origins: Sequence[Table] = field(default=(), repr=False, compare=False)  # each row's table as read
    places: Sequence[Place] = field(default=(), repr=False)  # where `rows` would not lead a user to them
    borrowed: Mapping[str, Sequence[Place]] = field(default_factory=dict, repr=False)  # other files' columns

    @classmethod
    def of_records(
        cls, name: str, records: Sequence[Mapping[str, Cell]], unit: str, rows: Sequence[int] | None = None
    ) -> Table:
        fields = dict.fromkeys(key for record in records for key in record)
        columns = {key: [record.get(key) for record in records] for key in fields}
        return cls(name, columns, range(1, len(records) + 1) if rows is None else rows, unit)

    def __len__(self) -> int:
        return len(self.rows)

    def place_of(self, index: int) -> Place:
        return self.places[index] if self.places else Place(self.name, f"{self.unit} {self.rows[index]}")

    def row(self, index: int) -> str:
        file, row = self.place_of(index)
        return row if file == self.name else f"{row} of {file}"

    def place(self, index: int, columns: Iterable[str] = ()) -> str:
        """Where a row stands, or rather its cells in these columns if another file gave them."""
        given = sorted(
            self.borrowed.keys() & columns, key=lambda c: (not is_blank(self.columns[c][index]), c)
        )
        return ", ".join(self.borrowed[given[0]][index] if given else self.place_of(index))

    def find(self, *names: str) -> str | None:
        """The column that goes by the first of these names that any does, in whatever case and spacing."""
        for name in names:
            if name in self.columns:
                return name
            matches = [column for column in self.columns if fold(column) == fold(name) != ""]
            if matches:
                return matches[0]
            if self.aliases.get(fold(name)) in self.columns:
                return self.aliases[fold(name)]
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

    def is_calculated(self, column: str) -> bool:
        return Uncalculated not in set(map(type, self.columns[column]))

    def failures(self, column: str) -> list[int]:
        """The rows in which a spreadsheet's formula failed."""
        cells = self.columns[column]
        failed = failures_among(cells)
        return [row for row, cell in enumerate(cells) if cell in failed] if failed else []

    def cells(self, column: str) -> Sequence[Cell]:
        """A column whose values are needed."""
        cells = self.columns[column]
        if not self.is_calculated(column):
            index = list(map(type, cells)).index(Uncalculated)
            raise SourceError(
                f"{self.place(index, [column])}: the formula {shown(cells[index])} in {shown(column)} "
                "has no stored value; open the workbook in a spreadsheet program, and save it again"
            )
        return cells

    def texts(self, column: str) -> list[str]:
        """A column as it is written."""
        return [cell.strip() if type(cell) is str else as_text(cell) for cell in self.cells(column)]

    def filled(self, column: str) -> list[str]:
        """A column as text, with every kind of blank empty."""
        return without_blanks(self.texts(column))

    def numbers(self, column: str, *, lenient: bool = False, counts: bool = False) -> list[float | None]:
        """A column as numbers, None where blank. Other text is an error, or None if `lenient`.

        `counts` are whole, so a mark that nothing else explains groups their thousands.
        """
        marks: dict[int, str | None] = {}
        is_speed = fold(column) == "maxspeed"  # in OpenStreetMap it may be `30 mph`, or a word
        values = []
        for index, cell in enumerate(self.cells(column)):
            if not isinstance(cell, str):
                value = None if cell is None else _as_float(cell)
            elif cell.isdecimal():
                value = float(cell)
            elif not _is_marked(cell):
                value = math.inf if cell.strip().casefold() in _NO_LIMIT else numerals.parse(cell, ".")
            else:
                origin = self.origins[index] if self.origins else self
                if id(origin) not in marks:
                    marks[id(origin)] = (origin if origin.find(column) else self)._decimal_mark(column)
                mark = marks[id(origin)] or origin._usual_mark(cell)
                if mark == _IN_DOUBT:
                    value = self._by_either_mark(cell, column, index, counts=counts)
                else:
                    value = numerals.parse(cell, mark)
            if value is None and is_speed:
                value = speed_limit(cell)
            elif value is None and not lenient and not is_blank(cell):
                place = self.place(index, [column])
                raise SourceError(f"{place}: {shown(cell)} in {shown(column)} is not a number")
            values.append(value)
        return values

    def select(self, indices: Iterable[int]) -> Table:
        chosen = list(indices)
        columns = {name: [cells[i] for i in chosen] for name, cells in self.columns.items()}
        origins = [self.origins[i] for i in chosen] if self.origins else [self] * len(chosen)
        return replace(
            self,
            columns=columns,
            rows=[self.rows[i] for i in chosen],
            origins=origins,
            places=[self.places[i] for i in chosen] if self.places else (),
            borrowed={name: [places[i] for i in chosen] for name, places in self.borrowed.items()},
        )

    def _decimal_mark(self, name: str) -> str | None:
        """By the column's own numbers, or else by the user's word, or else by the other columns."""
        column = self.require(name)
        own = self._evident_mark(column)
        if own is None and fold(column) in _DEGREES:  # which have no thousands
            return "," if any("," in as_text(cell) for cell in self.columns[column]) else "."
        if own or self.decimal:
            return own or self.decimal
        evident = {
            c: mark for c in self.columns if not _LABEL.fullmatch(c) and (mark := self._evident_mark(c))
        }
        if self.delimiter == ";" and evident and not _COORDINATE.fullmatch(fold(column)):
            # Coordinates are pasted with their points into tables that otherwise have decimal commas.
            evident = {c: m for c, m in evident.items() if m == "," or not _COORDINATE.fullmatch(fold(c))}
            if not evident:
                return _IN_DOUBT
        others = set(evident.values())
        return others.pop() if len(others) == 1 else None

    def _evident_mark(self, column: str) -> str | None:
        return numerals.evident_mark(cell for cell in self.columns[column] if isinstance(cell, str))

    def _usual_mark(self, text: str) -> str:
        """Semicolons go with decimal commas; otherwise a point is a point."""
        usual = "," if self.delimiter == ";" else "."
        return usual if usual in text else _IN_DOUBT

    def _by_either_mark(self, text: str, column: str, index: int, *, counts: bool) -> float | None:
        readings = {value for mark in ".," if (value := numerals.parse(text, mark)) is not None}
        if len(readings) > 1 and not counts:
            raise SourceError(
                f"{self.place(index, [column])}: {shown(text)} in {shown(column)} is ambiguous, since its "
                "mark may be a decimal mark or group thousands; "
                "give --decimal comma or --decimal point"
            )
        return max(readings, default=None)


def _is_marked(text: str) -> bool:
    return "." in text or "," in text or "\uff0e" in text or "\uff0c" in text


def _as_float(number: float) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf
