"""A model's nodes, with whatever the user's own tables add to them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fairmend.dsl.names import key
from fairmend.dsl.wording import counted, figure, some
from fairmend.importers.attributes import unused
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import fields
from fairmend.importers.tables.layer import Layer
from fairmend.importers.tables.table import Place, Table, fold
from fairmend.importers.topology.build import node_column


def joined(layers: Sequence[Layer], options: ImportOptions, log: ImportLog) -> Layer:
    """The model's own layer, with the others' fields, and with their places if it has none."""
    nodes, *others = layers
    for other in others:
        nodes = _with_fields_of(nodes, other, options, log)
    return nodes


def _with_fields_of(nodes: Layer, other: Layer, options: ImportOptions, log: ImportLog) -> Layer:
    own = nodes.table
    given = other.table
    ids = list(map(key, own.texts("id")))
    id_column = node_column(other, set(ids), options.node_id)
    assert id_column is not None
    row_of = _rows_by_id(given, id_column)
    rows = [row_of.get(name) for name in ids]
    strays = sorted(set(range(len(given))) - set(rows))
    stray_names = _named_rows(given, id_column, strays)
    if strays:
        log.warn(
            f"{given.name} names {counted(len(strays), 'node')} that {own.name} lacks ({stray_names})"
            + _people_in(given.select(strays), options)
        )
    log.say("joined", f"{given.name} to the nodes, by {shown(id_column)}")

    offered = [column for column in given.columns if column != id_column]
    added = [column for column in offered if own.find(column) is None]
    _warn_of_hidden(own, given, [column for column in offered if column not in added], log)
    lack = f", which has no row in {given.name}" + (f" (no node matches {stray_names})" if strays else "")
    places = [
        Place(own.name, own.row(index) + lack) if row is None else given.place_of(row)
        for index, row in enumerate(rows)
    ]
    cells = {c: [None if row is None else given.columns[c][row] for row in rows] for c in added}
    table = replace(
        own,
        columns={**own.columns, **cells},
        borrowed={**own.borrowed, **dict.fromkeys(added, places)},
        decimal=given.decimal,
        delimiter=given.delimiter,
    )
    if nodes.shapes is None and other.shapes is not None:
        return replace(
            nodes, table=table, shapes=np.array([r if r is None else other.shapes[r] for r in rows])
        )
    if other.shapes is not None:
        log.say(
            "dropped", f"the coordinates of {counted(len(given), 'row')} of {given.name}: the nodes have some"
        )
    _account_for_unread(given, added, options, log)
    return replace(nodes, table=table)


def _rows_by_id(table: Table, column: str) -> dict[str, int]:
    rows: dict[str, int] = {}
    for row, name in enumerate(map(key, table.texts(column))):
        if name and rows.setdefault(name, row) != row:
            first = table.row(rows[name])
            raise SourceError(f"{table.place(row)}: several rows have the ID {shown(name)}, as {first} does")
    return rows


def _named_rows(table: Table, column: str, rows: list[int]) -> str:
    names = table.texts(column)
    return some(f"{shown(names[row]) if names[row] else 'a blank'} in {table.row(row)}" for row in rows)


def _people_in(rows: Table, options: ImportOptions) -> str:
    column = rows.find(options.users) if options.users else rows.find(*fields.USERS)
    people = unused.total(rows, column) if column else 0
    return f", so {figure(people)} of {shown(column)} are left out" if people else ""


def _warn_of_hidden(own: Table, given: Table, columns: list[str], log: ImportLog) -> None:
    for column in columns:
        if filled := sum(map(bool, given.filled(column))) if given.is_calculated(column) else len(given):
            owner = "an earlier table" if own.find(column) in own.borrowed else "the model"
            log.warn(
                f"the field {shown(column)} of {given.name} ({counted(filled, 'value')}) was not used, "
                f"since {owner} has its own; rename it to use it in a formula"
            )


def _account_for_unread(given: Table, added: list[str], options: ImportOptions, log: ImportLog) -> None:
    usual = fields.present(given, (*fields.USERS, "tier"))
    named = fold(options.formulas)
    unread = [shown(column) for column in added if column not in usual and fold(column) not in named]
    rows = f"the {counted(len(given), 'row')} of {given.name}"
    if unread and len(unread) == len(added):
        log.warn(
            f"nothing was used of {rows}; name a field ({some(unread, 8)}) in --users, --amount or --tier"
        )
    else:
        log.drop(unread, "field", f"in {rows} that no option names")
