"""No CSV says which code page it was saved in, but the scenario's own names tell."""

from __future__ import annotations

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


def table_of_names(path: Path, scenario: Scenario) -> Table:
    """The file's table, in the encoding that leaves the fewest unknown names."""
    from fairmend.importers.formats.csv_xlsx import read_table

    known = {key(name) for job in scenario.jobs for name in job.element}
    known |= {key(crew.name) for crew in scenario.crews}
    tables = []
    faults = []
    for encoding in (None, *_CODE_PAGES):
        try:
            tables.append(read_table(path, encoding=encoding))
        except SourceError as fault:
            faults.append(fault)
        if tables and not _garbled(tables[-1], known):
            break
    if not tables:
        raise SourceError(str(faults[0]).replace("give --encoding", "save it as UTF-8"))
    return min(tables, key=lambda table: _garbled(table, known))


def _garbled(table: Table, known: set[str]) -> int:
    columns = filter(None, map(table.find, ("network", "element", "crew")))
    names = (name.removeprefix("'") for column in columns for name in table.texts(column))
    return sum(not name.isascii() and key(name) not in known for name in names)
