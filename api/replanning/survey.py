"""The inspectors' sheets of `--damage`, as the rows of a survey."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Element, Scenario
from fairmend.dsl.names import show, show_some
from fairmend.dsl.resolve.survey import SurveyRow
from fairmend.dsl.wording import some_lines
from fairmend.importers.tables.table import Table
from fairmend.replanning.code_pages import tables_of_names
from fairmend.replanning.columns import columns_of, is_about_damage, is_list, slips, with_units_in_titles
from fairmend.replanning.findings import DATED, VALUED, Findings
from fairmend.replanning.names import Names
from fairmend.replanning.sheet import MOST_TOLD, Row, Sheet, read_each
from fairmend.reports.files.fill_in import ACTUAL_START


@dataclass(frozen=True, slots=True)
class DamageSheets:
    """A `Survey`. A row of a later file replaces that of an earlier one."""

    paths: Sequence[Path]
    dates: str | None
    warn: Callable[[str], None]

    def __call__(self, scenario: Scenario) -> Iterable[SurveyRow]:
        names = Names(scenario)
        rows: dict[Element, SurveyRow] = {}
        for path in self.paths:
            reader = _Reader(scenario, names, self.dates)
            rows |= reader.rows_of(path)
            for warning in some_lines(reader.warnings, MOST_TOLD):
                self.warn(warning)
        return rows.values()


class _Reader:
    """Reads one file, with all its sheets."""

    def __init__(self, scenario: Scenario, names: Names, dates: str | None) -> None:
        self.warnings: list[str] = []
        self._scenario = scenario
        self._names = names
        self._dates = dates
        self._first: dict[Element, Row] = {}

    def rows_of(self, path: Path) -> dict[Element, SurveyRow]:
        tables = self._about_damage(path, tables_of_names(path, self._scenario))
        return {
            row.element: row
            for table in tables
            for row in self._table_rows(path, with_units_in_titles(table))
        }

    def _about_damage(self, path: Path, tables: list[Table]) -> list[Table]:
        named = [table for table in tables if columns_of(table).keys() & {"element", "link", "node", "tail"}]
        if not named:
            listings = "; ".join(f"in {table.name} {table.listing()}" for table in tables[:5])
            raise FairmendError(f"--damage: {path.name} needs a column headed `element`; {listings}")
        surveys = [table for table in named if not table.find(ACTUAL_START)]
        if not surveys:
            raise FairmendError(f"--damage: {path.name} holds work orders; give it as --done")
        chosen = [table for table in surveys if is_about_damage(columns_of(table))] or surveys
        if left := [table.name for table in tables if not any(table is each for each in chosen)]:
            self.warnings.append(f"--damage passes over {show_some(left)}, with no elements and their damage")
        return chosen

    def _table_rows(self, path: Path, table: Table) -> list[SurveyRow]:
        columns = columns_of(table)
        titles = {name: column.title for name, column in columns.items()}
        sheet = Sheet(path, table, titles, self._scenario, self._dates, dated=DATED, valued=VALUED)
        findings = Findings(sheet, columns, self._scenario, self._names)
        read = partial(self._read, findings=findings, names_only=is_list(columns))
        rows = list(filter(None, read_each(sheet.rows, read)))
        lacking = [row.element for row in rows if not row.whole and "work" not in row.options]
        self.warnings += [*slips(table, columns), *findings.lacking_work(lacking), *sheet.warnings]
        return rows

    def _read(self, row: Row, findings: Findings, *, names_only: bool) -> SurveyRow | None:
        """In a sheet of `names_only`, to be named is to be damaged."""
        entry = findings.entry(row)
        column = findings.naming_column(row)
        if not entry.name and findings.is_silent(row):
            return None  # a remark
        found = self._names.seen(entry)
        if not found and entry.name.casefold() in ("total", "totals", "sum"):
            return None
        if len(found) != 1:
            raise row.error(column, self._names.fault(entry, found))
        first = self._first.setdefault(found[0], row)
        if first is not row:
            raise row.error(column, f"{show(entry.name)} is also in {first.seen_from(row)}")
        if findings.is_unseen(row):
            return None
        if findings.is_silent(row) and not names_only:
            advice = "write its `work`, or `whole` or `not inspected` under `status`"
            raise row.error(column, f"this row says nothing of {show(entry.name)}; {advice}")
        return findings.seen(row, found[0])
