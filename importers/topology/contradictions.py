"""Where the columns that name the links' ends disagree with the way in which the links are drawn."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from fairmend.dsl.wording import counted, some
from fairmend.importers.log import ImportLog, shown
from fairmend.importers.tables.crs import Crs
from fairmend.importers.tables.layer import Floats
from fairmend.importers.tables.table import Table
from fairmend.importers.topology.graph import Topology, as_point

_FAR = 15.0  # metres between a line's end and the node that it names
_NEAR = 1.0  # metres that are no surprise, however short the line
_ADVICE = "if the IDs are wrong, --ends none joins lines by their shapes"

_Ends = frozenset[Hashable]


def name_no_nodes(tails: Sequence[str], heads: Sequence[str], shapes: Sequence[Floats | None]) -> bool:
    """Whether most lines that meet share no name, and most that share a name do not meet."""
    lines: list[tuple[_Ends, _Ends]] = [
        (frozenset({tail, head}), frozenset({as_point(shape[0]), as_point(shape[-1])}))
        for tail, head, shape in zip(tails, heads, shapes, strict=False)
        if tail and head and shape is not None
    ]
    return _mostly_disagree(lines) and _mostly_disagree((tips, names) for names, tips in lines)


def _mostly_disagree(lines: Iterable[tuple[_Ends, _Ends]]) -> bool:
    """Whether most groups of lines that share an end of the first sort share none of the second."""
    groups = defaultdict(list)
    for own, other in lines:
        for end in own:
            groups[end].append(other)
    agreements = [bool(frozenset.intersection(*group)) for group in groups.values() if len(group) > 1]
    return 2 * sum(agreements) < len(agreements)


def warn_of_contradictions(topology: Topology, table: Table, crs: Crs, log: ImportLog) -> None:
    drawn = [(edge, edge.shape) for edge in topology.edges if edge.shape is not None]
    if not drawn:
        return
    places = topology.places()
    ends = np.array([(edge.tail, edge.head) for edge, _ in drawn])
    tips = np.array([(shape[0], shape[-1]) for _, shape in drawn])
    off = np.flatnonzero((places[ends] != tips).any(axis=(1, 2)))
    if len(off):
        rows = [drawn[index][0].row for index in off]
        _warn_if_far(places[ends[off]], tips[off], rows, table, crs, log)
    _warn_if_coincident(topology, places, ends, log)


def _warn_if_far(
    named: Floats, tips: Floats, rows: list[int], table: Table, crs: Crs, log: ImportLog
) -> None:
    gaps = crs.distances(named.reshape(-1, 2), tips.reshape(-1, 2)).reshape(-1, 2).max(axis=1)
    allowed = crs.distances(tips[:, 0], tips[:, 1]) / 2
    if crs.measured:
        allowed = allowed.clip(_NEAR, _FAR)
    if far := [table.row(rows[index]) for index in np.flatnonzero(gaps > allowed)]:
        log.warn(
            f"the end columns contradict the drawing: a gap of up to {gaps.max():,.0f} "
            f"{'m' if crs.measured else 'units'} lies between {counted(len(far), 'line')} "
            f"({some(far)}) and the nodes named; {_ADVICE}"
        )


def _warn_if_coincident(topology: Topology, places: Floats, ends: np.ndarray, log: ImportLog) -> None:
    """Two nodes at one place are usual only where a link, such as a valve, joins them."""
    sites = np.unique(ends)
    sites = sites[np.lexsort(places[sites].T)]
    same = np.flatnonzero((places[sites[1:]] == places[sites[:-1]]).all(axis=1))
    linked = {frozenset(pair) for pair in topology.ends().tolist()} if len(same) else set()
    pairs = [sites[index : index + 2].tolist() for index in same]
    apart = [pair for pair in pairs if frozenset(pair) not in linked]
    if names := [" / ".join(shown(topology.sites[site].id) for site in pair) for pair in apart]:
        log.warn(
            f"the end columns contradict the drawing: at {counted(len(names), 'point')}, lines meet but "
            f"name different nodes ({some(names)}); {_ADVICE}"
        )
