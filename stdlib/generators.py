"""Networks of a regular or a random shape."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice

from fairmend.dsl import draws
from fairmend.dsl.ir import Link, LinkKind, Network, Node, Point
from fairmend.dsl.resolve.library import Budget, Function, Type
from fairmend.dsl.resolve.values import BadValue

Pair = tuple[int, int]


def ring(budget: Budget, nodes: int, kind: LinkKind = LinkKind.DUPLEX) -> Network:
    """`n1` to `nN` round a circle of radius 1."""
    _at_least(3, nodes, "a ring", "nodes")
    budget.reserve(2 * nodes, "nodes and links")
    return _network(_round_a_circle(nodes), ((i, (i + 1) % nodes) for i in range(nodes)), kind)


def star(budget: Budget, leaves: int, kind: LinkKind = LinkKind.DUPLEX) -> Network:
    """`hub`, with a link to each of `n1` to `nN`."""
    _at_least(1, leaves, "a star", "leaf")
    budget.reserve(2 * leaves + 1, "nodes and links")
    nodes = [Node("hub", at=(0.0, 0.0)), *_round_a_circle(leaves)]
    return _network(nodes, ((0, i + 1) for i in range(leaves)), kind)


def grid(budget: Budget, rows: int, columns: int, kind: LinkKind = LinkKind.DUPLEX) -> Network:
    """`r1c1` onward, each at (column, row) and linked to the next in its row and in its column."""
    _at_least(1, min(rows, columns), "a grid", "row and column")
    size = rows * columns
    budget.reserve(3 * size - rows - columns, "nodes and links")
    places = ((row + 1, column + 1) for row in range(rows) for column in range(columns))
    nodes = [Node(f"r{row}c{column}", at=(float(column), float(row))) for row, column in places]
    along = [(i, i + 1) for i in range(size) if (i + 1) % columns]
    across = [(i, i + columns) for i in range(size - columns)]
    return _network(nodes, sorted(along + across), kind)


def random(
    budget: Budget, nodes: int, links: int, seed: int = 1, kind: LinkKind = LinkKind.DUPLEX
) -> Network:
    """A connected network with no parallel links: a random tree, and then random pairs."""
    _at_least(2, nodes, "a random network", "nodes")
    budget.reserve(nodes + links, "nodes and links")
    most = nodes * (nodes - 1) // 2
    if not nodes - 1 <= links <= most:
        message = f"{nodes:,} nodes take from {nodes - 1:,} to {most:,} links, not {links:,}"
        raise BadValue("bad-call", message, hint="the network is connected, and has no parallel links")
    tree = {(draws.below(i, seed, "tree", str(i)), i) for i in range(1, nodes)}
    others = islice((pair for pair in _shuffled_pairs(most, seed) if pair not in tree), links - len(tree))
    places = [Node(f"n{i + 1}", at=_in_unit_square(i, seed)) for i in range(nodes)]
    return _network(places, sorted([*tree, *others]), kind)


def _shuffled_pairs(total: int, seed: int) -> Iterator[Pair]:
    """Pairs in random order, by a Fisher-Yates shuffle that stores only what it has moved."""
    moved: dict[int, int] = {}
    for step in range(total):
        chosen = step + draws.below(total - step, seed, "pair", str(step))
        number = moved.get(chosen, chosen)
        moved[chosen] = moved.get(step, step)
        high = (1 + math.isqrt(1 + 8 * number)) // 2
        yield number - high * (high - 1) // 2, high


def _in_unit_square(index: int, seed: int) -> Point:
    x, y = (draws.below(10**6, seed, axis, str(index)) / 10**6 for axis in "xy")
    return x, y


def _round_a_circle(size: int) -> list[Node]:
    # Rounding hides the last digits, in which the machines' sines differ.
    angles = (math.tau * i / size for i in range(size))
    places = ((round(math.sin(angle), 6) + 0.0, round(math.cos(angle), 6) + 0.0) for angle in angles)
    return [Node(f"n{i + 1}", at=place) for i, place in enumerate(places)]


def _network(nodes: list[Node], pairs: Iterable[Pair], kind: LinkKind) -> Network:
    return Network("", tuple(nodes), tuple(Link("", nodes[a].name, nodes[b].name, kind) for a, b in pairs))


def _at_least(least: int, given: int, shape: str, parts: str) -> None:
    if given < least:
        raise BadValue("bad-call", f"{shape} needs at least {least} {parts}", hint=f"this has {given}")


_KIND = {"kind": Type.ARROW}
NETWORKS = {
    "ring": Function(ring, "ring(8)", {"nodes": Type.WHOLE}, _KIND),
    "star": Function(star, "star(8)", {"leaves": Type.WHOLE}, _KIND),
    "grid": Function(grid, "grid(3, 4)", {"rows": Type.WHOLE, "columns": Type.WHOLE}, _KIND),
    "random": Function(
        random,
        "random(20, 30, seed: 1)",
        {"nodes": Type.WHOLE, "links": Type.WHOLE},
        {"seed": Type.WHOLE} | _KIND,
    ),
}
