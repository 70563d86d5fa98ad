"""GraphML and GML, as OSMnx, the Topology Zoo and NetworkX write them."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from fairmend.dsl.ir import LinkKind
from fairmend.importers.formats.source import Source
from fairmend.importers.log import SourceError
from fairmend.importers.tables.cells import Cell, as_text, plain_cell
from fairmend.importers.tables.layer import WGS84, Dataset
from fairmend.importers.tables.shape_columns import spatial
from fairmend.importers.tables.table import Table

Attributes = Mapping[Any, Any]
Edge = tuple[Hashable, Hashable, Attributes]

_NODE = "node_id"
_TAIL = "from_node_id"
_HEAD = "to_node_id"
_GML_TOKEN = re.compile(
    r'"[^"]*"|#.*\n|(?P<graph>\bgraph\s*\[)|[\[\]]|\b(?P<flag>directed|multigraph)\s+(?P<value>\d)\b'
    r"|(?<![\w.])(?P<mantissa>\d+)(?=[eE][+-]?\d)"
)


def is_graphml(source: Source) -> bool:
    return source.xml is not None and source.xml.tag == "graphml"


def read_graphml(source: Source) -> Dataset:
    """Read directly, since NetworkX would merge the edges that share an ID, and put them in another order."""
    root = source.xml
    assert root is not None
    name = source.path.name
    graphs = root.findall("graph")
    if len(graphs) != 1 or root.find(".//hyperedge") is not None:
        raise SourceError(f"{name} must hold exactly one graph, with no hyperedges")
    graph = graphs[0]
    keys = {key.get("id"): key for key in root.iterfind("key")}
    nodes = [(node.get("id", ""), _data(node, keys)) for node in graph.iter("node")]
    edges = [
        (e.get("source", ""), e.get("target", ""), {**_own(e), **_data(e, keys)}) for e in graph.iter("edge")
    ]
    return of_parts(name, nodes, edges, _data(graph, keys), directed=graph.get("edgedefault") == "directed")


def read_gml(source: Source) -> Dataset:
    import networkx

    name = source.path.name
    text, directed = _as_multidigraph(source.text)
    try:
        graph = networkx.parse_gml(text, label=None)
    except Exception as error:  # NetworkX's parser lets errors of many types out
        raise SourceError(f"{name} is not valid GML: {error}") from error
    return of_parts(name, graph.nodes(data=True), graph.edges(data=True), graph.graph, directed=directed)


def _as_multidigraph(text: str) -> tuple[str, bool]:
    """GML that NetworkX reads as it was written, and whether it said that it is directed.

    NetworkX turns the edges of an undirected graph round, refuses the parallel links that the Topology Zoo
    does not declare, and takes igraph's `2e-05` for 2.
    """
    depth = 0
    directed = False

    def rewritten(token: re.Match[str]) -> str:
        nonlocal depth, directed
        depth += token[0].endswith("[") - (token[0] == "]")
        if token["graph"] and depth == 1:
            return "graph [ multigraph 1 directed 1 "
        if token["flag"] and depth == 1:
            directed |= token["flag"] == "directed" and token["value"] != "0"
            return ""
        return f"{token['mantissa']}.0" if token["mantissa"] else token[0]

    return _GML_TOKEN.sub(rewritten, text), directed


def of_graph(graph: Any, name: str) -> Dataset:
    nodes = graph.nodes(data=True)
    edges = graph.edges(data=True)
    return of_parts(name, nodes, edges, graph.graph, directed=graph.is_directed())


def of_parts(
    name: str,
    nodes: Iterable[tuple[Hashable, Attributes]],
    edges: Iterable[Edge],
    about: Attributes,
    *,
    directed: bool,
) -> Dataset:
    node_records = [{**_position(data), **_record(data), _NODE: _name(node)} for node, data in nodes]
    link_records = [{**_record(data), _TAIL: _name(tail), _HEAD: _name(head)} for tail, head, data in edges]
    if not link_records:
        raise SourceError(f"{name} has no edges")
    node_table = Table.of_records(name, node_records, "node")
    link_table = Table.of_records(name, link_records, "edge")
    crs = str(about["crs"]) if about.get("crs") else None
    links = spatial(replace(link_table, decimal="."), crs)
    if crs is None and link_table.find("osmid") and _in_degrees(links.shapes):
        crs = WGS84  # OSMnx, which does not always say so
    duplex = "GeoExtent" in about or link_table.find("osmid") is not None  # fibres and roads
    return Dataset(
        links=replace(links, crs=links.crs or crs),
        nodes=(spatial(replace(node_table, decimal="."), crs),) if node_records else (),
        ends=(_TAIL, _HEAD),
        kind=LinkKind.ONE_WAY if directed else LinkKind.DUPLEX if duplex else None,
        arcs=directed and not link_table.find("directed"),
    )


def _in_degrees(shapes: Any) -> bool:
    return bool((np.abs(shapely.get_coordinates(shapes)) <= (180, 90)).all())


def _name(node: Hashable) -> str:
    return as_text(plain_cell(node))


def _record(data: Attributes) -> dict[str, Cell]:
    return {str(key): plain_cell(value) for key, value in data.items()}


def _position(data: Attributes) -> dict[str, Cell]:
    """Coordinates as NetworkX's layouts and GML's drawings give them."""
    match data:
        case {"graphics": {"x": x, "y": y}}:
            return {"x": plain_cell(x), "y": plain_cell(y)}
        case {"pos": tuple() | list() | np.ndarray() as position} if len(position) >= 2:
            return {"x": plain_cell(position[0]), "y": plain_cell(position[1])}
    return {}


def _own(edge: Element) -> dict[str, str]:
    return {key: value for key, value in edge.attrib.items() if key in ("id", "directed")}


def _data(element: Element, keys: Mapping[str | None, Element]) -> dict[str, str | None]:
    values = {
        _key_name(key): key.findtext("default")
        for key in keys.values()
        if key.get("for", "all") in (element.tag, "all") and len(key)
    }
    for data in element.iterfind("data"):
        key = keys.get(data.get("key"))
        if key is not None and not len(data):  # yEd's drawings are elements, not values
            values[_key_name(key)] = data.text
    return values


def _key_name(key: Element) -> str:
    return key.get("attr.name") or key.get("id", "")
