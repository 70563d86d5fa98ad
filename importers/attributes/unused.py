"""Warnings about fields that look as if they were meant, and that nothing read."""

from __future__ import annotations

import difflib
import re
from collections.abc import Sequence

from fairmend.dsl.wording import counted, figure
from fairmend.importers.log import ImportLog, shown
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import expressions, fields
from fairmend.importers.tables.table import Table, fold

_ALIKE = 0.85


def warn_if_resembling(table: Table, pattern: re.Pattern[str], option: str, log: ImportLog) -> None:
    if column := fields.resembling(table, pattern):
        _warn_of_field(table, column, option, log)


def warn_if_misspelt(table: Table, options: ImportOptions, log: ImportLog) -> None:
    """A field of demands that is a slip of the keys away from one that needs no option."""
    unnamed = [column for column in table.columns if fold(column) not in fold(options.formulas)]
    for option, given, names in (
        ("--users", options.users, fields.USERS),
        ("--amount", options.amount, fields.AMOUNT),
        ("--tier", options.tier, ("tier",)),
    ):
        if given is None and table.find(*names) is None:
            for column in (c for c in unnamed if any(_is_slip(fold(c), fold(name)) for name in names)):
                _warn_of_field(table, column, option, log)


def _is_slip(written: str, name: str) -> bool:
    is_alike = difflib.SequenceMatcher(None, written, name).ratio() >= _ALIKE
    return (
        len(name) > 3 and abs(len(written) - len(name)) < 2 and (is_alike or sorted(written) == sorted(name))
    )


def _warn_of_field(table: Table, column: str, option: str, log: ImportLog) -> None:
    log.warn(
        f"the field {shown(column)} of {table.name} was not used; "
        f"if it is the {option[2:]}, name it in {option}"
    )


def total(table: Table, column: str) -> float:
    """The size of what a field holds, whatever else is in it."""
    return sum(value or 0 for value in _values(table, column))


def _values(table: Table, column: str) -> list[float | None]:
    return table.numbers(column, lenient=True, counts=True) if table.is_calculated(column) else []


def say_replaced(table: Table, names: Sequence[str], option: str, log: ImportLog) -> None:
    """A field that would have been used, had an option not given a file in its place."""
    column = table.find(*names)
    if column and (rows := sum(map(bool, _values(table, column)))):
        size = f"{figure(total(table, column))} in {counted(rows, 'row')}"
        log.say("dropped", f"{shown(column)} of {table.name}, {size}, since {option} takes its place")


def warn_of_unread_demands(nodes: Table, log: ImportLog) -> None:
    column = nodes.find(*fields.AMOUNT)
    if people := nodes.find(*fields.USERS):
        log.warn(
            f"the field {shown(people)} of {nodes.name} ({figure(total(nodes, people))} in all) "
            "was not used; name it in --users, with --sources or --supply for the supply"
        )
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
    name = expressions.spelled(column)
    return (
        f'it is signed: if supply is above 0, give --supply "max({name}, 0)" --amount "max(-{name}, 0)", '
        "and otherwise swap the two"
    )
