"""The crews: how many members, where they begin, and their hours."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from fairmend.dsl.ir import Crew, Element
from fairmend.dsl.wording import counted, some
from fairmend.importers.attributes import quantities
from fairmend.importers.attributes.demands import Places
from fairmend.importers.attributes.locate import Locator
from fairmend.importers.attributes.naming import Namespace
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import fields
from fairmend.importers.tables.table import Table


class _Depot(NamedTuple):
    name: str
    node: str
    members: int


def read_crews(
    places: Sequence[Places], network: str, locator: Locator, options: ImportOptions, log: ImportLog
) -> tuple[Crew, ...]:
    """One crew for each depot, or one in all where there are no depots."""
    if not places:
        return (Crew("crew", options.crews or 1, hours=options.hours),)
    depots = [depot for each in places for depot in _depots(each, locator, options, log)]
    if options.crews is not None:
        depots = _dealt(options.crews, depots, log)
    depots = [depot for depot in depots if depot.members]
    if not depots:
        raise SourceError("--depots: no depot has both a place and a member")
    names = ["crew"] if len(depots) == 1 else Namespace().claim([depot.name for depot in depots])
    log.say("crews", some((f"{depot.members:,} at {shown(depot.node)}" for depot in depots), 8))
    return tuple(
        Crew(name, depot.members, hours=options.hours, at=Element(network, depot.node))
        for name, depot in zip(names, depots, strict=True)
    )


def _depots(places: Places, locator: Locator, options: ImportOptions, log: ImportLog) -> list[_Depot]:
    table = places.layer.table
    nodes, how = locator.attach(places.layer, "--depots", are_nodes=places.are_nodes, field=places.node_field)
    log.drop([table.row(row) for row, node in enumerate(nodes) if node is None], "depot", "with no place")
    label = table.find(*fields.LABEL)
    labels = table.texts(label) if label else [""] * len(table)
    members = _members(table, log) if options.crews is None else [1] * len(table)
    depots = [
        _Depot(name or "crew", node, size)
        for name, node, size in zip(labels, nodes, members, strict=True)
        if node is not None
    ]
    log.say("crews", f"{counted(len(depots), 'depot')} from {table.name}, {how}")
    return depots


def _members(table: Table, log: ImportLog) -> list[int]:
    column = table.find("crews", "members")
    if column is None:
        return [1] * len(table)
    if "" in (texts := table.filled(column)):
        raise SourceError(
            f"{table.place(texts.index(''))}: {shown(column)} is blank; fill it in, or give --crews"
        )
    sizes = quantities.amounts(column, table, "--depots")
    for row, size in enumerate(sizes):
        if not size.is_integer():
            raise SourceError(f"{table.place(row)}: {shown(column)} is {size:g}, and must be a whole number")
    log.say("used", f"{shown(column)} for the members at each depot")
    return list(map(int, sizes))


def _dealt(members: int, depots: list[_Depot], log: ImportLog) -> list[_Depot]:
    """The members go to the depots in turn."""
    if members < len(depots):
        log.warn(
            f"--crews {members} leaves the last {len(depots) - members:,} of {len(depots):,} depots "
            "without a member; choose among them with --depots-where"
        )
    return [
        depot._replace(members=len(range(turn, members, len(depots)))) for turn, depot in enumerate(depots)
    ]
