"""A made-up town's water network, of any size, the same for one seed."""

from __future__ import annotations

import math
import random

from scipy.cluster.hierarchy import DisjointSet

from fairmend.dsl.ir import Crew, Demand, Element, Job, Link, LinkKind, Network, Node, Objective, Scenario

Cell = tuple[int, int]


def town(
    links: int = 10_000, demands: int = 5_000, jobs: int = 500, crews: int = 10, seed: int = 1
) -> Scenario:
    """Streets on a grid: a random spanning tree and some loops, with a main along every tenth street."""
    draw = random.Random(seed)
    side = math.isqrt(links * 5 // 6)
    cells = [(x, y) for x in range(side) for y in range(side)]
    homes = [
        Demand(f"d{i}", None, _name(cell), amount=round(users * draw.uniform(0.1, 0.2), 2), users=users)
        for i, cell in enumerate(draw.sample(cells, demands))
        for users in [draw.randint(1, 60)]
    ]
    need = sum(home.amount for home in homes)
    works = set(draw.sample([cell for cell in cells if cell[0] % 10 == cell[1] % 10 == 0], 6))
    nodes = [Node(_name(cell), supply=need / 5 * (cell in works), at=cell) for cell in cells]
    pipes = [
        Link(
            f"p{i}",
            _name(a),
            _name(b),
            LinkKind.SHARED,
            need / 12 if _is_main(a, b) else draw.choice([40, 80, 160]),
        )
        for i, (a, b) in enumerate(_streets(cells, links, draw))
    ]
    broken = [Job(Element("water", pipe.name), work=draw.randint(1, 5)) for pipe in draw.sample(pipes, jobs)]
    network = Network("water", tuple(nodes), tuple(pipes), tuple(homes))
    return Scenario((network,), tuple(broken), (Crew("crew", crews),), objective=Objective.MMF_BY_SHARE)


def _name(cell: Cell) -> str:
    return f"n{cell[0]}_{cell[1]}"


def _is_main(a: Cell, b: Cell) -> bool:
    return any(a[axis] == b[axis] and a[axis] % 10 == 0 for axis in (0, 1))


def _streets(cells: list[Cell], count: int, draw: random.Random) -> list[tuple[Cell, Cell]]:
    known = set(cells)
    pairs = [((x, y), other) for x, y in cells for other in ((x + 1, y), (x, y + 1)) if other in known]
    draw.shuffle(pairs)
    pairs.sort(key=lambda pair: not _is_main(*pair))
    joined = DisjointSet(cells)
    kept = []
    spare = []
    for pair in pairs:
        (kept if joined.merge(*pair) or _is_main(*pair) else spare).append(pair)
    return kept + spare[: count - len(kept)]
