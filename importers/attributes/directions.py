"""Which ways each link runs."""

from __future__ import annotations

import shlex
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

from fairmend.dsl.ir import LinkKind
from fairmend.dsl.wording import counted
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions, is_none
from fairmend.importers.tables import fields, osm_tags
from fairmend.importers.tables.expressions import NO, YES
from fairmend.importers.tables.layer import Dataset
from fairmend.importers.tables.table import Table, fold
from fairmend.importers.topology.graph import Edge

_FORWARD = 1
_BOTH = 0
_BACKWARD = -1
_SPELLINGS = {
    **dict.fromkeys(
        (*YES, "ft", "forward", "oneway", "one-way", "one way", "ja", "oui", "si", "sí"), _FORWARD
    ),
    **dict.fromkeys(
        (*NO, "b", "both", "reversible", "alternating", "two-way", "two way", "nein", "non"), _BOTH
    ),
    **dict.fromkeys(("-1", "tf", "reverse", "backward"), _BACKWARD),
}
_COMPASS = {"f": _FORWARD, "t": _BACKWARD, "b": _BOTH}  # from, to, both: Geofabrik's and HERE's letters
_MEANING = {
    LinkKind.ONE_WAY: "one way",
    LinkKind.SHARED: "both ways, sharing one capacity",
    LinkKind.DUPLEX: "both ways, each with the full capacity",
}


@dataclass(frozen=True, slots=True)
class Strand:
    """An edge turned the way that it runs."""

    edge: Edge
    kind: LinkKind


def strands(
    dataset: Dataset, edges: Sequence[Edge], ends: fields.Pair | None, options: ImportOptions, log: ImportLog
) -> list[Strand]:
    table = dataset.links.table
    column = _column(dataset, options.oneway, log)
    implied = _implied(dataset, column, options, log)
    usual = options.kind or dataset.kind or _usual_kind(ends, are_roads=bool(column or implied))
    if column is None and not implied:
        log.say("used", f"each link {_MEANING[usual]} (--kind)")
        return [Strand(edge, usual) for edge in edges]
    two_way = LinkKind.DUPLEX if usual is LinkKind.ONE_WAY else usual
    ways: list[int | None] = _ways(table, column) if column else [None] * len(table)
    unstated = [row for row in implied if ways[row] is None]
    for row in unstated:
        ways[row] = _FORWARD
    # `oneway` speaks of the line as drawn, and `directed` of the named ends.
    as_drawn = fold(column or "") != "directed"
    result = []
    for edge in edges:
        way = ways[edge.row]
        if way in (None, _BOTH):
            result.append(Strand(edge, usual if way is None else two_way))
        else:
            turn = (way == _BACKWARD) != (edge.drawn_backward and as_drawn)
            result.append(Strand(_turned(edge) if turn else edge, LinkKind.ONE_WAY))
    kinds = Counter(strand.kind for strand in result)
    tally = "; ".join(f"{kinds[kind]:,} {meaning}" for kind, meaning in _MEANING.items() if kinds[kind])
    log.say("used", f"{shown(column) if column else 'tags'} for directions: {tally}")
    if unstated:
        lines = counted(len(unstated), "line")
        log.say(
            "used", f"one way for {lines} of roundabouts and motorways, as in OpenStreetMap (--oneway none)"
        )
    return result


def paired(
    all_strands: Sequence[Strand], traits: Sequence[Hashable], *, rows_are_directions: bool, log: ImportLog
) -> list[int | None]:
    """For each strand that mirrors an earlier one with the same traits, the earlier one's index."""
    waiting: dict[Hashable, list[int]] = defaultdict(list)
    earlier: list[int | None] = []
    for index, (strand, trait) in enumerate(zip(all_strands, traits, strict=True)):
        edge = strand.edge
        match = None
        if mirrors := waiting.get((edge.head, edge.tail, strand.kind, trait), []):
            match = next((i for i in mirrors[:20] if _same_course(all_strands[i].edge, edge)), None)
        if match is None:
            waiting[edge.tail, edge.head, strand.kind, trait].append(index)
        else:
            mirrors.remove(match)
        earlier.append(match)
    doubled = {
        i for i, match in enumerate(earlier) if match is not None and all_strands[i].kind != LinkKind.ONE_WAY
    }
    if rows_are_directions:
        return earlier
    if doubled and 5 * len(doubled) > len(all_strands):
        log.warn(
            f"{counted(len(doubled), 'two-way link')} come again in the opposite direction, which doubles "
            "their capacity; if each row is one direction, give --kind one-way --oneway none"
        )
    return [None if index in doubled else match for index, match in enumerate(earlier)]


def _same_course(one: Edge, other: Edge) -> bool:
    """Whether the other runs back along the one."""
    bends: list[list[object]] = [
        [] if edge.shape is None else edge.shape[1:-1].tolist() for edge in (one, other)
    ]
    return bends[0] == bends[1][::-1]


def _column(dataset: Dataset, option: str | None, log: ImportLog) -> str | None:
    table = dataset.links.table
    if option is not None:
        return None if is_none(option) else table.require(option, "--oneway")
    column = None if dataset.arcs else table.find(*fields.ONE_WAY)
    if column is None and not dataset.arcs and (other := table.find("direction", "dir", "dir_travel")):
        log.warn(
            f"the field {shown(other)} was not used, since its codes differ from source to source; "
            f"if it holds yes, no and -1, or FT, TF and B, give --oneway {shlex.quote(other)}"
        )
    return column


def _implied(dataset: Dataset, column: str | None, options: ImportOptions, log: ImportLog) -> set[int]:
    """The drawn lines that OpenStreetMap takes to be one-way, unless another field rules."""
    is_overruled = is_none(options.oneway) or dataset.arcs or fold(column or "oneway") != "oneway"
    rows = set() if is_overruled else osm_tags.implied_one_way(dataset.links.table)
    if dataset.links.shapes is not None:
        return rows
    if rows and column is None and options.kind is None:
        log.warn(
            f"roundabouts and motorways ({counted(len(rows), 'row')}) were not made one-way, since "
            "no drawing shows which way they run; add a field `oneway`"
        )
    return set()


def _usual_kind(ends: fields.Pair | None, *, are_roads: bool) -> LinkKind:
    if are_roads:
        return LinkKind.DUPLEX
    return LinkKind.ONE_WAY if ends and fold(ends[0]) == "initnode" else LinkKind.SHARED


def _ways(table: Table, column: str) -> list[int | None]:
    words = list(map(str.casefold, table.filled(column)))
    present = set(words) - {""}
    spellings = _COMPASS if "b" in present and present <= _COMPASS.keys() else _SPELLINGS
    if spellings is _SPELLINGS and present and present <= {"f", "t"}:
        raise SourceError(
            f"{table.place(words.index(min(present)))}: F and T in {shown(column)} may mean false and true, "
            "or forward and backward; recode them as yes, no and -1, or give --oneway none"
        )
    ways = {word: spellings.get(word.removesuffix(".0")) for word in present}
    if None in ways.values():
        row = next(row for row, word in enumerate(words) if word and ways[word] is None)
        raise SourceError(
            f"{table.place(row)}: {shown(table.columns[column][row])} in {shown(column)} is not a "
            "known direction (yes, no, -1, true, false, reversible, FT, TF, B); "
            "recode it, or give --oneway none"
        )
    return list(map(ways.get, words))


def _turned(edge: Edge) -> Edge:
    return replace(
        edge, tail=edge.head, head=edge.tail, shape=None if edge.shape is None else edge.shape[::-1]
    )
