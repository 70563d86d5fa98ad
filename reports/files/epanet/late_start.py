"""Makes a model begin `later` seconds into its own run, so that all it does keeps its time of day."""

from __future__ import annotations

import math

from fairmend.dsl.epanet.codes import ControlKind, NodeKind, Relation, RuleVariable, Time
from fairmend.dsl.epanet.contents import WaterNetwork
from fairmend.dsl.epanet.toolkit import Project
from fairmend.reports.files.epanet.draft import Draft, clock, word
from fairmend.reports.files.epanet.rehearsal import Rehearsal, first_action
from fairmend.reports.files.epanet.timetable import DAY, controls_of, premises_of

_TRUE_AFTERWARDS = (Relation.NE, Relation.GE, Relation.GT)


def set_first_state(draft: Draft, project: Project, file: WaterNetwork, rehearsal: Rehearsal) -> None:
    """Links and tanks start as the rehearsal has left them."""
    for index, link in enumerate(file.links, 1):
        if link.controlled and (action := rehearsal.action(index)) != first_action(project, index):
            draft.add_last("STATUS", [f"{word(link.id)} {action}"])
    for node in file.nodes:
        if node.kind is NodeKind.TANK and math.isfinite(level := rehearsal.level(node.id)):
            entry = draft.entry(node.id, "TANKS", "RESERVOIRS")
            level = min(max(round(level, 6), float(entry.bare(3))), float(entry.bare(4)))
            draft.replace(entry, [" ".join([*entry.words[:2], repr(level), *entry.words[3:]])])


def shift_times(draft: Draft, project: Project, later: int) -> None:
    start = (project.call("gettimeparam", Time.STARTTIME) + later) % DAY
    patterns = project.call("gettimeparam", Time.PATTERNSTART) + later
    draft.set("TIMES", ("STAR",), f"Start ClockTime {clock(start)}")
    draft.set("TIMES", ("PATT", "STAR"), f"Pattern Start {clock(patterns)}")
    _shift_controls(draft, project, later)
    _shift_rules(draft, project, later)


def _shift_controls(draft: Draft, project: Project, later: int) -> None:
    left = {entry.line for entry in draft.entries("CONTROLS")}
    for control in controls_of(project):
        if control.kind is ControlKind.TIMER and control.entry.line in left:
            shifted = " ".join([*control.entry.words[:5], clock(control.time - later)])
            draft.replace(control.entry, [shifted] if control.time > later else [])


def _shift_rules(draft: Draft, project: Project, later: int) -> None:
    entries = [
        entry for entry in draft.entries("RULES") if entry.begins(("IF", "AND", "OR"), "SYSTEM", "TIME")
    ]
    premises = [premise for premise in premises_of(project) if premise.variable == RuleVariable.TIME]
    for entry, premise in zip(entries, premises, strict=True):
        if premise.value >= later:
            test = f"{entry.words[3]} {clock(round(premise.value) - later)}"
        else:
            test = ">= 0" if premise.relation in _TRUE_AFTERWARDS else "< 0"
        draft.replace(entry, [" ".join([*entry.words[:3], test])])
