"""Everything that a user can say about an import. Each field is the command's option of the same name."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, fields
from datetime import datetime, timedelta
from decimal import Decimal

from fairmend.dsl.calendar import SECONDS_IN
from fairmend.dsl.ir import Basic, Hours, LinkKind, Model, Objective
from fairmend.importers.limits import DEFAULT_LIMITS, ImportLimits

NONE = "none"  # as the value of an option: do not use what the file offers

_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048, "in": 0.0254, "yd": 0.9144}
_UNIT_NAMES = {"metre": "m", "meter": "m", "metres": "m", "meters": "m", "foot": "ft", "feet": "ft"}
_TIME_NAMES = {"sec": "s", "second": "s", "minute": "min", "hr": "h", "hour": "h", "day": "d"}


@dataclass(frozen=True, slots=True, kw_only=True)
class ImportOptions:
    """Files are paths, or `PATH:LAYER`. Numbers and conditions are expressions over a layer's fields."""

    files: tuple[str, ...] = ()
    name: str | None = None
    layer: tuple[str, ...] = ()
    where: str | None = None
    crs: tuple[str, ...] = ()
    encoding: str | None = None
    decimal: str | None = None  # "." or ","

    nodes: tuple[str, ...] = ()
    node_id: str | None = None
    ends: str | None = None
    link_id: str | None = None
    oneway: str | None = None
    kind: LinkKind | None = None
    snap: float | None = None  # metres
    join_crossings: bool = False
    ignore_levels: bool = False
    merge_duplicates: bool = False
    attach_to_lines: bool = False
    capacity: str | None = None
    model: Model | None = None  # None: the format's own
    time: str | None = None  # it may end in a unit
    speed: str | None = None  # km/h

    sources: tuple[str, ...] = ()
    sources_where: str | None = None
    sources_node: str | None = None
    supply: str | None = None
    demands: tuple[str, ...] = ()
    demands_where: str | None = None
    demands_node: str | None = None
    amount: str | None = None
    users: str | None = None
    tier: str | None = None
    area: str | None = None
    area_name: str | None = None
    area_users: str | None = None
    depends: tuple[str, ...] = ()

    hazard: tuple[str, ...] = ()
    hazard_where: str | None = None
    hazard_value: str | None = None
    hazard_chance: tuple[str, ...] = ()
    damaged: str | None = None
    work: str | None = None  # it may end in a unit
    chance: str | None = None
    damaged_nodes: str | None = None
    node_work: str | None = None
    node_chance: str | None = None

    curves: tuple[str, ...] = ()
    fragility: str | None = None
    intensity: str | None = None
    size: str | None = None
    node_fragility: str | None = None
    node_intensity: str | None = None
    node_size: str | None = None

    harden: str | None = None
    harden_to: str | None = None
    build: str | None = None
    cost: str | None = None
    harden_nodes: str | None = None
    node_harden_to: str | None = None
    build_nodes: str | None = None
    node_cost: str | None = None

    leak: str | None = None
    burst: str | None = None
    isolate: str | None = None
    valves: str | None = None
    pressure: float | None = None  # metres

    measures: str | None = None
    measure_nodes: str | None = None
    ties: bool = False
    generators: tuple[str, ...] = ()
    tankers: tuple[str, ...] = ()
    measure_supply: str | None = None
    measure_work: str | None = None
    stock: tuple[str, ...] = ()

    crews: int | None = None
    depots: tuple[str, ...] = ()
    depots_where: str | None = None
    depots_node: str | None = None
    hours: Hours | None = None
    period: timedelta | None = None
    start: datetime | None = None
    horizon: str | None = None
    objective: Objective | None = None
    basic: Basic | None = None

    limits: ImportLimits = DEFAULT_LIMITS  # the command has no option for these

    @property
    def arguments(self) -> tuple[str, ...]:
        """Every file that is named."""
        places = (*self.nodes, *self.sources, *self.demands, *self.depots, *self.generators, *self.tankers)
        valves = (self.valves,) if self.valves else ()
        return (*self.files, *places, *self.area_files, *self.depends, *self.hazard, *self.curves, *valves)

    @property
    def area_files(self) -> tuple[str, ...]:
        """What --area names, if that is a file. A bare word is a field, whatever else goes by it."""
        area = self.area or ""
        paths = (area, area.rpartition(":")[0])
        return (area,) if not area.isidentifier() and any(map(os.path.exists, paths)) else ()

    @property
    def formulas(self) -> str:
        """The text of every option that may name a field."""
        values = (getattr(self, field.name) for field in fields(self))
        return " ".join(value for value in values if isinstance(value, str))

    @property
    def damages_links(self) -> bool:
        return bool(self.hazard or self.chance or self.fragility) or not is_none(self.damaged or NONE)

    @property
    def travels(self) -> bool:
        """Whether the crews begin at depots: those of a file, or nodes that meet a condition."""
        return bool(self.depots) or self.depots_where is not None


def flag(name: str) -> str:
    """A field of the options as the command spells it."""
    return f"--{name.replace('_', '-')}"


def is_none(option: str | None) -> bool:
    return option is not None and option.strip().casefold() == NONE


def metres_per(unit: str) -> float | None:
    unit = unit.strip().casefold()
    return _METRES.get(_UNIT_NAMES.get(unit, unit))


def parse_distance(text: str) -> float | None:
    """The metres in a distance such as `5m` or `45 ft`, or None if it is not one."""
    match = re.fullmatch(r"\s*(\d{1,9}(?:\.\d*|,\d\d?)?|\.\d+)\s*([A-Za-z]+)\s*", text)
    unit = metres_per(match[2]) if match else None
    return float(match[1].replace(",", ".")) * unit if match and unit else None


def seconds_per(unit: str) -> int | None:
    unit = unit.casefold()
    singular = unit.removesuffix("s") if len(unit) > 2 else unit
    return SECONDS_IN.get(_TIME_NAMES.get(singular, singular))


def parse_duration(text: str) -> float | None:
    """The seconds in a duration such as `4h` or `90 min`, or None if it is not one."""
    match = re.fullmatch(r"\s*([0-9]{1,9}(?:\.[0-9]*)?|\.[0-9]+)\s*([A-Za-z]+)\s*", text)
    unit = seconds_per(match[2]) if match else None
    return float(Decimal(match[1]) * unit) if match and unit else None
