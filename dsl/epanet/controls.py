"""What a file's controls and rules can do to its links."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from fairmend.dsl.epanet import codes
from fairmend.dsl.epanet.codes import Count, PipeKind, RuleStatus
from fairmend.dsl.epanet.toolkit import Project

_CLOSED_AT_ZERO = (PipeKind.PIPE, PipeKind.PUMP, PipeKind.FCV, PipeKind.PCV)


class Action(NamedTuple):
    opens: bool
    setting: float | None = None  # of a pump or a valve that is put to work, and not just opened


def actions_by_link(project: Project) -> dict[int, list[Action]]:
    """Those of the enabled controls and rules, by the link's index."""
    actions = defaultdict(list)
    for link, value in (*_of_controls(project), *_of_rules(project)):
        actions[link].append(_action(PipeKind(project.call("getlinktype", link)), value))
    return dict(actions)


def _action(kind: PipeKind, value: float) -> Action:
    if value == codes.SET_CLOSED or (value == 0 and kind in _CLOSED_AT_ZERO):
        return Action(opens=False)
    has_setting = value != codes.SET_OPEN and kind >= PipeKind.PUMP
    return Action(opens=True, setting=value if has_setting else None)


def _of_controls(project: Project) -> Iterator[tuple[int, float]]:
    for control in range(1, project.call("getcount", Count.CONTROLS) + 1):
        if project.call("getcontrolenabled", control):
            yield project.control_action(control)


def _of_rules(project: Project) -> Iterator[tuple[int, float]]:
    values: dict[int, float] = {RuleStatus.OPEN: codes.SET_OPEN, RuleStatus.CLOSED: codes.SET_CLOSED}
    for rule in range(1, project.call("getcount", Count.RULES) + 1):
        if project.call("getruleenabled", rule):
            for link, status, setting in project.rule_actions(rule):
                if status != RuleStatus.ACTIVE:  # which EPANET reads, and never acts on
                    yield link, values.get(status, setting)
