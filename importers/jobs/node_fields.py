"""The fields that each node offers to formulas."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fairmend.importers.attributes.hazards import HAZARD, Exposure
from fairmend.importers.attributes.locate import Locator
from fairmend.importers.jobs.formulas import Rows
from fairmend.importers.log import shown
from fairmend.importers.tables.cells import Cell, is_blank
from fairmend.importers.tables.layer import Layer, stacked
from fairmend.importers.tables.table import Place, Table, fold


def node_fields(names: Sequence[str], layers: Sequence[Layer], locator: Locator) -> Table:
    """A row for each node, with the fields that the files of nodes give it."""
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
    table = Table("the network", columns, range(1, len(names) + 1), "node", places=places, borrowed=borrowed)
    return replace(table, decimal=given.decimal, delimiter=given.delimiter)


@dataclass(frozen=True)
class NodeFields(Rows):
    """With the hazards' values in place of any fields of the same names."""

    def under(self, exposure: Exposure) -> NodeFields:
        return replace(self, exposure=exposure)

    def table(self, expression: str, option: str) -> Table:
        return self._exposed

    @cached_property
    def _exposed(self) -> Table:
        source = self.source
        added = _cells(self.exposure) if self.exposure else {}
        columns = {column: cells for column, cells in source.columns.items() if fold(column) not in added}
        borrowed = {column: places for column, places in source.borrowed.items() if column in columns}
        return replace(source, columns={**columns, **added}, borrowed=borrowed)


def _cells(exposure: Exposure) -> dict[str, list[Cell]]:
    """Within a polygon that has no value, `hazard` is 1."""
    values = np.nan if exposure.values is None else exposure.values
    fields = {**exposure.fields, HAZARD: np.where(exposure.touched & np.isnan(values), 1.0, values)}
    return {
        name: [None if math.isnan(each) else each for each in own.tolist()] for name, own in fields.items()
    }
