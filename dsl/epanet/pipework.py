"""What a scenario adds to its EPANET file: junctions and pipes, and the holes in damaged pipes."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import chain, count

from fairmend.dsl.epanet.aliases import LONGEST_ID
from fairmend.dsl.epanet.codes import HeadLoss, NodeKind, PipeKind
from fairmend.dsl.epanet.contents import WaterLink, WaterNetwork, WaterNode
from fairmend.dsl.epanet.ties import Ties, tie
from fairmend.dsl.ir import Job, Leak, Link, Network, Node

HOLE_EXPONENT = 0.5
_FOOT = 0.3048
_INCH = 0.0254
_PSI_A_METRE = 0.4333 / _FOOT  # of water, by EPANET's own figure
_DISCHARGE = 0.75 * math.sqrt(2 * 9.81)  # m³/s through a square metre, at a metre of head
_SMOOTH = {HeadLoss.HAZEN_WILLIAMS: 150.0, HeadLoss.DARCY_WEISBACH: 0.0015, HeadLoss.MANNING: 0.009}
_PLAIN_ID = re.compile(rf"[\w.-]{{1,{LONGEST_ID}}}", re.ASCII)


@dataclass(frozen=True)
class Hole:
    """While a pipe leaks, it is closed, and its two halves stand in for it."""

    halves: tuple[WaterLink, WaterLink]  # from the tail, with the check valve if any, and to the head
    outlets: tuple[WaterNode, ...]  # one between the halves, or for a burst one at the end of each
    discharge: float  # the coefficient of each outlet's emitter


@dataclass(frozen=True)
class Pipework:
    own: WaterNetwork  # the file as it is
    ties: Ties  # of every node and link, to a file that has the additions after its own elements
    holes: Mapping[str, Hole]  # by the name of the pipe
    opened: frozenset[str]  # the IDs of the measures, which are open once they are done

    @property
    def new_nodes(self) -> tuple[WaterNode, ...]:
        return self.ties.file.nodes[len(self.own.nodes) :]

    @property
    def new_links(self) -> tuple[WaterLink, ...]:
        return self.ties.file.links[len(self.own.links) :]

    def can_open(self, link: WaterLink) -> bool:
        return not link.stays_closed or link.id in self.opened


def pipework_of(network: Network, jobs: Iterable[Job]) -> Pipework:
    """A pipe that stays closed loses nothing, so it gets no hole."""
    ties = tie(network)
    own = ties.file
    fitter = _Fitter(own)
    junctions = {node.name: fitter.junction(node) for node in network.nodes if node.is_added}
    nodes = ties.nodes | junctions
    pipes = {link.name: fitter.pipe(link, nodes) for link in network.links if link.is_added}
    links = ties.links | pipes
    by_id = {node.id: node for node in nodes.values()}
    on_links = {
        job.element.name: job
        for job in jobs
        if job.element.network == network.name and job.element.name in links
    }
    holes = {
        name: fitter.hole(pipe, by_id[pipe.tail], by_id[pipe.head], job.leak)
        for name, job in on_links.items()
        if job.leak and not (pipe := links[name]).stays_closed
    }
    file = replace(
        own,
        nodes=(*own.nodes, *junctions.values(), *(node for hole in holes.values() for node in hole.outlets)),
        links=(*own.links, *pipes.values(), *(half for hole in holes.values() for half in hole.halves)),
    )
    opened = frozenset(links[name].id for name, job in on_links.items() if job.measure)
    return Pipework(own, Ties(file, nodes, links), holes, opened)


def emitter_pressure(file: WaterNetwork, metres: float) -> float:
    """A head as emitters take it: in metres or, in a US file, in psi, whatever its unit of pressure."""
    return metres if file.metric else metres * _PSI_A_METRE * file.specific_gravity


class _Fitter:
    """Makes elements in the file's units, with IDs that it lacks."""

    def __init__(self, file: WaterNetwork) -> None:
        self._file = file
        self._length, self._diameter = (1.0, 0.001) if file.metric else (_FOOT, _INCH)  # in metres
        self._taken = {*(node.id for node in file.nodes), *(link.id for link in file.links)}
        self._spare = (f"added{number}" for number in count(1))

    def junction(self, node: Node) -> WaterNode:
        assert node.elevation is not None
        elevation = node.elevation / self._length
        return WaterNode(self._id(node.name), NodeKind.JUNCTION, elevation, 0.0, False, node.at, "")

    def pipe(self, link: Link, nodes: Mapping[str, WaterNode]) -> WaterLink:
        assert link.length is not None and link.diameter is not None
        return WaterLink(
            id=self._id(link.name),
            kind=PipeKind.PIPE,
            tail=nodes[link.tail].id,
            head=nodes[link.head].id,
            length=link.length / self._length,
            diameter=link.diameter / self._diameter,
            roughness=link.roughness or self._smooth(),
        )

    def hole(self, pipe: WaterLink, tail: WaterNode, head: WaterNode, leak: Leak) -> Hole:
        grounded = [end for end in (tail, head) if end.kind is not NodeKind.RESERVOIR] or [tail, head]
        elevation = sum(end.elevation for end in grounded) / len(grounded)
        at = tail.at and head.at and ((tail.at[0] + head.at[0]) / 2, (tail.at[1] + head.at[1]) / 2)
        outlets = tuple(
            WaterNode(self._id(f"{pipe.id}-{word}"), NodeKind.JUNCTION, elevation, 0.0, True, at, "")
            for word in (("hole-a", "hole-b") if leak.burst else ("hole",))
        )

        def half(word: str, kind: PipeKind, *ends: str) -> WaterLink:
            first, second = ends
            sizes = pipe.length / 2, pipe.diameter, pipe.roughness, pipe.minor_loss / 2
            return WaterLink(self._id(f"{pipe.id}-{word}"), kind, first, second, *sizes)

        halves = (
            half("a", pipe.kind, tail.id, outlets[0].id),
            half("b", PipeKind.PIPE, outlets[-1].id, head.id),
        )
        return Hole(halves, outlets, self._discharge(leak.area / len(outlets)))

    def _discharge(self, area: float) -> float:
        litres = 1000 * _DISCHARGE * area / math.sqrt(emitter_pressure(self._file, 1.0))
        return litres / self._file.litres_per_second

    def _smooth(self) -> float:
        formula = self._file.head_loss
        # Only this roughness has a unit: a thousandth of that of length.
        return _SMOOTH[formula] / (self._length if formula is HeadLoss.DARCY_WEISBACH else 1.0)

    def _id(self, wanted: str) -> str:
        choices = chain([wanted] if _PLAIN_ID.fullmatch(wanted) else [], self._spare)
        chosen = next(choice for choice in choices if choice not in self._taken)
        self._taken.add(chosen)
        return chosen
