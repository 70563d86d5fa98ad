"""Hazards: which nodes or links a disruption can reach. The damage's options say what it does to them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from fairmend.dsl.ir import Element, Exposure, Link, Network, Node, Point, Portion
from fairmend.dsl.names import show, show_some
from fairmend.dsl.places import is_geographic
from fairmend.dsl.resolve.library import Budget, Distance, Function, Type
from fairmend.dsl.resolve.values import BadValue
from fairmend.stdlib import distances


def links(budget: Budget, network: Network) -> Exposure:
    return _every(budget, network, network.links)


def nodes(budget: Budget, network: Network) -> Exposure:
    return _every(budget, network, network.nodes)


def random_links(budget: Budget, network: Network, count: Portion) -> Exposure:
    return replace(links(budget, network), label="random", pick=count)


def random_nodes(budget: Budget, network: Network, count: Portion) -> Exposure:
    return replace(nodes(budget, network), label="random", pick=count)


def links_within(budget: Budget, network: Network, distance: Distance, of: Point) -> Exposure:
    """The links of which any part is within the distance."""
    budget.reserve(len(network.links), "exposed elements")
    places = _places(network, dict.fromkeys(end for link in network.links for end in (link.tail, link.head)))
    shapes = {link.name: (places[link.tail], *link.via, places[link.head]) for link in network.links}
    return _within(network, shapes, distance, of)


def nodes_within(budget: Budget, network: Network, distance: Distance, of: Point) -> Exposure:
    budget.reserve(len(network.nodes), "exposed elements")
    places = _places(network, (node.name for node in network.nodes))
    return _within(network, {name: (place,) for name, place in places.items()}, distance, of)


def _every(budget: Budget, network: Network, parts: Sequence[Node | Link]) -> Exposure:
    budget.reserve(len(parts), "exposed elements")
    return Exposure(tuple(Element(network.name, part.name) for part in parts), "every")


def _places(network: Network, needed: Iterable[str]) -> dict[str, Point]:
    places = {node.name: node.at for node in network.nodes if node.at is not None}
    if missing := [name for name in needed if name not in places]:
        message = f"this hazard needs the place of {show_some(missing, 3)}"
        raise BadValue("no-coordinates", message, hint="give each node an `at (x, y)`")
    return places


def _within(
    network: Network, shapes: Mapping[str, Sequence[Point]], radius: Distance, centre: Point
) -> Exposure:
    _check_units(network, radius, centre)
    measure = distances.on_earth if radius.in_metres else distances.on_plane
    # What lies on the edge is inside, whichever way the last digit of its distance falls.
    edge = radius.length * (1 + 1e-9)
    inside = {name: away for name, shape in shapes.items() if (away := measure(centre, shape)) <= edge}
    return Exposure(
        tuple(Element(network.name, name) for name in inside),
        f"within {centre[0]!r} {centre[1]!r}",
        reach=tuple(min(1.0, away / radius.length) if away else 0.0 for away in inside.values()),
    )


def _check_units(network: Network, radius: Distance, centre: Point) -> None:
    name = show(network.name)
    if radius.in_metres and not is_geographic(network):
        hint = 'add `crs "EPSG:4326"` to it if they are; otherwise give a plain number, in their own units'
        message = f"the coordinates of network {name} are not known to be longitude and latitude"
        raise BadValue("bad-distance", message, hint=hint)
    if is_geographic(network) and not radius.in_metres:
        message = f"network {name} has longitudes and latitudes, so this distance needs a unit"
        raise BadValue("bad-distance", message, hint="write `m`, `km`, `ft` or `mi` after it")
    if radius.in_metres and (abs(centre[0]) > 360 or abs(centre[1]) > 90):
        raise BadValue("bad-point", "the centre is not a longitude and latitude", hint="put longitude first")


_ALL = {"network": Type.NETWORK}
_SOME = _ALL | {"count": Type.PORTION}
_NEAR = _ALL | {"distance": Type.DISTANCE, "of": Type.POINT}
HAZARDS = {
    "links": Function(links, "links(water)", _ALL),
    "nodes": Function(nodes, "nodes(water)", _ALL),
    "random_links": Function(random_links, "random_links(water, 30%)", _SOME),
    "random_nodes": Function(random_nodes, "random_nodes(water, 2)", _SOME),
    "links_within": Function(links_within, "links_within(water, 5 km, of: (-90.05, 35.15))", _NEAR),
    "nodes_within": Function(nodes_within, "nodes_within(water, 5 km, of: (-90.05, 35.15))", _NEAR),
}
