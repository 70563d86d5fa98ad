"""No CSV says which code page it was saved in, but the scenario's own names tell."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from fairmend.dsl.ir import Scenario
from fairmend.dsl.names import key
from fairmend.importers.log import SourceError
from fairmend.importers.tables.table import Table

# Those of Windows, and then of older Macs and of DOS.
_CODE_PAGES = (
    *(f"cp{number}" for number in (*range(1250, 1259), 874, 932, 936, 949, 950)),
    *("mac-roman", "cp850", "cp852", "cp866"),
)


def tables_of_names(path: Path, scenario: Scenario) -> list[Table]:
    """A workbook's sheets, or a text's table in the encoding that gives most of the scenario's names."""
    from fairmend.importers.formats.csv_xlsx import is_workbook, read_sheets, read_table

    if is_workbook(path):
        return read_sheets(path)
    known = {key(name) for name in _names(scenario) if not name.isascii()}
    tables = []
    faults = []
    for encoding in (None, *_CODE_PAGES):
        try:
            tables.append(read_table(path, encoding=encoding))
        except SourceError as fault:
            faults.append(fault)
        if tables and not (known and _foreign_words(tables[-1]) - known):
            break
    if not tables:
        raise SourceError(str(faults[0]).replace("give --encoding", "save it as UTF-8"))
    return [max(tables, key=lambda table: len(_foreign_words(table) & known))]


def _names(scenario: Scenario) -> Iterator[str]:
    yield from (crew.name for crew in scenario.crews)
    yield from (job.element.name for job in scenario.jobs)
    for network in scenario.networks:
        yield network.name
        for part in network.nodes + network.links:
            yield part.name
            yield part.source_id or ""


def _foreign_words(table: Table) -> set[str]:
    """The cells that another code page would read otherwise."""
    texts = (cell for cells in table.columns.values() for cell in cells if isinstance(cell, str))
    return {key(text.removeprefix("'")) for text in texts if not text.isascii()}
