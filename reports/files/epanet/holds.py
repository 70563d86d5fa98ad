"""Keeps links closed while the plan has them so, whatever the model's own controls would do."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from fairmend.analysis.timeline import Span
from fairmend.dsl.epanet.codes import ControlKind, Count, NodeKind, PipeKind, Time
from fairmend.dsl.epanet.contents import WaterLink, WaterNode, pattern_speeds
from fairmend.dsl.epanet.pipework import Pipework
from fairmend.dsl.epanet.toolkit import Project
from fairmend.dsl.errors import FairmendError
from fairmend.reports.files.epanet.additions import add_junction, pipe_line
from fairmend.reports.files.epanet.closures import Closures
from fairmend.reports.files.epanet.draft import Draft, clock, word
from fairmend.reports.files.epanet.rehearsal import Rehearsal
from fairmend.reports.files.epanet.timetable import DAY, Control, controls_of, links_under_timed_rules

_MOST_EVENTS = 100_000  # for one link
_GATE_LENGTH = 0.1  # in feet or metres, so that it loses next to no head
_RULE_STEP = 60  # seconds by which a rule may lag behind the control that it stands for


class Run(NamedTuple):
    """A replay lasts `duration` seconds, and begins `later` seconds into the model's own run."""

    duration: int
    later: int


class Event(NamedTuple):
    """A link is given a status or a setting, so many seconds into the replay."""

    time: int
    action: str


