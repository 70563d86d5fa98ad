"""Keeps a link closed until it is back, whatever the model's own controls would do."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from fairmend.dsl.epanet import codes
from fairmend.dsl.epanet.codes import ControlKind, Count, LinkValue, NodeKind, PipeKind, Time
from fairmend.dsl.epanet.contents import WaterLink, WaterNetwork
from fairmend.dsl.epanet.toolkit import Project
from fairmend.dsl.errors import FairmendError
from fairmend.reports.files.epanet.draft import Draft, Entry, clock, word

DAY = 86_400
_MOST_EVENTS = 100_000  # for one link
_GATE_LENGTH = 0.1  # in feet or metres, so that it loses next to no head


class Event(NamedTuple):
    """A link is given a status or a setting, so many seconds into the run."""

    time: int
    action: str


class Holds:
    """`project` is the file as it is written, and `duration` that of the replay."""

    def __init__(self, draft: Draft, project: Project, file: WaterNetwork, duration: int) -> None:
        self._draft = draft
        self._project = project
        self._duration = duration
        self._nodes = {node.id: node for node in file.nodes}
        taken = {*self._nodes, *(link.id for link in file.links)}
        self._gates = (name for number in count(1) if (name := f"gate{number}") not in taken)
        rules = range(1, project.call("getcount", Count.RULES) + 1)
        self._priority = 1 + max((project.call("getrule", rule)[-1] for rule in rules), default=0)
        labels = {project.call("getruleID", rule) for rule in rules}
        self._labels = (name for number in count(1) if (name := f"plan{number}") not in labels)
        self._controls = self._controls_by_link()

    def hold(self, index: int, link: WaterLink, back: int) -> None:
        """From the start of the run until `back`, in seconds, which may be after its end."""
        if link.kind is PipeKind.CVPIPE:
            self._switch(self._gate(link), [Event(back, "OPEN")], link)
            return
        own = [*self._pattern_events(index, link), *self._control_events(index, link)]
        own.sort(key=lambda event: event.time)
        missed = [event.action for event in own if event.time <= back]
        resumed = Event(back, missed[-1] if missed else self._first_action(index, link))
        self._switch(link.id, [resumed, *(event for event in own if event.time > back)], link)
        if link.controlled:
            self._rule(f"SYSTEM TIME < {clock(back)}", link, "CLOSED", self._priority)

    def _switch(self, name: str, events: list[Event], link: WaterLink) -> None:
        """These go first, so that at the same moment the model's own controls have the last word."""
        due = [Event(0, "CLOSED"), *(event for event in events if event.time <= self._duration)]
        remark = "" if name == link.id else f" ;for {link.id}"
        lines = [f"LINK {word(name)} {event.action} AT TIME {clock(event.time)}{remark}" for event in due]
        self._draft.add_first("CONTROLS", lines)

    def _first_action(self, index: int, link: WaterLink) -> str:
        """The one that leaves a link as the file starts it."""
        status = self._project.call("getlinkvalue", index, LinkValue.INITSTATUS)
        setting = self._project.call("getlinkvalue", index, LinkValue.INITSETTING)
        if status == codes.CLOSED:
            return "CLOSED"
        if link.kind is PipeKind.PUMP:
            return "OPEN" if setting == 1 else f"{setting:.10g}"
        return "OPEN" if status == codes.OPEN or link.kind is PipeKind.GPV else f"{setting:.10g}"

    def _controls_by_link(self) -> dict[int, list[tuple[Entry, ControlKind, int, int]]]:
        """Each control's line, its kind, its node and its time."""
        found: dict[int, list[tuple[Entry, ControlKind, int, int]]] = {}
        for number, entry in enumerate(self._draft.entries("CONTROLS"), 1):
            kind, link, _, node, time = self._project.call("getcontrol", number)
            if self._project.call("getcontrolenabled", number):
                found.setdefault(link, []).append((entry, ControlKind(kind), node, round(time)))
        return found

    def _control_events(self, index: int, link: WaterLink) -> Iterator[Event]:
        """Takes over the link's own controls, since they know nothing of its damage."""
        for entry, kind, node, time in self._controls.get(index, ()):
            action = entry.words[2].upper()
            if kind is ControlKind.TIMER:
                yield Event(time, action)
            elif kind is ControlKind.TIMEOFDAY:
                first = (time - self._project.call("gettimeparam", Time.STARTTIME)) % DAY
                yield from (Event(moment, action) for moment in self._times(first, DAY))
            elif action.startswith("CLOSED"):
                continue
            else:  # as a rule, it yields to the one that holds the link
                self._rule(self._premise(entry, kind, node), link, action, 0)
            self._draft.replace(entry)

    def _premise(self, control: Entry, kind: ControlKind, node: int) -> str:
        watched = self._nodes[self._project.call("getnodeid", node)]
        value = "PRESSURE" if watched.kind is NodeKind.JUNCTION else "LEVEL"
        relation = "<=" if kind is ControlKind.LOWLEVEL else ">="
        return f"{watched.kind.name} {word(watched.id)} {value} {relation} {control.words[7]}"

    def _rule(self, premise: str, link: WaterLink, action: str, priority: float) -> None:
        noun = {PipeKind.PIPE: "PIPE", PipeKind.PUMP: "PUMP"}.get(link.kind, "VALVE")
        attribute = "STATUS" if action.isalpha() else "SETTING"
        lines = [
            f"RULE {next(self._labels)}",
            f"IF {premise}",
            f"THEN {noun} {word(link.id)} {attribute} IS {action}",
            f"PRIORITY {priority:.10g}",
            "",
        ]
        self._draft.add_first("RULES", lines)

    def _pattern_events(self, index: int, link: WaterLink) -> Iterator[Event]:
        """Takes over a pump's pattern of speeds, which would start it at every step."""
        call = self._project.call
        pattern = link.kind is PipeKind.PUMP and int(call("getlinkvalue", index, LinkValue.PATTERN))
        if not pattern:
            return
        entry = self._entry("PUMPS", link)
        pairs = zip(entry.words[3::2], entry.words[4::2], strict=False)
        kept = [each for pair in pairs if not pair[0].upper().startswith("PATT") for each in pair]
        self._draft.replace(entry, [" ".join([*entry.words[:3], *kept])])
        step = call("gettimeparam", Time.PATTERNSTEP)
        start = call("gettimeparam", Time.PATTERNSTART)
        for time in self._times(-(start % step), step):
            speed = call(
                "getpatternvalue", pattern, (time + start) // step % call("getpatternlen", pattern) + 1
            )
            yield Event(time, f"{speed:.10g}")

    def _times(self, first: int, step: int) -> range:
        times = range(first, self._duration + 1, step)
        if len(times) > _MOST_EVENTS:
            raise FairmendError("--epanet: the plan is too long for a link's timetable to be written out")
        return times

    def _gate(self, link: WaterLink) -> str:
        """No control may act on a pipe with a check valve, so a short pipe is put before it."""
        name = next(self._gates)
        tail = self._nodes[link.tail]
        entry = self._entry("PIPES", link)
        gate = f"{name} {entry.words[1]} {name} {_GATE_LENGTH} {link.diameter:.10g} {link.roughness:.10g}"
        self._draft.replace(entry, [" ".join([entry.words[0], name, *entry.words[2:]]), gate])
        self._draft.add_last("JUNCTIONS", [f"{name} {tail.elevation:.10g} 0"])
        if tail.at:
            self._draft.add_last("COORDINATES", [f"{name} {tail.at[0]!r} {tail.at[1]!r}"])
        return name

    def _entry(self, section: str, link: WaterLink) -> Entry:
        return next(entry for entry in self._draft.entries(section) if entry.words[0].strip('"') == link.id)
