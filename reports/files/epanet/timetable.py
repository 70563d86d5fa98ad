"""What a model does by the clock. Times are in seconds from the start of its own run."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from fairmend.dsl.epanet.codes import ControlKind, Count, Relation, RuleVariable
from fairmend.dsl.epanet.toolkit import Project
from fairmend.dsl.epanet.words import Entry

DAY = 86_400


class Control(NamedTuple):
    entry: Entry
    kind: ControlKind
    link: int
    node: int
    time: int  # of the run or of the day, unless it watches a node
    enabled: bool


class Premise(NamedTuple):
    rule: int
    variable: int
    relation: Relation
    value: float


def controls_of(project: Project) -> Iterator[Control]:
    for number, entry in enumerate(project.text.controls, 1):
        kind, link, _, node, time = project.call("getcontrol", number)
        enabled = bool(project.call("getcontrolenabled", number))
        yield Control(entry, ControlKind(kind), link, node, 0 if node else round(time), enabled)


def premises_of(project: Project) -> Iterator[Premise]:
    for rule in range(1, project.call("getcount", Count.RULES) + 1):
        for number in range(1, project.call("getrule", rule)[0] + 1):
            *_, variable, relation, _, value = project.call("getpremise", rule, number)
            yield Premise(rule, variable, Relation(relation), value)


def links_under_timed_rules(project: Project) -> set[int]:
    timed = (RuleVariable.TIME, RuleVariable.CLOCKTIME)
    rules = {premise.rule for premise in premises_of(project) if premise.variable in timed}
    enabled = (rule for rule in rules if project.call("getruleenabled", rule))
    return {link for rule in enabled for link, _, _ in project.rule_actions(rule)}
