"""What an EPANET file holds, as records, with each pattern replaced by its mean."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from statistics import fmean
from typing import NamedTuple

from fairmend.dsl.epanet import codes
from fairmend.dsl.epanet.codes import Count, HeadLoss, LinkValue, NodeKind, NodeValue, Option, PipeKind
from fairmend.dsl.epanet.controls import Action, actions_by_link
from fairmend.dsl.epanet.text import EpanetError
from fairmend.dsl.epanet.toolkit import Project
from fairmend.dsl.ir import Point
from fairmend.dsl.names import show_some


class PressureLaw(NamedTuple):
    """A junction gets nothing at `least` metres, its whole amount from `enough`, and a power between."""

    least: float = 0.0
    enough: float = 14.0
    exponent: float = 0.5

    def settable(self) -> PressureLaw:
        """With a range that EPANET accepts, even after rounding."""
        return self._replace(enough=max(self.enough, self.least + 1.01 * codes.LEAST_RANGE))


@dataclass(frozen=True, slots=True)
class WaterNode:
    id: str
    kind: NodeKind
    elevation: float  # a reservoir's head, and a tank's floor
    demand: float  # the mean, times the multiplier; below 0 for an inflow
    has_emitter: bool
    at: Point | None
    tag: str


@dataclass(frozen=True, slots=True)
class WaterLink:
    id: str
    kind: PipeKind
    tail: str
    head: str
    length: float
    diameter: float
    roughness: float
    minor_loss: float = 0.0
    starts_closed: bool = False
    controlled: bool = False  # an enabled control or rule acts on it
    stays_closed: bool = False  # in the steady state
    setting: float | None = None  # there: a pump's speed, or what a valve works to unless it is fixed open
    leaks: bool = False
    via: tuple[Point, ...] = ()
    tag: str = ""

    @property
    def one_way(self) -> bool:
        if self.kind in (PipeKind.PRV, PipeKind.PSV):
            return self.setting is not None or self.stays_closed
        return self.kind in (PipeKind.CVPIPE, PipeKind.PUMP)


@dataclass(frozen=True)
class WaterNetwork:
    """Nodes and links are in the toolkit's order, and numbers in the file's units."""

    nodes: tuple[WaterNode, ...]
    links: tuple[WaterLink, ...]
    flow_unit: str  # as in "GPM"
    litres_per_second: float  # in one of that unit
    metric: bool  # lengths are in metres and diameters in millimetres, and otherwise in feet and inches
    head_loss: HeadLoss
    specific_gravity: float
    pressure_driven: bool
    pressure_law: PressureLaw  # the file's own, if it is pressure-driven
    controls: int
    rules: int

    @cached_property
    def sources(self) -> frozenset[str]:
        """The reservoirs, or else the tanks, and the junctions with an inflow."""
        kinds = {node.kind for node in self.nodes}
        fixed = NodeKind.RESERVOIR if NodeKind.RESERVOIR in kinds else NodeKind.TANK
        return frozenset(node.id for node in self.nodes if node.kind is fixed or node.demand < 0)


@lru_cache(maxsize=4)  # the checks, the model and each draw of a study all ask for the same file
def read_inp(text: str, name: str) -> WaterNetwork:
    """`name` is for messages. Raises EpanetError for a file that EPANET rejects."""
    project = Project(text, name)
    try:
        contents = _contents(project)
    finally:
        project.close()
    sums = [(node.id, node.elevation + node.demand + sum(node.at or ())) for node in contents.nodes]
    sums += [(link.id, link.length + link.diameter + link.roughness) for link in contents.links]
    sums += [(link.id, link.setting) for link in contents.links if link.setting]
    if faulty := [element for element, total in sums if not math.isfinite(total)]:
        raise EpanetError(f"{name}: a number of {show_some(faulty)} is not finite")
    if not contents.pressure_law.exponent > 0:
        raise EpanetError(f"{name}: `Pressure Exponent` must be above 0")
    return contents


def pattern_mean(project: Project, pattern: float) -> float:
    return float(project.call("getaveragepatternvalue", int(pattern))) if pattern else 1.0


def pattern_speeds(project: Project, pump: int) -> list[float]:
    """Empty for a pump with no pattern."""
    pattern = int(project.call("getlinkvalue", pump, LinkValue.PATTERN))
    length = project.call("getpatternlen", pattern) if pattern else 0
    return [project.call("getpatternvalue", pattern, step + 1) for step in range(length)]


def _contents(project: Project) -> WaterNetwork:
    nodes = tuple(_node(project, i + 1) for i in range(project.call("getcount", Count.NODES)))
    actions = actions_by_link(project)
    indices = range(1, project.call("getcount", Count.LINKS) + 1)
    links = tuple(_link(project, index, nodes, actions.get(index, ())) for index in indices)
    unit = project.call("getflowunits")
    model, *law = project.call("getdemandmodel")
    return WaterNetwork(
        nodes,
        links,
        *codes.FLOW_UNITS[unit],
        metric=unit >= codes.FIRST_METRIC_UNIT,
        head_loss=HeadLoss(project.call("getoption", Option.HEADLOSSFORM)),
        specific_gravity=project.call("getoption", Option.SP_GRAVITY),
        pressure_driven=model == codes.PRESSURE_DRIVEN,
        pressure_law=PressureLaw(*law) if model == codes.PRESSURE_DRIVEN else PressureLaw(),
        controls=project.call("getcount", Count.CONTROLS),
        rules=project.call("getcount", Count.RULES),
    )


def _node(project: Project, index: int) -> WaterNode:
    name = project.call("getnodeid", index)
    kind = NodeKind(project.call("getnodetype", index))
    unplaced, *at = project.attempt("getcoord", index)
    return WaterNode(
        id=name,
        kind=kind,
        elevation=_as_written(project.call("getnodevalue", index, NodeValue.ELEVATION)),
        demand=_as_written(_mean_demand(project, index)) if kind is NodeKind.JUNCTION else 0.0,
        has_emitter=project.call("getnodevalue", index, NodeValue.EMITTER) > 0,
        at=None if unplaced else (at[0], at[1]),
        tag=project.text.tags.get(("NODE", name), ""),
    )


def _mean_demand(project: Project, index: int) -> float:
    default = project.call("getoption", Option.DEMANDPATTERN)
    total = 0.0
    for category in range(1, project.call("getnumdemands", index) + 1):
        pattern = project.call("getdemandpattern", index, category) or default
        total += project.call("getbasedemand", index, category) * pattern_mean(project, pattern)
    return total * float(project.call("getoption", Option.DEMANDMULT))


def _link(project: Project, index: int, nodes: Sequence[WaterNode], actions: Sequence[Action]) -> WaterLink:
    def value(code: LinkValue) -> float:
        return _as_written(project.call("getlinkvalue", index, code))

    name = project.call("getlinkid", index)
    tail, head = project.call("getlinknodes", index)
    bends = range(1, project.call("getvertexcount", index) + 1)
    kind = PipeKind(project.call("getlinktype", index))
    starts_closed = value(LinkValue.INITSTATUS) == codes.CLOSED
    is_pump = kind is PipeKind.PUMP
    return WaterLink(
        id=name,
        kind=kind,
        tail=nodes[tail - 1].id,
        head=nodes[head - 1].id,
        length=value(LinkValue.LENGTH),
        diameter=value(LinkValue.DIAMETER),
        roughness=value(LinkValue.ROUGHNESS),
        minor_loss=value(LinkValue.MINORLOSS),
        starts_closed=starts_closed,
        controlled=bool(actions),
        stays_closed=starts_closed and not is_pump and not any(action.opens for action in actions),
        setting=(_running_speed if is_pump else _valve_setting)(project, index, actions),
        leaks=bool(value(LinkValue.LEAK_AREA) or value(LinkValue.LEAK_EXPAN)),
        via=tuple(project.call("getvertex", index, bend) for bend in bends),
        tag=project.text.tags.get(("LINK", name), ""),
    )


def _running_speed(project: Project, index: int, actions: Sequence[Action]) -> float:
    """Zeros say when a pump rests, and nothing of how fast it runs. With no other speed, its controls do."""
    own = pattern_speeds(project, index) or [project.call("getlinkvalue", index, LinkValue.INITSETTING)]
    ordered = [action.setting or 1.0 for action in actions if action.opens]
    return fmean([speed for speed in own if speed > 0] or ordered or [1.0])


def _valve_setting(project: Project, index: int, actions: Sequence[Action]) -> float | None:
    """A closed valve that is only ever opened to a setting works to the mean of those."""
    status = project.call("getlinkvalue", index, LinkValue.INITSTATUS)
    if status == codes.OPEN:
        return None
    if status != codes.CLOSED:
        return float(project.call("getlinkvalue", index, LinkValue.INITSETTING))
    settings = [action.setting for action in actions if action.opens]
    numbers = [setting for setting in settings if setting is not None]
    return fmean(numbers) if numbers and numbers == settings else None


def _as_written(value: float) -> float:
    """Without the rounding of the trip through the toolkit's own units."""
    return float(f"{value:.12g}")
