"""Fragility curves in the CSV form of NHERI SimCenter's Damage and Loss Model Library."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count, pairwise, takewhile

from fairmend.dsl.curves import Curve, Lognormal, Piecewise
from fairmend.dsl.ir import Damage, DamageState, Exposure, Fragility
from fairmend.dsl.validate.fragility import check_order
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.tables.table import Table

_PIPES = "PWP."  # the library's Hazus curves for water pipes, each of which is for 20 ft


def curve_rows(table: Table) -> dict[str, int]:
    """The row of each ID. A row is read only if its curves are used."""
    for name in ("LS1-Family", "LS1-Theta_0"):
        table.require(name, "--curves")
    rows: dict[str, int] = {}
    for row, name in enumerate(table.texts(table.require("ID", "--curves"))):
        if name and rows.setdefault(name, row) != row:
            raise SourceError(f"{table.place(row)}: {shown(name)} is also the ID in {table.row(rows[name])}")
    return rows


def read_fragility(table: Table, row: int, log: ImportLog) -> tuple[Fragility, str]:
    """With what its intensity measures, in the library's words."""
    one = table.select([row])
    name = _cell(one, "ID")
    if _cell(one, "Incomplete") not in ("", "0", "0.0"):
        raise SourceError(f"{one.place(0)}: the curves of {shown(name)} are marked as incomplete")
    states = tuple(_states(one, log))
    if not states:
        raise SourceError(f"{one.place(0)}: {shown(name)} has no curve")
    fragility = Fragility(name, states, unit=_cell(one, "Demand-Unit") or None, untimed=True)
    for fault in check_order(fragility):
        raise SourceError(f"{one.place(0)}: {fault.message}")
    if name.startswith(_PIPES):
        log.warn(
            f"{shown(name)} is the chance for 20 ft of pipe, and takes no account of a pipe's length; "
            "`hazus_pipe_brittle` and `hazus_pipe_ductile` do"
        )
    return fragility, _cell(one, "Demand-Type")


def _states(row: Table, log: ImportLog) -> Iterator[DamageState]:
    limits = takewhile(lambda limit: row.find(f"{limit}-Family"), (f"LS{number}" for number in count(1)))
    for limit in (
        limit for limit in limits if _cell(row, f"{limit}-Family") or _cell(row, f"{limit}-Theta_0")
    ):
        if weights := _cell(row, f"{limit}-DamageStateWeights"):
            log.say(
                "dropped", f"the weights {shown(weights)} of {limit} in {row.place(0)}, which is one state"
            )
        yield DamageState(limit, _curve(row, limit), Damage(Exposure(())))


def _curve(row: Table, limit: str) -> Curve:
    family = _cell(row, f"{limit}-Family")
    if family.casefold() == "lognormal":
        return Lognormal(_positive(row, f"{limit}-Theta_0"), _positive(row, f"{limit}-Theta_1"))
    if family.casefold() == "multilinear_cdf":
        return _piecewise(row, f"{limit}-Theta_0")
    raise SourceError(
        f"{row.place(0)}: {limit} is {shown(family)}, and must be `lognormal` or `multilinear_CDF`"
    )


def _positive(row: Table, name: str) -> float:
    (value,) = row.numbers(row.require(name, "--curves"))
    if value is None or not 0 < value < math.inf:
        raise SourceError(f"{row.place(0)}: {shown(name)} must be a number above 0")
    return value


def _piecewise(row: Table, name: str) -> Piecewise:
    try:
        intensities, chances = (map(float, half.split(",")) for half in _cell(row, name).split("|"))
        points = tuple(zip(intensities, chances, strict=True))
    except ValueError:
        points = ()
    is_rising = all(left < right and low <= high for (left, low), (right, high) in pairwise(points))
    if len(points) < 2 or not is_rising or not all(0 <= at < math.inf and 0 <= p <= 1 for at, p in points):
        raise SourceError(
            f"{row.place(0)}: {shown(name)} must be rising intensities and chances, as in `1,2|0,1`"
        )
    return Piecewise(points)


def _cell(row: Table, name: str) -> str:
    column = row.find(name)
    return row.filled(column)[0] if column else ""
