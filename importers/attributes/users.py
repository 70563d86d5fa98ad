"""How many users each demand stands for."""

from __future__ import annotations

import math

from fairmend.dsl.wording import some
from fairmend.importers.attributes import quantities, unused
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import is_none
from fairmend.importers.tables import fields
from fairmend.importers.tables.cells import as_text
from fairmend.importers.tables.ids import is_grouped
from fairmend.importers.tables.table import Table


def read_users(table: Table, option: str | None, log: ImportLog) -> tuple[list[int | None], str]:
    """None where a field is blank; and the field or formula, if there is one."""
    expression = option or table.find(*fields.USERS)
    if option is None and expression is None:
        unused.warn_if_resembling(table, fields.LIKE_USERS, "--users", log)
    if expression is None or is_none(option):
        return [1] * len(table), ""
    if (
        expression.isdigit()
        or (column := table.find(expression)) is None
        or not _is_plain(expression, column)
    ):
        people: list[float | None] = list(quantities.amounts(expression, table, "--users"))
    else:
        people = table.numbers(column, counts=True)
        _mention_thousands(table, column, people, log)
    for row, count in enumerate(people):
        if count is not None and not 0 <= count < math.inf:
            fault = "infinite" if count > 0 else f"{count:g}, and must be 0 or more"
            raise SourceError(f"{table.place(row)}: the number of users is {fault}")
    return [None if count is None else _whole(count) for count in people], shown(expression)


def _is_plain(expression: str, column: str) -> bool:
    """`-pop` finds the column `pop` too, since punctuation does not count in a header."""
    return expression.strip().casefold() == column.casefold() or expression.isidentifier()


def _whole(people: float) -> int:
    """Population grids hold fractions of people."""
    return max(1, math.floor(people + 0.5)) if people else 0


def _mention_thousands(table: Table, column: str, people: list[float | None], log: ImportLog) -> None:
    """Say how `1.250` was read, where nothing in its column shows what the mark is."""
    cells = zip(table.columns[column], people, strict=True)
    marked = {c: n for c, n in cells if isinstance(c, str) and n and ("." in c or "," in c)}
    if marked and table.decimal is None and all(map(is_grouped, marked)):
        read = some(f"{shown(text)} as {as_text(count)}" for text, count in marked.items())
        fact = f"in {shown(column)} of {table.name}, {read}"
        if min(marked.values()) < 1000:
            other = "comma" if "." in min(marked, key=marked.__getitem__) else "point"
            log.warn(
                f"users were read with decimals ({fact}); if those are thousands, give --decimal {other}"
            )
        else:
            log.say("used", fact)