class Holds:
    """`project` is the file as it is written, and `rehearsal` stands at the start of the replay."""

    def __init__(
        self, draft: Draft, project: Project, pipework: Pipework, run: Run, rehearsal: Rehearsal
    ) -> None:
        self._draft = draft
        self._project = project
        self._pipework = pipework
        self._run = run
        self._rehearsal = rehearsal
        self._first = {index: rehearsal.action(index) for index in range(1, len(pipework.own.links) + 1)}
        file = pipework.ties.file
        self._nodes = {node.id: node for node in file.nodes}
        taken = {*self._nodes, *(link.id for link in file.links)}
        self._gates = (name for number in count(1) if (name := f"gate{number}") not in taken)
        rules = range(1, project.call("getcount", Count.RULES) + 1)
        highest = max((project.call("getrule", rule)[-1] for rule in rules), default=0)
        self._priorities = count(highest + 1)  # each new rule beats those before it, as each control does
        labels = {project.call("getruleID", rule) for rule in rules}
        self._labels = (name for number in count(1) if (name := f"plan{number}") not in labels)
        self._has_rule_step = bool(rules)
        self._under_timed_rules = links_under_timed_rules(project)
        self._controls: dict[int, list[Control]] = defaultdict(list)
        for control in controls_of(project):
            if control.enabled:
                self._controls[control.link].append(control)

    def hold(self, closures: Closures) -> None:
        """It also writes the added pipes, since one with a check valve needs a gate."""
        held = {index: link for index, link in enumerate(self._pipework.own.links, 1) if link.id in closures}
        ruled = self._under_timed_rules & held.keys()
        rehearsed = self._rehearsed(
            [(span.after, index) for index in ruled for span in closures[held[index].id]]
        )
        for index, link in sorted(held.items(), key=lambda pair: closures[pair[1].id]):
            if link.kind is PipeKind.CVPIPE:
                self._hold_check_valve(link, closures[link.id])
            else:
                self._hold_link(index, link, closures[link.id], rehearsed)
        added = (self._fitted(pipe, closures.get(pipe.id, [])) for pipe in self._pipework.new_links)
        self._draft.add_pipes([pipe_line(pipe) for pipes in added for pipe in pipes])

    def _rehearsed(self, asked: list[tuple[int, int]]) -> dict[tuple[int, int], str]:
        """By time and link, how the model's own run stands then."""
        actions = {}
        for time, index in sorted(asked):
            if time <= self._run.duration:
                self._rehearsal.advance(self._run.later + time)
                actions[time, index] = self._rehearsal.action(index)
        return actions

    def _hold_link(
        self, index: int, link: WaterLink, closed: list[Span], rehearsed: dict[tuple[int, int], str]
    ) -> None:
        """After each span it is as the model's timetable would have left it, but a measure is open."""
        own = [*self._pattern_events(index, link), *self._control_events(index, link)]
        own = sorted((event for event in own if event.time >= 0), key=lambda event: event.time)
        events = [event for event in own if not any(first <= event.time <= after for first, after in closed)]
        for first, after in closed:
            missed = [self._first[index], *(event.action for event in own if event.time <= after)]
            resumed = rehearsed.get((after, index), missed[-1])
            if resumed == "CLOSED" and link.id in self._pipework.opened:
                resumed = "OPEN" if link.setting is None else f"{link.setting:.10g}"
            events += [Event(first, "CLOSED"), *([Event(after, resumed)] if resumed != "CLOSED" else [])]
            if link.controlled:
                since = f"SYSTEM TIME >= {clock(first)}\nAND " if first else ""
                self._rule(f"{since}SYSTEM TIME < {clock(after)}", link, "CLOSED")
        self._switch(link.id, sorted(events, key=lambda event: event.time))

    def _hold_check_valve(self, link: WaterLink, closed: list[Span]) -> None:
        gate = self._gate(link, closed)
        entry = self._draft.entry(link.id, "PIPES")
        self._draft.replace(entry, [" ".join([entry.words[0], gate.head, *entry.words[2:]]), pipe_line(gate)])

    def _fitted(self, pipe: WaterLink, closed: list[Span]) -> list[WaterLink]:
        """An added pipe with its controls, and any gate."""
        if pipe.kind is PipeKind.CVPIPE:
            gate = self._gate(pipe, closed)
            return [gate, replace(pipe, tail=gate.head)]
        self._switch(pipe.id, _shut_and_opened(closed))
        return [pipe]

    def _switch(self, name: str, events: list[Event], remark: str = "") -> None:
        """These go first, so that at the same moment the model's own controls have the last word."""
        due = (event for event in events if event.time <= self._run.duration)
        lines = [f"LINK {word(name)} {event.action} AT TIME {clock(event.time)}{remark}" for event in due]
        self._draft.add_first("CONTROLS", lines)

    def _control_events(self, index: int, link: WaterLink) -> Iterator[Event]:
        """Takes over the link's own controls, since they know nothing of its damage."""
        for control in self._controls[index]:
            action = control.entry.bare(2).upper()
            if control.kind is ControlKind.TIMER:
                yield Event(control.time - self._run.later, action)
            elif control.kind is ControlKind.TIMEOFDAY:
                start = self._project.call("gettimeparam", Time.STARTTIME) + self._run.later
                yield from (Event(time, action) for time in self._times((control.time - start) % DAY, DAY))
            elif action.startswith("CLOSED"):
                continue
            else:
                self._as_rule(control, link, action)
            self._draft.replace(control.entry)

    def _as_rule(self, control: Control, link: WaterLink, action: str) -> None:
        """Which yields to the one that holds the link."""
        watched = self._nodes[self._project.call("getnodeid", control.node)]
        value = "PRESSURE" if watched.kind is NodeKind.JUNCTION else "LEVEL"
        # In a rule these two include the limit itself, at which a tank may stop, and `<=` and `>=` do not.
        relation = "BELOW" if control.kind is ControlKind.LOWLEVEL else "ABOVE"
        if link.kind is PipeKind.PUMP and action.startswith("OPEN"):
            action = "1"  # a rule would leave a running pump at its speed
        premise = f"{watched.kind.name} {word(watched.id)} {value} {relation} {control.entry.bare(7)}"
        self._rule(premise, link, action)
        if not self._has_rule_step:
            self._draft.set("TIMES", ("RULE",), f"Rule Timestep {clock(_RULE_STEP)}")
            self._has_rule_step = True

    def _rule(self, premise: str, link: WaterLink, action: str) -> None:
        noun = {PipeKind.PIPE: "PIPE", PipeKind.PUMP: "PUMP"}.get(link.kind, "VALVE")
        attribute = "STATUS" if action.isalpha() else "SETTING"
        lines = [
            f"RULE {next(self._labels)}",
            *f"IF {premise}".split("\n"),
            f"THEN {noun} {word(link.id)} {attribute} IS {action}",
            f"PRIORITY {next(self._priorities):.15g}",
            "",
        ]
        self._draft.add_first("RULES", lines)

    def _pattern_events(self, index: int, link: WaterLink) -> Iterator[Event]:
        """Takes over a pump's pattern of speeds, which would start it at every step."""
        call = self._project.call
        speeds = pattern_speeds(self._project, index) if link.kind is PipeKind.PUMP else []
        if not speeds:
            return
        entry = self._draft.entry(link.id, "PUMPS")
        pairs = zip(entry.words[3::2], entry.words[4::2], strict=False)
        kept = [each for pair in pairs if not pair[0].upper().startswith("PATT") for each in pair]
        self._draft.replace(entry, [" ".join([*entry.words[:3], *kept])])
        step = call("gettimeparam", Time.PATTERNSTEP)
        start = call("gettimeparam", Time.PATTERNSTART) + self._run.later
        for time in self._times(-(start % step), step):
            speed = speeds[(time + start) // step % len(speeds)]
            yield Event(max(time, 0), f"{max(speed, 0):.10g}")

    def _times(self, first: int, step: int) -> range:
        times = range(first, self._run.duration + 1, step)
        if len(times) > _MOST_EVENTS:
            raise FairmendError("--epanet: the plan is too long for a link's timetable to be written out")
        return times

    def _gate(self, link: WaterLink, closed: list[Span]) -> WaterLink:
        """No control may act on a pipe with a check valve, so a short pipe is put before it."""
        name = next(self._gates)
        tail = self._nodes[link.tail]
        add_junction(self._draft, WaterNode(name, NodeKind.JUNCTION, tail.elevation, 0.0, False, tail.at, ""))
        self._switch(name, _shut_and_opened(closed), f" ;for {link.id}")
        return WaterLink(name, PipeKind.PIPE, link.tail, name, _GATE_LENGTH, link.diameter, link.roughness)


def _shut_and_opened(closed: list[Span]) -> list[Event]:
    return [event for first, after in closed for event in (Event(first, "CLOSED"), Event(after, "OPEN"))]
