"""Where each demand's users live: the value of a field, or the polygon that holds it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from fairmend.dsl.ir import Demand, Point
from fairmend.dsl.names import key
from fairmend.dsl.wording import counted, figure, some
from fairmend.importers.attributes import quantities, unused
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import fields
from fairmend.importers.tables.layer import AREAS, Layer, polygons
from fairmend.importers.tables.table import Table


class Home(NamedTuple):
    """A demand, and where its users are in the network's CRS."""

    demand: Demand
    at: Point | None
    wants_one_each: bool = False  # no amount was given, so it follows the users


def in_field(table: Table, options: ImportOptions) -> list[str | None]:
    """The area of each row of demands, where --area names a field."""
    if options.area is None or options.area_files:
        return [None] * len(table)
    column = table.require(options.area, "--area names no file, and no field")
    return [key(name) or None for name in table.filled(column)]


def with_areas(
    homes: Sequence[Home], layer: Layer | None, options: ImportOptions, log: ImportLog
) -> tuple[Demand, ...]:
    """`layer` has the polygons of --area, if it names a file."""
    demands = [home.demand for home in homes]
    if options.area is None:
        return tuple(demands)
    if not demands:
        raise SourceError("--area needs demands, to say where their users live; give --demands")
    if layer is None:
        _describe(demands, shown(options.area), f"{shown(options.area)} is blank", log)
        return tuple(demands)
    names = _names(layer.table, options.area_name, log)
    residents = _residents(homes, layer, log)
    for row, members in residents.items():
        for member in members:
            demands[member] = replace(demands[member], area=names[row] or None)
    if options.area_users is None:
        _mention_people(layer.table, log)
    else:
        demands = _with_users(demands, homes, _shared(homes, residents, layer.table, options.area_users, log))
    _describe(demands, layer.name, f"no named polygon of {layer.name} holds them", log)
    return tuple(demands)


def _names(table: Table, option: str | None, log: ImportLog) -> list[str]:
    column = table.require(option, "--area-name") if option else table.find(*fields.AREA_NAME)
    if column is None:
        raise SourceError(f"--area: say which field names the polygons with --area-name; {table.listing()}")
    log.say("used", f"{shown(column)} of {table.name} for the names of areas")
    return list(map(key, table.filled(column)))


def _residents(homes: Sequence[Home], layer: Layer, log: ImportLog) -> dict[int, list[int]]:
    """The homes in each row's polygons. A home in several is in the smallest."""
    if not layer.has(AREAS):
        raise SourceError(
            f"--area needs polygons, and {layer.name} has none; for a field of the demands, give its name"
        )
    if not any(home.at for home in homes):
        raise SourceError(f"--area {layer.name} needs coordinates, and the demands have none; give --nodes")
    shapes, rows = polygons(layer)
    points = np.array([home.at and shapely.Point(home.at) for home in homes])
    piece, member = shapely.STRtree(points).query(shapes, predicate="intersects")
    if not len(member):
        raise SourceError(f"no demand lies in a polygon of {layer.name}; check the CRS of both (--crs)")
    inside = shapely.contains(shapes[piece], points[member])
    _warn_of_overlaps(homes, member[inside], rows[piece[inside]], layer.name, log)
    sizes = np.bincount(rows, shapely.area(shapes))
    largest_first = np.lexsort((-rows[piece], -sizes[rows[piece]]))
    row_of = dict(zip(member[largest_first].tolist(), rows[piece[largest_first]].tolist(), strict=True))
    residents = defaultdict(list)
    for index in sorted(row_of):
        residents[row_of[index]].append(index)
    empty = [layer.table.row(row) for row in range(len(layer)) if row not in residents]
    log.drop(empty, layer.table.unit, f"of {layer.name} with no demand inside")
    return dict(residents)


def _warn_of_overlaps(
    homes: Sequence[Home], members: np.ndarray, rows: np.ndarray, name: str, log: ImportLog
) -> None:
    distinct = np.unique(np.column_stack([members, rows]), axis=0)
    twice = np.flatnonzero(np.bincount(distinct[:, 0]) > 1).tolist()
    if names := [shown(homes[member].demand.name) for member in twice]:
        log.warn(
            f"polygons of {name} overlap at {counted(len(names), 'demand')} ({some(names)}); "
            "each was put in the smallest"
        )


def _shared(
    homes: Sequence[Home], residents: dict[int, list[int]], table: Table, formula: str, log: ImportLog
) -> dict[int, int]:
    """The users of each home that is in a polygon."""
    people = quantities.amounts(formula, table, "--area-users", counts=True)
    if math.inf in people:
        raise SourceError(f"{table.place(people.index(math.inf))}: the number of users is infinite")
    users: dict[int, int] = {}
    for row, members in residents.items():
        amounts = [homes[member].demand.amount for member in members]
        users |= zip(members, apportioned(math.floor(people[row] + 0.5), amounts), strict=True)
    if lost := [row for row, count in enumerate(people) if count and row not in residents]:
        log.warn(
            f"{figure(sum(people[row] for row in lost))} of {shown(formula)} are left out, in polygons of "
            f"{table.name} that hold no demand ({some(map(table.row, lost))})"
        )
    if nobody := [shown(homes[member].demand.name) for member, count in users.items() if not count]:
        log.say("demands", f"1 user each for {len(nobody):,} whose share is less ({some(nobody)})")
    users = {member: count or 1 for member, count in users.items()}
    before = sum(homes[member].demand.users for member in users)
    log.say(
        "demands",
        f"{counted(sum(users.values()), 'user')} from {shown(formula)} of {table.name}, "
        f"shared by amount, in place of {before:,}",
    )
    return users


def apportioned(total: int, weights: Sequence[float]) -> list[int]:
    """Whole shares that add up to the total, by the largest remainders. Evenly, if no weight tells."""
    if not 0 < sum(weights) < math.inf:
        weights = [1.0] * len(weights)
    whole = sum(weights)
    exact = [total * weight / whole for weight in weights]
    shares = list(map(math.floor, exact))
    by_remainder = sorted(range(len(shares)), key=lambda index: shares[index] - exact[index])
    for index in by_remainder[: total - sum(shares)]:
        shares[index] += 1
    return shares


def _with_users(demands: Sequence[Demand], homes: Sequence[Home], users: dict[int, int]) -> list[Demand]:
    changed = list(demands)
    for member, count in users.items():
        amount = float(count) if homes[member].wants_one_each else demands[member].amount
        changed[member] = replace(demands[member], users=count, amount=amount)
    return changed


def _mention_people(table: Table, log: ImportLog) -> None:
    if column := table.find(*fields.USERS):
        log.warn(
            f"the field {shown(column)} of {table.name} ({figure(unused.total(table, column))} in all) "
            "was not used; to share it among the demands, name it in --area-users"
        )


def _describe(demands: Sequence[Demand], origin: str, why_not: str, log: ImportLog) -> None:
    areas = {demand.area for demand in demands} - {None}
    log.say("demands", f"in {counted(len(areas), 'area')}, from {origin}")
    if outside := [demand for demand in demands if demand.area is None]:
        users = counted(sum(demand.users for demand in outside), "user")
        names = some(shown(demand.name) for demand in outside)
        log.warn(f"there is no area for {counted(len(outside), 'demand')} with {users} ({names}): {why_not}")
