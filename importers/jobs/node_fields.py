"""The fields that each node offers to formulas."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from fairmend.importers.attributes.hazards import HAZARD, Exposure
from fairmend.importers.attributes.locate import Locator
from fairmend.importers.log import shown
from fairmend.importers.tables.cells import Cell, is_blank
from fairmend.importers.tables.layer import Layer, stacked
from fairmend.importers.tables.table import Place, Table, fold


def node_fields(
    names: Sequence[str], layers: Sequence[Layer], exposure: Exposure | None, locator: Locator
) -> Table:
    """A row for each node, with the fields that the files of nodes give it, and its `hazard`."""
    columns: dict[str, list[Cell]] = {}
    row_of = {name: row for row, name in enumerate(names)}
    given = stacked(layers).table if layers else Table("", {}, [])
    nodes = [node for layer in layers for node in locator.attach(layer, "--nodes", are_nodes=True)[0]]
    unlisted = f", which has no row in {given.name}" if layers else ""
    places = [Place("the network", f"node {shown(name)}") for name in names]
    borrowed = {}
    for column, cells in given.columns.items():
        columns[column] = [None] * len(names)
        borrowed[column] = [Place(file, row + unlisted) for file, row in places]
        for index, (node, cell) in enumerate(zip(nodes, cells, strict=True)):
            if node in row_of and (not is_blank(cell) or columns[column][row_of[node]] is None):
                columns[column][row_of[node]] = None if is_blank(cell) else cell
                borrowed[column][row_of[node]] = given.place_of(index)
    if not given.find("name"):
        columns["name"] = list(names)
    if exposure:
        columns = {column: cells for column, cells in columns.items() if fold(column) != HAZARD}
        borrowed = {column: own for column, own in borrowed.items() if column in columns}
        columns[HAZARD] = _hazard(exposure)
    table = Table("the network", columns, range(1, len(names) + 1), "node", places=places, borrowed=borrowed)
    return replace(table, decimal=given.decimal, delimiter=given.delimiter)


def _hazard(exposure: Exposure) -> list[Cell]:
    """A raster's value, or else 1 within a polygon."""
    values = [math.nan] * len(exposure.touched) if exposure.values is None else exposure.values.tolist()
    pairs = zip(values, exposure.touched, strict=True)
    return [(1 if touched else None) if math.isnan(value) else value for value, touched in pairs]
