"""The ways of OpenStreetMap that nobody can travel: those that are closed, and those that are not there."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import shapely

from fairmend.dsl.wording import counted, some
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.tables.crs import Crs
from fairmend.importers.tables.layer import LINES, Layer, parts
from fairmend.importers.tables.osm_tags import FOR_CARS, FOR_OTHERS, LIFECYCLE, words

PATHS = frozenset(
    {"footway", "path", "steps", "cycleway", "bridleway", "pedestrian", "corridor", "elevator", "via_ferrata"}
)
_ROADS = frozenset(
    {"motorway", "trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "living_street"}
    | {"service", "track", "road", "busway"}
)
_NOT_THERE = frozenset(
    {*LIFECYCLE, "planned", "unbuilt", "razed", "demolished", "dismantled", "removed", "destroyed"}
)
_NO_CARS = "closed to cars"


class _Bar(NamedTuple):
    """Why a way cannot be used."""

    state: str
    tag: str
    value: str

    @property
    def word(self) -> str:
        """A formula that has this word has its own plans for such ways."""
        return self.value if self.tag == "highway" else self.tag

    @property
    def condition(self) -> str:
        return f"{self.tag} = '{self.value}'"


def passable(layer: Layer, crs: Crs, formulas: str, log: ImportLog) -> Layer:
    """The layer without such ways. `lines` is the layer of every way, whatever it is."""
    if layer.table.find("highway") is None:
        return layer
    dropped: set[int] = set()
    for_cars = layer.title != "highways" and PATHS.isdisjoint(words(layer.table, "highway"))
    for bar, rows in _barred(layer).items():
        reason = f"{bar.state}, by `{bar.tag}={bar.value}`"
        ways = f"{counted(len(rows), 'way')} of {layer.name}{extent(layer.select(rows), crs)}"
        if layer.title == "lines" or re.search(rf"\b{bar.word}\b", formulas, re.IGNORECASE):
            log.say("used", f"{ways} although {reason}")
        elif bar.state == _NO_CARS and not for_cars:
            log.say("used", f"{ways} although {reason}, since paths are links too (--where)")
        else:
            advice = f'; a formula that names the tag keeps such ways, as in --damaged "{bar.condition}"'
            log.say("dropped", f"{ways} as {reason} ({names_of(layer, rows)})" + advice * (not dropped))
            dropped.update(rows)
    if dropped and len(dropped) == len(layer):
        raise SourceError(f"{layer.name} has no way that is open:\n  " + "\n  ".join(log.lines()))
    return layer.select([row for row in range(len(layer)) if row not in dropped]) if dropped else layer


def extent(layer: Layer, crs: Crs) -> str:
    """The length of its lines, as an aside in a sentence, if it is known."""
    if layer.shapes is None or not crs.measured or not layer.has(LINES):
        return ""
    points, lines = shapely.get_coordinates(parts(layer.shapes, LINES)[0], return_index=True)
    steps = np.flatnonzero(lines[:-1] == lines[1:])
    return f", {crs.distances(points[steps], points[steps + 1]).sum() / 1000:,.2f} km,"


def names_of(layer: Layer, rows: list[int]) -> str:
    table = layer.table.select(rows)
    columns = [table.filled(column) for column in map(table.find, ("name", "osm_id", "osmid")) if column]
    names = (next((column[row] for column in columns if column[row]), "") for row in range(len(table)))
    return some(dict.fromkeys(shown(name) if name else table.row(row) for row, name in enumerate(names)))


def _barred(layer: Layer) -> dict[_Bar, list[int]]:
    tags = {tag: words(layer.table, tag) for tag in ("highway", *FOR_CARS, *FOR_OTHERS, *LIFECYCLE)}
    tags = {tag: values for tag, values in tags.items() if values}
    barred = defaultdict(list)
    for row in range(len(layer)):
        if bar := _bar({tag: values[row] for tag, values in tags.items() if values[row]}):
            barred[bar].append(row)
    return barred


def _bar(tags: Mapping[str, str]) -> _Bar | None:
    kind = tags.get("highway", "").removesuffix("_link")
    if kind in _NOT_THERE:
        return _Bar("not built or no longer there", "highway", tags["highway"])
    if kind not in _ROADS and kind not in PATHS:  # other maps have a field `highway` too
        return None
    if stage := next((tag for tag in LIFECYCLE if tags.get(tag) == "yes"), None):
        return _Bar("not built or no longer there", stage, "yes")
    if "access" in tags and all(tags.get(tag, "no") == "no" for tag in (*FOR_CARS, *FOR_OTHERS)):
        return _Bar("closed", "access", "no")
    ruling = next((tag for tag in FOR_CARS if tag in tags), "access")
    return _Bar(_NO_CARS, ruling, "no") if kind in _ROADS and tags.get(ruling) == "no" else None
