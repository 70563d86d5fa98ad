"""Turns an open EPANET project into the question of what its network can sustain."""

from __future__ import annotations

from fairmend.dsl.epanet import codes
from fairmend.dsl.epanet.codes import Count, LinkValue, NodeKind, NodeValue, Option, PipeKind
from fairmend.dsl.epanet.contents import PressureLaw, WaterNetwork, pattern_mean
from fairmend.dsl.epanet.toolkit import Project


def make_steady(project: Project, file: WaterNetwork, law: PressureLaw) -> None:
    """Leave nothing that changes with time, and no demand. Links keep their indices, and nodes their IDs."""
    _drop_controls(project)
    _replace_tanks(project, file)
    _steady_nodes(project)
    _steady_links(project, file)
    project.call("setoption", Option.DEMANDPATTERN, 0)
    project.call("setoption", Option.DEMANDMULT, 1)
    project.call("setdemandmodel", codes.PRESSURE_DRIVEN, *law)


def _drop_controls(project: Project) -> None:
    for control in range(project.call("getcount", Count.CONTROLS), 0, -1):
        project.call("deletecontrol", control)
    for rule in range(project.call("getcount", Count.RULES), 0, -1):
        project.call("deleterule", rule)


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


def _steady_links(project: Project, file: WaterNetwork) -> None:
    for index, link in enumerate(file.links, 1):
        if link.leaks:
            project.call("setlinkvalue", index, LinkValue.LEAK_AREA, 0)
            project.call("setlinkvalue", index, LinkValue.LEAK_EXPAN, 0)
        if link.kind is PipeKind.PUMP:
            _run_pump(project, index)
        if link.starts_closed and not link.stays_closed:
            project.call("setlinkvalue", index, LinkValue.INITSTATUS, codes.OPEN)


def _run_pump(project: Project, index: int) -> None:
    pattern = project.call("getlinkvalue", index, LinkValue.PATTERN)
    stated = project.call("getlinkvalue", index, LinkValue.INITSETTING)
    speed = pattern_mean(project, pattern) if pattern else stated
    project.call("setlinkvalue", index, LinkValue.PATTERN, 0)
    project.call("setlinkvalue", index, LinkValue.INITSETTING, speed if speed > 0 else 1.0)
