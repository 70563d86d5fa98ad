"""The model's own run, with no damage, for how it stands at a given moment."""

from __future__ import annotations

from fairmend.dsl.epanet import codes
from fairmend.dsl.epanet.codes import LinkValue, NodeValue, Option, PipeKind, Time
from fairmend.dsl.epanet.toolkit import Project

EXTRA_TRIALS = 10  # after which a run goes on from a step that does not balance


class Rehearsal:
    """`project` is the file as it is written. It runs only when asked, and only forwards."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._step: int = project.call("gettimeparam", Time.HYDSTEP)
        self._now: int | None = None

    def advance(self, time: int) -> None:
        call = self._project.call
        call("settimeparam", Time.DURATION, time + 1)
        if self._now is None:
            call("setoption", Option.UNBALANCED, EXTRA_TRIALS)
            call("openH")
            call("initH", codes.INITFLOW)
            self._project.attempt("runH")
            self._now = 0
        while self._now < time:
            call("settimeparam", Time.HYDSTEP, min(self._step, time - self._now))
            self._now += call("nextH")
            self._project.attempt("runH")  # even a step that fails has obeyed the controls

    def action(self, link: int) -> str:
        """The status or setting that leaves a link as it is now."""
        if self._now is None:
            return first_action(self._project, link)
        kind = self._project.call("getlinktype", link)
        state = self._project.call("getlinkvalue", link, LinkValue.PUMP_STATE)
        setting = self._project.call("getlinkvalue", link, LinkValue.SETTING)
        if kind == PipeKind.PUMP:
            return _speed(setting)
        if kind > PipeKind.PUMP and kind != PipeKind.GPV and (setting or state == codes.STATE_ACTIVE):
            return f"{setting:.10g}"
        return "CLOSED" if state == codes.STATE_CLOSED else "OPEN"

    def level(self, tank: str) -> float:
        node = self._project.call("getnodeindex", tank)
        head: float = self._project.call("getnodevalue", node, NodeValue.HEAD)
        return head - float(self._project.call("getnodevalue", node, NodeValue.ELEVATION))


def first_action(project: Project, link: int) -> str:
    """The status or setting that leaves a link as the file starts it."""
    status = project.call("getlinkvalue", link, LinkValue.INITSTATUS)
    setting = project.call("getlinkvalue", link, LinkValue.INITSETTING)
    if status == codes.CLOSED:
        return "CLOSED"
    if project.call("getlinktype", link) == PipeKind.PUMP:
        return _speed(setting)
    return "OPEN" if status == codes.OPEN else f"{setting:.10g}"


def _speed(speed: float) -> str:
    if speed <= 0:
        return "CLOSED"
    return "OPEN" if speed == 1 else f"{speed:.10g}"
