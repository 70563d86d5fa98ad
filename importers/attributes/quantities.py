"""Quantities from formulas, the fields that each link offers them, and its capacity."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from fairmend.dsl.wording import counted, some
from fairmend.importers.attributes import unused
from fairmend.importers.attributes.hazards import Exposure
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import is_none, seconds_per
from fairmend.importers.tables import expressions, fields
from fairmend.importers.tables.cells import is_blank
from fairmend.importers.tables.crs import Crs
from fairmend.importers.tables.layer import Dataset, Floats, Layer
from fairmend.importers.tables.table import Table, fold
from fairmend.importers.topology.graph import Topology

LENGTH = "length_m"
_WITH_UNIT = re.compile(r'(.*[\w)"]\s+|.*[)"]|\s*[0-9.]+)([A-Za-z]+)\s*', re.DOTALL)


def amounts(expression: str, table: Table, option: str, *, counts: bool = False) -> list[float]:
    """An expression's values, none of which may be blank or negative. `counts` is as for `Table.numbers`."""
    is_count = counts and expression in table.columns
    values = (
        table.numbers(expression, counts=True) if is_count else expressions.numbers(expression, table, option)
    )
    read = expressions.fields(expression, table, option)
    if None in values:
        row = values.index(None)
        blank = next((c for c in sorted(read) if table.numbers(c, lenient=True)[row] is None), "FIELD")
        raise SourceError(
            f"{option} {shown(expression)} has no value for {table.place(row, read)} "
            f"({values.count(None):,} in all), where a field is blank; "
            f"give a default, as in {_with_default(blank, expression)}"
        )
    return _not_negative([value or 0.0 for value in values], table, f"{option} {shown(expression)}", read)


def finite_amounts(expression: str, table: Table, option: str) -> list[float]:
    values = amounts(expression, table, option)
    if math.inf in values:
        place = expressions.place(expression, table, option, values.index(math.inf))
        raise SourceError(f"{place}: {option} {shown(expression)} is infinite")
    return values


def _with_default(column: str, expression: str = "") -> str:
    name = expressions.spelled(column)
    return f"coalesce(number({name}), 1)" if "number(" in expression.casefold() else f"coalesce({name}, 1)"


def split_unit(option: str, table: Table) -> tuple[str, int | None]:
    """The formula in `4h` or `length_m / 50 min`, and the seconds in the unit that it ends with, if any."""
    match = _WITH_UNIT.fullmatch(option)
    is_field = option.strip().casefold() in map(str.casefold, table.columns)
    seconds = seconds_per(match[2]) if match and not is_field else None
    return (match[1].strip(), seconds) if match and seconds else (option, None)


def _not_negative(values: list[float], table: Table, what: str, read: Iterable[str] = ()) -> list[float]:
    for row, value in enumerate(values):
        if not value >= 0:
            raise SourceError(f"{table.place(row, read)}: {what} is {value:g}, and must be 0 or more")
    return values


