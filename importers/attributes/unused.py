"""Warnings about fields that look as if they were meant, and that nothing read."""

from __future__ import annotations

import re

from fairmend.importers.log import ImportLog, shown
from fairmend.importers.tables import fields
from fairmend.importers.tables.table import Table


def warn_if_resembling(table: Table, pattern: re.Pattern[str], option: str, log: ImportLog) -> None:
    if column := fields.resembling(table, pattern):
        log.warn(
            f"the field {shown(column)} of {table.name} was not used; "
            f"if it is the {option[2:]}, name it in {option}"
        )


def warn_of_unread_demands(nodes: Table, log: ImportLog) -> None:
    column = nodes.find(*fields.AMOUNT)
    if column is None:
        warn_if_resembling(nodes, fields.LIKE_AMOUNT, "--amount", log)
        return
    advice = signed_advice(nodes, column) or "name it in --amount, with --sources or --supply for the supply"
    log.warn(f"the field {shown(column)} of {nodes.name} was not used; {advice}")


def signed_advice(table: Table, column: str) -> str | None:
    """The formulas for a field that gives supply and demand by its sign, if it has both signs."""
    values = [value for value in table.numbers(column, lenient=True) if value]
    if not values or not min(values) < 0 < max(values):
        return None
    name = column if column.isidentifier() else f'\\"{column}\\"'
    return (
        f'it is signed: if supply is above 0, give --supply "max({name}, 0)" --amount "max(-{name}, 0)", '
        "and otherwise swap the two"
    )
