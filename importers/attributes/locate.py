"""Finding the node that a row of sources or demands belongs to: by its name, or the nearest."""

from __future__ import annotations

import math
from collections.abc import Container, Sequence
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from fairmend.dsl.ir import Node, Point
from fairmend.dsl.wording import counted, some
from fairmend.importers.attributes.node_names import NodeNames, naming_option
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.tables.crs import Crs
from fairmend.importers.tables.layer import Floats, Indices, Layer, centres
from fairmend.importers.topology import taps
from fairmend.importers.topology.graph import Topology

_FAR = 1000.0  # metres
_OFF_NODE = 50.0
_ON_LINE = 5.0


class Locator:
    def __init__(
        self, topology: Topology, nodes: Sequence[Node], crs: Crs, log: ImportLog, *, can_cut: bool = True
    ) -> None:
        self._can_cut = can_cut  # a model's lines stay as its file has them
        self._topology = topology
        self._nodes = nodes
        self._crs = crs
        self._log = log
        self.names = NodeNames(topology.sites, nodes, log)

    def among(self, names: Container[str]) -> Locator:
        """One for which only these nodes can be the nearest."""
        narrowed = Locator(self._topology, self._nodes, self._crs, self._log, can_cut=False)
        narrowed._targets = np.array(
            [site for site in self._targets if self._nodes[site].name in names], dtype=np.intp
        )
        return narrowed

    def attach(
        self, layer: Layer, option: str, *, are_nodes: bool, field: str | None = None
    ) -> tuple[list[str | None], str]:
        """The node of each row, None where it has no place, and how they were found."""
        given = field and layer.table.require(field, f"{option}-node")
        if column := given or self.names.column(layer, option, are_nodes=are_nodes):
            return self.names.by_name(layer.table, column), f"at the nodes named in {shown(column)}"
        if layer.shapes is None:
            raise SourceError(
                f"{option}: {layer.name} has no coordinates, and no field such as `node` that names nodes of "
                f"the network; {layer.table.listing()}; "
                + (
                    f"{naming} names another"
                    if (naming := naming_option(option))
                    else "rename that field `node`"
                )
            )
        points = centres(layer)
        placed = np.flatnonzero(~np.isnan(points).any(axis=1))
        if not len(placed) or not len(self._targets):
            lacking = "the network" if len(placed) else layer.name
            raise SourceError(f"{option}: {lacking} has no coordinates, so no nearest node can be found")
        nearest = self._targets[self._tree.query(self._crs.in_space(points[placed]))[1]]
        found = {
            row: self._nodes[site].name for row, site in zip(placed.tolist(), nearest.tolist(), strict=True)
        }
        distances = self._crs.distances(points[placed], self._places[nearest])
        far = distances > _OFF_NODE
        if self._crs.measured and far.any():
            self._warn_if_on_lines(layer, placed[far], nearest[far], distances[far])
        return [found.get(row) for row in range(len(layer))], self._how_far(layer, placed, distances)

    def places_of(self, nodes: Sequence[str | None], layer: Layer | None = None) -> list[Point | None]:
        """Where each row of a layer is, or else its node."""
        sites = {node.name: site.at for node, site in zip(self._nodes, self._topology.sites, strict=False)}
        places = [sites.get(node or "") for node in nodes]
        if layer is None or layer.shapes is None:
            return places
        own = centres(layer).tolist()
        return [place if math.isnan(x) else (x, y) for place, (x, y) in zip(places, own, strict=True)]

    def _warn_if_on_lines(self, layer: Layer, rows: Indices, sites: Indices, to_site: Floats) -> None:
        """A place on a line, or beside one that its node is not on, may be cut off when its node is not."""
        points = centres(layer)[rows]
        feet = taps.feet(self._topology, points, self._crs)
        to_line = self._crs.distances(points[feet.point], feet.at)
        is_elsewhere = (self._topology.ends()[feet.edge] != sites[feet.point, None]).all(axis=1)
        is_beside = is_elsewhere & (to_line < np.minimum(_OFF_NODE, to_site[feet.point] / 4))
        misplaced = np.unique(feet.point[is_beside | (to_line < _ON_LINE)])
        if len(misplaced):
            self._log.warn(
                f"{layer.name}: a line passes {counted(len(misplaced), 'place')} "
                f"({some(layer.table.row(row) for row in rows[misplaced])}) whose nearest node is up to "
                f"{_length(to_site[misplaced].max())} m away"
                + ("; --attach-to-lines puts them on the line" if self._can_cut else "")
            )

    def _how_far(self, layer: Layer, rows: Indices, distances: Floats) -> str:
        unit = "m" if self._crs.measured else "units"
        median = _length(float(np.median(distances)))
        most = _length(float(distances.max()))
        usual = float(np.nanmedian(self._topology.lengths(self._crs))) if distances.max() > _FAR else 0.0
        far = [layer.table.row(row) for row in rows[distances > max(_FAR, 2 * usual)]]
        if far and self._crs.measured:
            self._log.warn(
                f"{layer.name}: the nearest node is up to {most} m from {counted(len(far), 'place')} "
                f"({some(far)}); check that the network covers them, and that the CRS is right"
            )
        if len(rows) == 1:
            return f"at the nearest node, {most} {unit} away"
        farthest = layer.table.row(rows[distances.argmax()])
        return f"each at the nearest node: median {median} {unit} away, at most {most} {unit} ({farthest})"

    @cached_property
    def _places(self) -> Floats:
        return self._topology.places()

    @cached_property
    def _targets(self) -> Indices:
        return np.flatnonzero((self._topology.degrees() > 0) & ~np.isnan(self._places).any(axis=1))

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self._crs.in_space(self._places[self._targets]))


def _length(metres: float) -> str:
    return f"{metres:,.0f}" if metres >= 10 else f"{round(metres, 2):g}"
