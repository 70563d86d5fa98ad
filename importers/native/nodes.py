"""A model's nodes, with whatever the user's own tables add to them, and their demands."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fairmend.dsl.ir import Demand
from fairmend.dsl.names import key
from fairmend.dsl.wording import counted, some
from fairmend.importers.attributes import quantities
from fairmend.importers.attributes.demands import read_tiers
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions, is_none
from fairmend.importers.tables import fields
from fairmend.importers.tables.layer import Layer
from fairmend.importers.tables.physics import Physics
from fairmend.importers.tables.table import Table
from fairmend.importers.topology.build import node_column


def joined(layers: Sequence[Layer], options: ImportOptions, log: ImportLog) -> Layer:
    """The model's own layer, with the others' fields, and with their places if it has none."""
    nodes, *others = layers
    for other in others:
        rows = _matching_rows(nodes.table, other, options.node_id, log)
        added = {
            column: [None if row is None else cells[row] for row in rows]
            for column, cells in other.table.columns.items()
            if nodes.table.find(column) is None
        }
        for column in filter(None, map(other.table.find, ("demand", "supply"))):
            log.warn(f"the field {shown(column)} of {other.name} was not used, since the model has its own")
        table = replace(nodes.table, columns={**nodes.table.columns, **added})
        nodes = replace(
            nodes, table=replace(table, decimal=other.table.decimal, delimiter=other.table.delimiter)
        )
        if nodes.shapes is None and other.shapes is not None:
            nodes = replace(nodes, shapes=np.array([None if r is None else other.shapes[r] for r in rows]))
    return nodes


def _matching_rows(own: Table, other: Layer, option: str | None, log: ImportLog) -> list[int | None]:
    ids = list(map(key, own.texts("id")))
    column = node_column(other, set(ids), option)
    assert column is not None
    theirs = list(map(key, other.table.texts(column)))
    if repeated := [shown(name) for name, times in Counter(theirs).items() if name and times > 1]:
        raise SourceError(f"{other.name}: several rows have the ID {some(repeated)}")
    if unknown := sorted(set(theirs) - set(ids)):
        log.warn(
            f"{other.name} names {counted(len(unknown), 'node')} that {own.name} lacks "
            f"({some(map(shown, unknown))})"
        )
    log.say("joined", f"{other.name} to the nodes, by {shown(column)}")
    row_of = {name: row for row, name in enumerate(theirs)}
    return [row_of.get(name) for name in ids]


def read_demands(nodes: Table, physics: Physics, options: ImportOptions, log: ImportLog) -> list[Demand]:
    """One for each node that draws anything in the file. Leaving one out would change the others' flows."""
    table = nodes.select(row for row, demand in enumerate(nodes.numbers("demand")) if demand)
    amounts = quantities.amounts(options.amount or "demand", table, "--amount")
    origin = f", from {shown(options.amount)}" if options.amount else ""
    log.say("demands", f"{len(table):,}, of {sum(amounts):,.6g} {physics.flow_unit} in all{origin}")
    users = _users(table, amounts, physics, options.users, log)
    tiers = read_tiers(table, options.tier)
    return [
        Demand(name, None, name, amounts[row], users[row], tiers[row])
        for row, name in enumerate(table.texts("id"))
    ]


def _users(
    table: Table, amounts: list[float], physics: Physics, option: str | None, log: ImportLog
) -> list[int]:
    formula = option or table.find(*fields.USERS)
    if is_none(option):
        return [1] * len(table)
    if formula is None:
        people = [amount * physics.users_per_unit for amount in amounts]
        origin = f"estimated as {physics.users_rule} (--users)"
    else:
        people = quantities.amounts(formula, table, "--users")
        origin = f"from {shown(formula)}" + (", with at least 1 for each demand" if 0 in people else "")
    if math.inf in people:
        raise SourceError(f"{table.place(people.index(math.inf))}: the number of users is infinite")
    users = [max(1, math.floor(number + 0.5)) for number in people]
    log.say("demands", f"{counted(sum(users), 'user')}, {origin}")
    return users
