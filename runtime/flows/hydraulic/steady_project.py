"""Turns an open EPANET project into the question of what its network can sustain."""

from __future__ import annotations

from itertools import count

from fairmend.dsl.epanet import codes
from fairmend.dsl.epanet.codes import Count, LinkValue, NodeKind, NodeValue, Option, PipeKind
from fairmend.dsl.epanet.contents import PressureLaw, WaterNetwork, pattern_mean
from fairmend.dsl.epanet.pipework import Pipework
from fairmend.dsl.epanet.toolkit import Project
from fairmend.dsl.graphs import strong_components


def make_steady(project: Project, pipework: Pipework, law: PressureLaw) -> None:
    """Leave nothing that changes with time, and no demand.

    Nodes keep their IDs, and links have their places in the pipework's file. Any other link comes after them.
    """
    file = pipework.ties.file
    _drop_controls(project)
    _add_elements(project, pipework)
    _replace_tanks(project, file)
    _steady_nodes(project)
    _steady_links(project, pipework)
    _anchor_islands(project, file)
    project.call("setoption", Option.DEMANDPATTERN, 0)
    project.call("setoption", Option.DEMANDMULT, 1)
    project.call("setoption", Option.EMITBACKFLOW, 0)
    # A file's own range may be too narrow to be set again in metres.
    if not file.pressure_driven or law != file.pressure_law:
        project.call("setdemandmodel", codes.PRESSURE_DRIVEN, *law.settable())


def _drop_controls(project: Project) -> None:
    for control in range(project.call("getcount", Count.CONTROLS), 0, -1):
        project.call("deletecontrol", control)
    for rule in range(project.call("getcount", Count.RULES), 0, -1):
        project.call("deleterule", rule)


def _add_elements(project: Project, pipework: Pipework) -> None:
    for node in pipework.new_nodes:
        index = project.call("addnode", node.id, NodeKind.JUNCTION)
        project.call("setnodevalue", index, NodeValue.ELEVATION, node.elevation)
    for pipe in pipework.new_links:
        index = project.call("addlink", pipe.id, pipe.kind, pipe.tail, pipe.head)
        project.call("setpipedata", index, pipe.length, pipe.diameter, pipe.roughness, pipe.minor_loss)


def _replace_tanks(project: Project, file: WaterNetwork) -> None:
    """By a junction at its floor or, if it is a source, by a reservoir at its first level."""
    taken = {node.id for node in file.nodes}
    spare = next(name for number in range(len(taken) + 1) if (name := f"spare{number}") not in taken)
    for tank in (node for node in file.nodes if node.kind is NodeKind.TANK):
        is_source = tank.id in file.sources
        new = project.call("addnode", spare, NodeKind.RESERVOIR if is_source else NodeKind.JUNCTION)
        old = project.call("getnodeindex", tank.id)
        level = project.call("getnodevalue", old, NodeValue.TANKLEVEL) if is_source else 0.0
        project.call("setnodevalue", new, NodeValue.ELEVATION, tank.elevation + level)
        for index, link in enumerate(file.links, 1):
            if tank.id in (link.tail, link.head):
                ends = project.call("getlinknodes", index)
                project.call("setlinknodes", index, *(new if end == old else end for end in ends))
        project.call("deletenode", old, codes.UNCONDITIONAL)
        project.call("setnodeid", project.call("getnodeindex", spare), tank.id)


def _steady_nodes(project: Project) -> None:
    for index in range(1, project.call("getcount", Count.NODES) + 1):
        if project.call("getnodetype", index) == NodeKind.JUNCTION:
            _clear_junction(project, index)
        elif pattern := project.call("getnodevalue", index, NodeValue.PATTERN):
            head = project.call("getnodevalue", index, NodeValue.ELEVATION) * pattern_mean(project, pattern)
            project.call("setnodevalue", index, NodeValue.PATTERN, 0)
            project.call("setnodevalue", index, NodeValue.ELEVATION, head)


def _clear_junction(project: Project, index: int) -> None:
    """Leave it one demand, of nothing."""
    project.call("setnodevalue", index, NodeValue.EMITTER, 0)
    for category in range(project.call("getnumdemands", index), 0, -1):
        project.call("deletedemand", index, category)
    project.call("adddemand", index, 0.0, "", "")


def _steady_links(project: Project, pipework: Pipework) -> None:
    for index, link in enumerate(pipework.own.links, 1):
        if link.leaks:
            project.call("setlinkvalue", index, LinkValue.LEAK_AREA, 0)
            project.call("setlinkvalue", index, LinkValue.LEAK_EXPAN, 0)
        if link.kind is PipeKind.PUMP:
            project.call("setlinkvalue", index, LinkValue.PATTERN, 0)
        if link.starts_closed and pipework.can_open(link):
            project.call("setlinkvalue", index, LinkValue.INITSTATUS, codes.OPEN)
        if link.setting is not None:
            project.call("setlinkvalue", index, LinkValue.INITSETTING, link.setting)


def _anchor_islands(project: Project, file: WaterNetwork) -> None:
    """A closed pipe joins each part that has no reservoir to one, or the equations would be singular."""
    position = {node.id: i for i, node in enumerate(file.nodes)}
    neighbours: list[list[int]] = [[] for _ in file.nodes]
    for link in file.links:
        neighbours[position[link.tail]].append(position[link.head])
        neighbours[position[link.head]].append(position[link.tail])
    part = dict(zip(position, strong_components(neighbours), strict=True))
    fixed = [node.id for node in file.nodes if node.kind is not NodeKind.JUNCTION and node.id in file.sources]
    fed = {part[name] for name in fixed}
    islands = {number: name for name, number in part.items() if number not in fed}
    taken = {link.id for link in file.links}
    names = (name for number in count() if (name := f"anchor{number}") not in taken)
    for node in islands.values():
        index = project.call("addlink", next(names), PipeKind.PIPE, fixed[0], node)
        project.call("setlinkvalue", index, LinkValue.INITSTATUS, codes.CLOSED)
