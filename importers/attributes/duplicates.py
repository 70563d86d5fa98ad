"""Links that are drawn one on top of another: twin pipes, or one road that is listed twice."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import shapely

from fairmend.dsl.ir import Link, LinkKind, Node
from fairmend.dsl.wording import counted, some
from fairmend.importers.log import ImportLog, shown

_STRAIGHT = 2e-8  # a vertex that is no further off its line than rounding puts it is no bend


def same_shapes(links: Sequence[Link], nodes: Sequence[Node]) -> list[list[Link]]:
    """The groups of links that run the same way along the same course."""
    parallel: dict[tuple[str, str], list[Link]] = defaultdict(list)
    for link in links:
        parallel[(link.head, link.tail) if _is_turned(link) else (link.tail, link.head)].append(link)
    places = {node.name: node.at for node in nodes}
    groups: dict[Hashable, list[Link]] = defaultdict(list)
    for (tail, head), alike in parallel.items():
        for link in alike if len(alike) > 1 and places[tail] and places[head] else ():
            via = link.via[::-1] if _is_turned(link) else link.via
            course = shapely.LineString([places[tail], *via, places[head]]).simplify(_STRAIGHT)
            groups[tail, head, link.kind, course.wkb].append(link)
    return [group for group in groups.values() if len(group) > 1]


def warn_of(groups: Sequence[Sequence[Link]], log: ImportLog) -> None:
    if groups:
        names = (" = ".join(shown(link.name) for link in group[:3]) for group in groups)
        log.warn(
            f"{counted(sum(map(len, groups)), 'link')} have the same shape as another ({some(names)}), and "
            "each counts for capacity and repairs; if they are duplicates, give --merge-duplicates"
        )


def merged(links: Sequence[Link], groups: Sequence[Sequence[Link]], log: ImportLog) -> list[Link]:
    """The first of each group stands for it, with the largest capacity and all the IDs."""
    kept = {link.name: link for link in links}
    for group in groups:
        first = group[0]
        kept[first.name] = replace(
            first,
            capacity=max(link.capacity for link in group),
            source_id="+".join(dict.fromkeys(link.source_id or link.name for link in group)),
        )
        for link in group[1:]:
            del kept[link.name]
    copies = [shown(link.name) for group in groups for link in group[1:]]
    log.drop(copies, "link", "with the same shape as another")
    return list(kept.values())


def _is_turned(link: Link) -> bool:
    return link.kind is not LinkKind.ONE_WAY and link.head < link.tail
