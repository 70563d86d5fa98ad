"""How long each link takes to pass, for detours and for crews that travel."""

from __future__ import annotations

import math
import statistics
from dataclasses import dataclass, replace

from fairmend.dsl.ir import Model
from fairmend.dsl.wording import counted, some
from fairmend.importers.attributes import quantities
from fairmend.importers.attributes.quantities import LENGTH, LinkFields
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import expressions
from fairmend.importers.tables.layer import Dataset
from fairmend.importers.tables.speeds import speed_limit
from fairmend.importers.tables.table import Table

_DIGITS = 9  # so that a line and its reverse, whose lengths are summed in other orders, take the same time


@dataclass(frozen=True, slots=True)
class LinkTimes:
    """One for each edge: in seconds, or else in periods."""

    values: list[float]
    in_seconds: bool


def link_times(
    dataset: Dataset, link_fields: LinkFields, options: ImportOptions, log: ImportLog
) -> LinkTimes | None:
    """None if no time is given and none is needed."""
    if options.time is not None and options.speed is not None:
        raise SourceError("--time and --speed both say how long a link takes; give one of them")
    if options.time is not None:
        return _given(options.time, link_fields, log)
    if options.speed is not None:
        log.say("used", f"{shown(options.speed)} for speed, in km/h")
        return _at_speeds(_speeds(options.speed, link_fields), link_fields, log)
    if options.model is not Model.DISTANCE and not options.travels:
        return None
    table = dataset.links.table
    if own := _own_time(table):
        return _given(own, link_fields, log)
    if own := dataset.speed or table.find("speed_kph", "maxspeed"):
        log.say("used", f"{shown(own)} for speed, in km/h")
        return _at_speeds(_own_speeds(own, link_fields, log), link_fields, log)
    raise SourceError(
        f"{'--depots' if options.travels else '--model distance'} needs the time that each link takes; "
        f'give km/h as in --speed 30, or a time as in --time "FIELD min"; {table.listing()}'
    )


def _own_time(table: Table) -> str | None:
    """TNTP counts in minutes, and OSMnx in seconds."""
    if column := table.find("free_flow_time"):
        return f'"{column}" min' if " " in column else f"{column} min"
    if table.find("osmid") and "travel_time" in table.columns:
        return "travel_time s"
    return None


def _given(option: str, link_fields: LinkFields, log: ImportLog) -> LinkTimes:
    formula, seconds = quantities.split_unit(option, link_fields.links.table)
    edges = list(range(len(link_fields.rows)))
    values = link_fields.additive(formula, "--time", edges, log)
    log.say("used", f"{shown(option)} for time" + ("" if seconds else ", in periods, since it has no unit"))
    return _tidy([value * (seconds or 1) for value in values], in_seconds=seconds is not None)


def _at_speeds(speeds: list[float], link_fields: LinkFields, log: ImportLog) -> LinkTimes:
    for edge, speed in enumerate(speeds):
        if not 0 < speed < math.inf:
            place = link_fields.links.table.place(link_fields.rows[edge])
            raise SourceError(
                f"{place}: the speed is {speed:g}, and must be a number above 0; "
                'set a floor as in --speed "max(FIELD, 5)"'
            )
    metres = _lengths(link_fields, log)
    seconds = [length * 3.6 / speed for length, speed in zip(metres, speeds, strict=True)]
    return _tidy(seconds, in_seconds=True)


def _lengths(link_fields: LinkFields, log: ImportLog) -> list[float]:
    table = link_fields.links.table
    if table.find(LENGTH) is None and (unplaced := sum(map(math.isnan, link_fields.lengths))):
        raise SourceError(
            f"a speed needs lengths, and there are no coordinates for {counted(unplaced, 'link')} of "
            f'{table.name}; give --nodes, or a time as in --time "km / 30 h"'
        )
    return link_fields.additive(LENGTH, "--speed", list(range(len(link_fields.rows))), log)


def _speeds(formula: str, link_fields: LinkFields) -> list[float]:
    return quantities.amounts(formula, _with_limits(link_fields.table(formula, "--speed")), "--speed")


def _own_speeds(formula: str, link_fields: LinkFields, log: ImportLog) -> list[float]:
    """Most maps give a speed for only some of their roads."""
    table = _with_limits(link_fields.table(formula, "--speed"))
    speeds = expressions.numbers(formula, table, "--speed")
    known = [speed for speed in speeds if speed]
    if not known:
        raise SourceError(f"{shown(formula)} gives no link of {table.name} a speed; give km/h in --speed")
    usual = statistics.median(known)
    if blank := [table.row(row) for row, speed in enumerate(speeds) if not speed]:
        own = quantities.as_formula(formula, table)
        choice = f"if({own} > 0, {own}, 30)" if 0 in speeds else f"coalesce({own}, 30)"
        log.warn(
            f"no speed is given for {counted(len(blank), 'link')} ({some(blank)}), which got the median of "
            f'the others, {usual:g} km/h; to choose, give --speed "{choice}"'
        )
    return [speed or usual for speed in speeds]


def _with_limits(table: Table) -> Table:
    """The table with OpenStreetMap's `maxspeed` in km/h."""
    column = table.find("maxspeed")
    if column is None:
        return table
    return replace(table, columns={**table.columns, column: list(map(speed_limit, table.columns[column]))})


def _tidy(values: list[float], *, in_seconds: bool) -> LinkTimes:
    return LinkTimes([float(f"{value:.{_DIGITS}g}") for value in values], in_seconds)