class LinkFields:
    """The fields of each edge's row, with the edge's own true length as `length_m`, and its `hazard`."""

    noun = "link"

    def __init__(self, links: Layer, topology: Topology, crs: Crs, exposure: Exposure | None) -> None:
        self.exposure = exposure
        self.links = links
        self.topology = topology
        self.crs = crs
        self.rows = [edge.row for edge in topology.edges]

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def source(self) -> Table:
        return self.links.table

    @cached_property
    def lengths(self) -> list[float]:
        return list(self.topology.lengths(self.crs).tolist())

    def reads(self, expression: str, option: str) -> set[str]:
        """The fields that an expression reads."""
        source = self._own
        probe = replace(source, columns={**source.columns, **dict.fromkeys(self._measures, ())})
        return expressions.fields(expression, probe, option)

    def table(self, expression: str, option: str) -> Table:
        """One row for each edge."""
        table = self._own.select(self.rows)
        wanted = self.reads(expression, option).intersection(self._measures)
        added = {name: self._measure(name, option) for name in wanted}
        return replace(table, columns={**table.columns, **added})

    def under(self, exposure: Exposure) -> LinkFields:
        return LinkFields(self.links, self.topology, self.crs, exposure)

    @cached_property
    def _sampled(self) -> Mapping[str, Floats]:
        return self.exposure.fields if self.exposure else {}

    @cached_property
    def _own(self) -> Table:
        """The source's fields, but for those that a hazard's values hide."""
        source = self.links.table
        return replace(
            source, columns={c: cells for c, cells in source.columns.items() if fold(c) not in self._sampled}
        )

    @cached_property
    def _measures(self) -> list[str]:
        """The fields that each edge has for itself."""
        return [*(name for name in (LENGTH, "length") if self._own.find(name) is None), *self._sampled]

    def _measure(self, name: str, option: str) -> list[float | None]:
        if name in self._sampled:
            values = self._sampled[name].tolist()
        else:
            self.crs.require_measure(f"the length in {option}", self.links.name)
            values = self.lengths
        return [None if math.isnan(value) else value for value in values]

    def additive(self, expression: str, option: str, edges: list[int], log: ImportLog) -> list[float]:
        """For these edges, a finite quantity that adds up along a line, as work and time do."""
        values = finite_amounts(expression, self.table(expression, option).select(edges), option)
        parts = self.parts(expression, option, edges, log)
        return [value * part for value, part in zip(values, parts, strict=True)]

    def parts(self, expression: str, option: str, chosen: Sequence[int], log: ImportLog) -> list[float]:
        """A field speaks of its whole line, so the chosen edges of one line share it by their lengths."""
        read = self.reads(expression, option)
        rows = [self.rows[edge] for edge in chosen]
        if not read or not read <= self._own.columns.keys() or len(set(rows)) == len(rows):
            return [1.0] * len(rows)
        lengths = [self.lengths[edge] for edge in chosen]
        total = np.bincount(rows, lengths).tolist()
        log.say("used", f"{shown(expression)} of a line that was split, shared among its links by length")
        return [
            length / total[row] if total[row] > 0 else 1.0 for length, row in zip(lengths, rows, strict=True)
        ]


def capacities(dataset: Dataset, link_fields: LinkFields, option: str | None, log: ImportLog) -> list[float]:
    if option is not None and not is_none(option):
        log.say("used", f"{shown(option)} for capacity")
        return amounts(option, link_fields.table(option, "--capacity"), "--capacity")
    expression = None if option else dataset.capacity or _capacity_column(dataset, log)
    if expression is None:
        log.say("used", "no limit on capacity (--capacity)")
        return [math.inf] * len(link_fields.rows)
    table = link_fields.table(expression, "--capacity")
    try:
        values = expressions.numbers(expression, table, "--capacity")
    except SourceError as error:
        raise SourceError(f"{error}; --capacity takes another field, a formula, or `none`") from error
    log.say("used", f"{shown(expression)} for capacity")
    if blank := [table.row(row) for row, value in enumerate(values) if value is None]:
        _refuse_failures(expression, table)
        log.warn(
            f"no capacity is given for {counted(len(blank), 'link')} ({some(blank)}), which therefore have "
            f"no limit; --capacity sets a default, as in coalesce({as_formula(expression, table)}, 1)"
        )
    return _not_negative([math.inf if value is None else value for value in values], table, "the capacity")


def as_formula(expression: str, table: Table) -> str:
    """An expression as a part of another, where a field's bare name may need quotes."""
    return expressions.spelled(expression) if expression in table.columns else expression


def _refuse_failures(expression: str, table: Table) -> None:
    """`#N/A` is a blank, but one that says a value was sought and not found."""
    for column in sorted(expressions.fields(expression, table, "--capacity")):
        if failed := table.failures(column):
            row = failed[0]
            raise SourceError(
                f"{table.place(row)}: {shown(table.columns[column][row])} in {shown(column)} is a formula "
                "that failed; empty the cell for no limit, or give --capacity a default, "
                f"as in {_with_default(column)}"
            )


def _capacity_column(dataset: Dataset, log: ImportLog) -> str | None:
    table = dataset.links.table
    column = table.find(*fields.CAPACITY)
    if column is None:
        unused.warn_if_resembling(table, fields.LIKE_CAPACITY, "--capacity", log)
        return None
    filled = sum(not is_blank(cell) for cell in table.columns[column])
    if table.find("highway") and 2 * filled < len(table):  # in OpenStreetMap it counts parking spaces
        log.say("dropped", f"the field {shown(column)}, which is blank on most lines")
        return None
    return column
