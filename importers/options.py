"""Everything that a user can say about an import. Each field is the command's option of the same name."""

from __future__ import annotations

import re
from dataclasses import dataclass

from fairmend.dsl.ir import LinkKind
from fairmend.importers.limits import DEFAULT_LIMITS, ImportLimits

NONE = "none"  # as the value of an option: do not use what the file offers

_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048, "in": 0.0254, "yd": 0.9144}
_UNIT_NAMES = {"metre": "m", "meter": "m", "metres": "m", "meters": "m", "foot": "ft", "feet": "ft"}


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
    capacity: str | None = None

    sources: tuple[str, ...] = ()
    sources_where: str | None = None
    supply: str | None = None
    demands: tuple[str, ...] = ()
    demands_where: str | None = None
    amount: str | None = None
    users: str | None = None
    tier: str | None = None

    hazard: tuple[str, ...] = ()
    hazard_where: str | None = None
    damaged: str | None = None
    work: str | None = None
    crews: int = 1

    limits: ImportLimits = DEFAULT_LIMITS  # the command has no option for these

    @property
    def arguments(self) -> tuple[str, ...]:
        """Every file that is named."""
        return (*self.files, *self.nodes, *self.sources, *self.demands, *self.hazard)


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
