"""Closing gaps: an end to a listed node, then an end to an end, then an end to the middle of a line."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fairmend.dsl.wording import counted
from fairmend.importers.log import ImportLog
from fairmend.importers.tables.crs import Crs
from fairmend.importers.tables.layer import Floats, Indices
from fairmend.importers.topology import inner_vertices
from fairmend.importers.topology.edits import Splice
from fairmend.importers.topology.gaps import LineGap, NodeGap, Survey
from fairmend.importers.topology.graph import Segments, Topology

_TOUCHING = 0.02  # metres: a listed node this near is on the line, and only rounding says otherwise
_NEAR = 5.0  # metres within which a gap is reported
_NEAR_INNER = 1.0  # the same between inner vertices, which are often near each other by chance


class _Join(NamedTuple):
    metres: float
    site: int
    how: str


def snap(topology: Topology, crs: Crs, tolerance: float | None, log: ImportLog) -> Topology:
    """Close the gaps within `tolerance` metres, and report those that a little more would close."""
    if not crs.measured:
        log.say("near misses", "not looked for, since there is no CRS to measure them in")
        return topology
    segments = topology.segments()
    closing = _Closing(topology, Survey(topology, segments, crs))
    reach = max(_NEAR, 2 * (tolerance or 0))
    joins = closing.close(tolerance or 0, range(len(topology.sites)))
    result = closing.splice.result() if joins else topology
    if joins:
        ways = ", ".join(f"{n:,} {how}" for how, n in Counter(join.how for join in joins).items())
        widest = _at_least(max(join.metres for join in joins))
        log.say("joined", f"{counted(len(joins), 'gap')} of up to {widest:g} m: {ways}")
    unresolved = closing.unresolved(result) if joins else range(len(topology.sites))
    missed = sorted(closing.close(reach, unresolved))
    advice = [_advice(missed, topology, crs)] if missed else []
    result, inner_advice = _snap_inner(result, result.segments() if joins else segments, crs, tolerance, log)
    for line in [*advice, *inner_advice] or [f"none within {reach:.3g} m"]:
        log.say("near misses", line)
    return result


def _snap_inner(
    topology: Topology, segments: Segments, crs: Crs, tolerance: float | None, log: ImportLog
) -> tuple[Topology, list[str]]:
    """Join inner vertices that are at the same spot, and advise on those that stay apart."""
    reach = max(_NEAR_INNER, tolerance or 0)
    gaps = inner_vertices.vertex_gaps(topology, segments, crs, reach)
    if closable := [gap for gap in gaps if gap.metres <= min(tolerance or 0, inner_vertices.SAME_SPOT)]:
        topology, joins = inner_vertices.closed(topology, closable)
        widest = _at_least(closable[-1].metres)
        log.say("joined", f"{counted(joins, 'gap')} of up to {widest:g} m between inner vertices")
        gaps = inner_vertices.vertex_gaps(topology, topology.segments(), crs, reach)
    if not gaps:
        return topology, []
    advice = "--join-crossings joins lines that cross"
    if small := [gap.metres for gap in gaps if gap.metres <= inner_vertices.SAME_SPOT]:
        advice = f"--snap {_at_least(small[-1]):g}m would close {len(small):,}, and {advice}"
    where = _where(inner_vertices.place(topology, gaps[0]), crs)
    return topology, [
        f"{counted(len(gaps), 'gap')} between inner vertices, the narrowest at {where}; {advice}"
    ]


class _Closing:
    """Joins made nearest first, in rounds of growing tolerance."""

    def __init__(self, topology: Topology, survey: Survey) -> None:
        self.splice = Splice(topology)
        self._survey = survey
        self._degree: list[int] = topology.degrees().tolist()
        self._component: list[int] = topology.components().tolist()
        self._listed = np.flatnonzero([site.listed for site in topology.sites])
        self._jumped: dict[int, float] = {}  # how far each dead end moved to reach a junction or a line
        self._joins: list[_Join] = []
        self._edges = topology.edges
        self._levels = _levels_at(topology)
        self._merged: set[int] = set()

    def close(self, tolerance: float, sites: Sequence[int]) -> list[_Join]:
        """Move these sites across gaps. With a tolerance of 0, only what touches a listed node is joined."""
        reach = tolerance * (1 + 1e-6)  # a gap of just the tolerance closes
        self._joins = []
        self._ends_to_listed(self._unsettled(sites), max(reach, _TOUCHING))
        if tolerance:
            self._ends_to_ends(self._unsettled(sites), reach)
            self._ends_to_lines(self._unsettled(s for s in sites if self._degree[s] == 1), reach)
        self._listed_to_lines(max(reach, _TOUCHING))
        return self._joins

    def unresolved(self, result: Topology) -> list[int]:
        """The sites that are not yet at a junction of the largest component."""
        components = result.components()
        number = self.splice.numbers()
        doubtful = (result.degrees() <= 2) | (components != np.bincount(components).argmax())
        now = [number[self.splice.root(site)] for site in range(len(self._degree))]
        self._component = components[now].tolist()
        return list(np.flatnonzero(doubtful[now]).tolist())

    def _ends_to_listed(self, movers: Indices, reach: float) -> None:
        for gap in self._survey.to_nodes(movers, self._listed, reach):
            if self.splice.is_bare(gap.other) or self._degree[gap.site] == 1 or self._apart(gap):
                self._merge(gap, "end to node")

    def _ends_to_ends(self, movers: Indices, reach: float) -> None:
        for gap in self._survey.to_nodes(movers, np.flatnonzero(self._degree), reach):
            if self._degree[gap.site] > self._degree[gap.other] and not self.splice.is_listed(gap.other):
                continue  # the same gap comes again from the other side, and the lesser node should move
            if self._degree[gap.other] > 1 and not self._may_reach(gap.site, self._levels[gap.other]):
                continue
            merged = (self._is_loose(gap.site) or self._apart(gap)) and self._merge(gap, "end to end")
            if merged:
                self._merged |= {gap.site, gap.other}
            if merged and not self._is_loose(gap.other):
                self._jumped[gap.site] = gap.metres

    def _ends_to_lines(self, ends: Indices, reach: float) -> None:
        for gap in self._survey.to_lines(ends, reach):
            if not self._may_reach(gap.site, {self._edges[gap.edge].level}):
                continue
            if gap.metres < self._jumped.get(gap.site, math.inf) and self._attach(gap, "end to line"):
                self._jumped[gap.site] = gap.metres

    def _listed_to_lines(self, reach: float) -> None:
        """A valve or a tap on the run of a line. Lines that merely pass near a node with links stay apart."""
        for gap in self._survey.to_lines(self._listed, reach):
            if self.splice.is_bare(gap.site) or gap.metres <= _TOUCHING:
                self._attach(gap, "node to line")

    def _merge(self, gap: NodeGap, how: str) -> bool:
        apart = self.splice.root(gap.site) != self.splice.root(gap.other) and self._survey.is_open(gap)
        return apart and self.splice.merge(gap.site, gap.other) and self._record(gap, how)

    def _attach(self, gap: LineGap, how: str) -> bool:
        apart = not self.splice.touches(gap.site, gap.edge) and self._survey.is_open(gap)
        return apart and self.splice.attach(gap.site, gap.edge, gap.position) and self._record(gap, how)

    def _record(self, gap: NodeGap | LineGap, how: str) -> bool:
        self._joins.append(_Join(gap.metres, gap.site, how))
        return True

    def _unsettled(self, sites: Iterable[int]) -> Indices:
        return np.array([site for site in sites if not self.splice.is_listed(site)], dtype=np.intp)

    def _may_reach(self, site: int, levels: set[int]) -> bool:
        """Nothing joins the middle of a bridge or a tunnel from another level, but its end may land."""
        lands = 0 in levels and self._degree[site] == 1 and site not in self._merged
        return lands or not levels.isdisjoint(self._levels[site])

    def _is_loose(self, site: int) -> bool:
        """A dead end that has joined nothing but other dead ends."""
        root = self.splice.root(site)  # past the topology's own sites, it is where a line was cut
        return self._degree[site] == 1 and root < len(self._degree) and self._degree[root] == 1

    def _apart(self, gap: NodeGap) -> bool:
        """Junctions are merged only to join components, and a dead end goes to only one of them."""
        drawn = self._degree[gap.site] > 1 and self._degree[gap.other] > 0
        return drawn and self._component[gap.site] != self._component[gap.other]


def _levels_at(topology: Topology) -> dict[int, set[int]]:
    """The levels of the lines at each site."""
    raised = {end for edge in topology.edges if edge.level for end in (edge.tail, edge.head)}
    levels = defaultdict(lambda: {0}, {site: set[int]() for site in raised})
    for edge in topology.edges if raised else ():
        for end in raised.intersection((edge.tail, edge.head)):
            levels[end].add(edge.level)
    return levels


def _where(point: Floats, crs: Crs) -> str:
    x, y = crs.written(point[None])[0]
    return f"({x:.6f}, {y:.6f})"


def _advice(missed: list[_Join], topology: Topology, crs: Crs) -> str:
    where = _where(topology.places()[missed[0].site], crs)
    whole = _at_least(missed[-1].metres)
    advice = f"--snap {whole:g}m would close {'it' if len(missed) == 1 else 'them'}"
    small = [join.metres for join in missed if join.metres <= whole / 4]
    if 0 < len(small) < len(missed):
        advice += f", and --snap {_at_least(small[-1]):g}m {len(small):,} of them"
    return f"{counted(len(missed), 'gap')}, the narrowest at {where}; {advice}"


def _at_least(metres: float) -> float:
    """Rounded up to two digits, and to no less than a centimetre."""
    digits = min(1 - math.floor(math.log10(max(metres, 0.01))), 2)
    return max(math.ceil(metres * 10.0**digits - 1e-7) / 10.0**digits, 0.01)
