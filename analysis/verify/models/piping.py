"""Junctions, pipes and holes that are put into an EPANET project, from metres to the file's own units."""

from __future__ import annotations

import itertools
import math

from fairmend.dsl.epanet import codes
from fairmend.dsl.epanet.codes import LinkValue, NodeKind, NodeValue, Option, PipeKind
from fairmend.dsl.epanet.toolkit import Project
from fairmend.dsl.ir import Leak, Link

_FOOT = 0.3048
_INCH = 0.0254
_PSI_IN_A_FOOT = 0.4333  # as EPANET has it
_DISCHARGE = 0.75
_GRAVITY = 9.81


class Piping:
    """Nodes and links go by the project's own IDs. Those that are made here are returned."""

    def __init__(self, project: Project) -> None:
        self._call = project.call
        self._ids = (f"fairmend.part.{number}" for number in itertools.count())
        unit = self._call("getflowunits")
        self._is_metric = unit >= codes.FIRST_METRIC_UNIT
        self._flow = codes.FLOW_UNITS[unit][1] / 1000  # cubic metres a second
        self._length = 1.0 if self._is_metric else _FOOT
        self._diameter = 0.001 if self._is_metric else _INCH
        self._call("setoption", Option.EMITBACKFLOW, 0)
        self._call("setoption", Option.EMITEXPON, 0.5)  # before any hole, which it would rescale in US units

    def add_junction(self, metres: float) -> str:
        return self._junction(metres / self._length)

    def add_pipe(self, link: Link, tail: str, head: str) -> str:
        assert link.length is not None
        assert link.diameter is not None
        # By formula: Hazen-Williams, Darcy-Weisbach (in thousandths of the unit of length) and Manning.
        smooth = (150, 0.0015 / self._length, 0.009)[int(self._call("getoption", Option.HEADLOSSFORM))]
        sizes = link.length / self._length, link.diameter / self._diameter
        return self._pipe(tail, head, *sizes, link.roughness or smooth, 0)

    def pierce(self, pipe: str, leak: Leak, elevation: float) -> tuple[str, list[str]]:
        """Halve a pipe at a hole. Its first half keeps its ID and any check valve.

        Returns the second half, and the junctions that are the holes.
        """
        count = 2 if leak.burst else 1
        holes = [self._hole(leak.area / count, elevation) for _ in range(count)]
        index = self._call("getlinkindex", pipe)
        tail, head = self._call("getlinknodes", index)
        asked = (LinkValue.LENGTH, LinkValue.DIAMETER, LinkValue.ROUGHNESS, LinkValue.MINORLOSS)
        length, diameter, roughness, minor = (self._call("getlinkvalue", index, each) for each in asked)
        half = length / 2, diameter, roughness, minor / 2
        self._call("setlinknodes", index, tail, self._call("getnodeindex", holes[0]))
        self._call("setpipedata", index, *half)
        return self._pipe(holes[-1], self._call("getnodeid", head), *half), holes

    def _hole(self, area: float, elevation: float) -> str:
        """An emitter's coefficient is its flow at 1 m or, in US units, at 1 psi."""
        gravity = self._call("getoption", Option.SP_GRAVITY)
        metres = 1.0 if self._is_metric else _FOOT / _PSI_IN_A_FOOT / gravity
        flow = _DISCHARGE * area * math.sqrt(2 * _GRAVITY * metres) / self._flow
        hole = self._junction(elevation)
        self._call("setnodevalue", self._call("getnodeindex", hole), NodeValue.EMITTER, flow)
        return hole

    def _junction(self, elevation: float) -> str:
        name = next(self._ids)
        self._call(
            "setnodevalue", self._call("addnode", name, NodeKind.JUNCTION), NodeValue.ELEVATION, elevation
        )
        return name

    def _pipe(self, tail: str, head: str, *data: float) -> str:
        name = next(self._ids)
        self._call("setpipedata", self._call("addlink", name, PipeKind.PIPE, tail, head), *data)
        return name
