"""The values in a condition that match nothing, or that miss some rows only by their spelling."""

from __future__ import annotations

import difflib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from fairmend.dsl.names import key
from fairmend.dsl.wording import counted, some
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.tables import expressions, ids
from fairmend.importers.tables.cells import is_blank
from fairmend.importers.tables.expression_syntax import Term
from fairmend.importers.tables.table import Table

_MOST_TO_SUGGEST_FROM = 20_000


class _Sought(NamedTuple):
    """A value that a field is to equal, or a pattern that it is to be like."""

    op: str
    field: str
    value: Term


def warn_of_values(expression: str | None, tables: Sequence[Table], option: str, log: ImportLog) -> None:
    """One option may speak of several tables, and a value need only be in one of them."""
    by_field: dict[str, list[_Sought]] = defaultdict(list)
    for sought in dict.fromkeys(_all_sought(expression, tables, option) if expression else ()):
        by_field[sought.field].append(sought)
    for field, wanted in by_field.items():
        columns = [_distinct(table, name) for table in tables if (name := table.find(field))]
        for column in columns:
            _warn_of_spellings(wanted, column, option, log)
        if columns:
            _warn_of_absent(wanted, columns, option, log)


class _Column(NamedTuple):
    name: str
    table: Table  # with one row for each value
    values: set[str]


def _distinct(table: Table, column: str) -> _Column:
    rows = {text: row for row, text in enumerate(table.texts(column))}
    return _Column(column, table.select(rows.values()), set(map(_plain, rows)))


def _plain(text: str) -> str:
    return ids.without_point(key(text.strip()))


def _all_sought(expression: str, tables: Sequence[Table], option: str) -> Iterator[_Sought]:
    def is_field(term: Term) -> bool:
        return term.op == "field" or (term.op == "quoted" and any(t.find(term.text) for t in tables))

    for table in tables:
        with suppress(SourceError):  # whoever works the formula out says what is wrong with it
            for term in expressions.terms(expression, table, option):
                if term.op in ("=", "!=", "in", "like"):
                    first, *others = term.operands
                    pairs = [(first, other) if is_field(first) else (other, first) for other in others]
                    for field, value in pairs:
                        if is_field(field) and not is_field(value) and (literal := _literal(value)):
                            yield _Sought("like" if term.op == "like" else "=", field.text, literal)


def _literal(term: Term) -> Term | None:
    if term.op == "negative" and term.operands[0].op == "number":
        return Term("number", text=f"-{term.operands[0].text}")
    if term.op in ("text", "quoted") and not is_blank(term.text):
        return Term("text", text=term.text)
    return term if term.op == "number" else None


def _warn_of_spellings(wanted: list[_Sought], column: _Column, option: str, log: ImportLog) -> None:
    texts = {_plain(each.value.text) for each in wanted if each.op == "=" and each.value.op == "text"}
    alike = {ids.loose(text): text for text in sorted(texts)}
    if missed := sorted(value for value in column.values - texts if alike and ids.loose(value) in alike):
        log.warn(
            f"{option}: {shown(column.name)} of {column.table.name} holds {some(map(shown, missed))}, "
            f"which is not equal to {shown(alike[ids.loose(missed[0])])}; "
            "`like` ignores case, and `in` takes a list"
        )


def _warn_of_absent(wanted: list[_Sought], columns: list[_Column], option: str, log: ImportLog) -> None:
    absent = [each.value.text for each in wanted if not any(_occurs(each, column) for column in columns)]
    if not absent:
        return
    size = f"{len(absent):,} of {len(wanted):,} values" if len(wanted) > 1 else counted(1, "value")
    others = set().union(*(column.values for column in columns)) - {each.value.text for each in wanted}
    close = difflib.get_close_matches(absent[0], others, 1) if len(others) <= _MOST_TO_SUGGEST_FROM else []
    log.warn(
        f"{option}: {size} ({some(map(shown, absent), 20)}) {'matches' if len(absent) == 1 else 'match'} "
        f"nothing in {shown(columns[0].name)} of {some(dict.fromkeys(c.table.name for c in columns))}"
        + (f"; did you mean {shown(close[0])}?" if close and not absent[0].isdigit() else "")
    )


def _occurs(sought: _Sought, column: _Column) -> bool:
    if _plain(sought.value.text) in column.values:
        return True
    test = Term(sought.op, (Term("field", text=column.name), sought.value))
    try:
        return any(expressions.truths_of(test, column.table, ""))
    except SourceError:
        return True
