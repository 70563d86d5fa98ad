"""Writes the junctions, pipes and emitters that a scenario adds to its model."""

from __future__ import annotations

from collections import defaultdict

from fairmend.dsl.epanet.codes import Option, PipeKind
from fairmend.dsl.epanet.contents import WaterLink, WaterNode, pattern_mean
from fairmend.dsl.epanet.pipework import HOLE_EXPONENT, Pipework, emitter_pressure
from fairmend.dsl.epanet.toolkit import Project
from fairmend.dsl.ir import Network
from fairmend.reports.files.epanet.draft import Draft, word

USUAL_PRESSURE = 30.0  # metres, at which a hole loses what it should under any exponent


def add_junctions(draft: Draft, project: Project, pipework: Pipework, network: Network) -> None:
    """Their demands follow the default pattern, with the scenario's amounts as their means."""
    amounts: dict[str, float] = defaultdict(float)
    for demand in network.demands:
        amounts[pipework.ties.nodes[demand.sink].id] += demand.amount
    pattern = project.call("getoption", Option.DEMANDPATTERN)
    factor = pattern_mean(project, pattern) * project.call("getoption", Option.DEMANDMULT)
    for node in pipework.new_nodes:
        add_junction(draft, node, amounts[node.id] / (factor or 1.0))


def add_junction(draft: Draft, node: WaterNode, demand: float = 0.0) -> None:
    draft.add_first("JUNCTIONS", [f"{node.id} {node.elevation:.10g} {demand:.10g}"])
    if node.at:
        draft.add_last("COORDINATES", [f"{node.id} {node.at[0]!r} {node.at[1]!r}"])


def pipe_line(pipe: WaterLink) -> str:
    figures = (f"{figure:.10g}" for figure in (pipe.length, pipe.diameter, pipe.roughness, pipe.minor_loss))
    status = "CV" if pipe.kind is PipeKind.CVPIPE else "Open"
    return " ".join([pipe.id, word(pipe.tail), word(pipe.head), *figures, status])


def add_emitters(draft: Draft, project: Project, pipework: Pipework) -> None:
    """A file has one exponent for all its emitters."""
    exponent = emitter_exponent(project, pipework)
    if pipework.holes and exponent != project.call("getoption", Option.EMITEXPON):
        draft.set("OPTIONS", ("EMIT",), f"Emitter Exponent {exponent}")
    scale = emitter_pressure(pipework.own, USUAL_PRESSURE) ** (HOLE_EXPONENT - exponent)
    for hole in pipework.holes.values():
        draft.add_last("EMITTERS", [f"{node.id} {hole.discharge * scale:.10g}" for node in hole.outlets])


def emitter_exponent(project: Project, pipework: Pipework) -> float:
    """The file's own, if it has any use for that."""
    is_used = any(node.has_emitter for node in pipework.own.nodes)
    return float(project.call("getoption", Option.EMITEXPON)) if is_used else HOLE_EXPONENT
