"""A plan as an EPANET file. Its run begins with period 1."""

from __future__ import annotations

from datetime import datetime, timedelta
from pathlib import PurePath

from fairmend.analysis.timeline import Timeline
from fairmend.dsl.calendar import duration_text, moment_text
from fairmend.dsl.epanet import codes
from fairmend.dsl.epanet.codes import Option, Time
from fairmend.dsl.epanet.contents import PressureLaw
from fairmend.dsl.epanet.ties import Ties, tie
from fairmend.dsl.epanet.toolkit import Project
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Element, Network, Scenario
from fairmend.dsl.names import printable, show_some
from fairmend.reports.files.epanet.draft import Draft, clock
from fairmend.reports.files.epanet.holds import DAY, Holds
from fairmend.runtime.plan import Plan

_LONGEST = 2**31 - 2  # seconds; EPANET's clock has 32 bits on Windows


def check_epanet(scenario: Scenario) -> list[str]:
    """The warnings for writing a plan of this scenario. Raises FairmendError if none could be written."""
    network = _water(scenario)
    if scenario.period is None:
        raise FairmendError("--epanet needs `period`, as in `period 1 h`, to turn periods into times")
    ties = tie(network)
    warnings = []
    stated: dict[str, float] = {}
    for demand in network.demands:
        stated[demand.sink] = stated.get(demand.sink, 0) + demand.amount
    if changed := [
        name for name, amount in stated.items() if abs(amount - ties.nodes[name].demand) > 1e-3 * amount
    ]:
        warnings.append(f"--epanet keeps the file's own demands, and not the amounts at {show_some(changed)}")
    if inflows := [name for name, node in ties.nodes.items() if node.demand < 0]:
        warnings.append(
            f"--epanet cannot stop the inflow at {show_some(inflows)}; while that is cut off, "
            "EPANET forces its water through the closed links"
        )
    return warnings


def plan_inp(plan: Plan) -> str:
    """The file of the plan's hydraulic network, in which each link is closed until it can carry water."""
    scenario = plan.scenario
    network = _water(scenario)
    hydraulics = network.hydraulics
    assert hydraulics is not None and scenario.period is not None
    period = int(scenario.period.total_seconds())
    ties = tie(network)
    draft = Draft(hydraulics.text)
    project = Project(hydraulics.text, hydraulics.path, as_written=True)
    try:
        duration = _set_duration(draft, project, _periods(plan) * period)
        if scenario.start is not None:
            _set_clock(draft, project, scenario.start)
        law = ties.file.pressure_law
        _set_options(draft, project, law._replace(enough=hydraulics.pressure or law.enough))
        holds = Holds(draft, project, ties.file, duration)
        closed = _closed_until(plan, network, ties)
        for index, link in sorted(enumerate(ties.file.links, 1), key=lambda pair: closed.get(pair[1].id, 0)):
            if link.id in closed:
                holds.hold(index, link, min((closed[link.id] - 1) * period, duration + 1))
    finally:
        project.close()
    begins = f", at {moment_text(scenario.start)}" if scenario.start else ""
    return draft.text(
        [
            f"{printable(PurePath(hydraulics.path).name)}, with a plan from fairmend as timed controls.",
            f"Time 0 is the start of period 1{begins}, and a period is {duration_text(period)}.",
            "Each line that had to change is kept as a comment that begins with `replaced`.",
        ]
    )


def _water(scenario: Scenario) -> Network:
    networks = [network for network in scenario.networks if network.hydraulics]
    if not networks:
        raise FairmendError(
            "--epanet needs a network with `model hydraulic`; `fairmend import FILE.inp` makes one"
        )
    if len(networks) > 1:
        names = show_some([network.name for network in networks])
        raise FairmendError(f"--epanet writes one file, and {names} each have `model hydraulic`")
    return networks[0]


def _periods(plan: Plan) -> int:
    """Through the first period with everything back, even if the horizon is shorter."""
    return max(plan.stages[-1].last, Timeline.of(plan).all_back)


def _closed_until(plan: Plan, network: Network, ties: Ties) -> dict[str, int]:
    """By ID, the period from which a link is whole and both its ends work, where that is not the first."""
    timeline = Timeline.of(plan)
    back = {}
    for link in network.links:
        ends = (timeline.works_from(Element(network.name, end)) for end in (link.tail, link.head))
        back[ties.links[link.name].id] = max(timeline.back(Element(network.name, link.name)), *ends)
    return {name: period for name, period in back.items() if period > 1}


def _set_duration(draft: Draft, project: Project, needed: int) -> int:
    if needed > _LONGEST:
        raise FairmendError(f"--epanet: the plan lasts {needed // DAY:,} days, which is too long for EPANET")
    own: int = project.call("gettimeparam", Time.DURATION)
    if needed > own:
        _set(draft, "TIMES", ("DURA",), f"Duration {clock(needed)}")
    return max(needed, own)


def _set_clock(draft: Draft, project: Project, start: datetime) -> None:
    """Begin at the plan's time of day, and keep each pattern in step with the clock."""
    wanted = (start - datetime.combine(start, datetime.min.time())) // timedelta(seconds=1)
    later = (wanted - project.call("gettimeparam", Time.STARTTIME)) % DAY
    if later:
        patterns = project.call("gettimeparam", Time.PATTERNSTART) + later
        project.call("settimeparam", Time.STARTTIME, wanted)
        project.call("settimeparam", Time.PATTERNSTART, patterns)
        _set(draft, "TIMES", ("STAR",), f"Start ClockTime {clock(wanted)}")
        _set(draft, "TIMES", ("PATT", "STAR"), f"Pattern Start {clock(patterns)}")


def _set_options(draft: Draft, project: Project, law: PressureLaw) -> None:
    """With fixed demands, EPANET would serve a junction that is cut off."""
    unit = project.call("getoption", Option.PRESS_UNITS)
    project.call("setoption", Option.PRESS_UNITS, codes.METERS)
    project.call("setdemandmodel", codes.PRESSURE_DRIVEN, *law)
    project.call("setoption", Option.PRESS_UNITS, unit)
    _, least, enough, exponent = project.call("getdemandmodel")
    _set(draft, "OPTIONS", ("DEMA", "MODEL"), "Demand Model PDA")
    _set(draft, "OPTIONS", ("MINI",), f"Minimum Pressure {least:.6g}")
    _set(draft, "OPTIONS", ("REQ",), f"Required Pressure {enough:.6g}")
    _set(draft, "OPTIONS", ("PRES", "EXP"), f"Pressure Exponent {exponent:.6g}")
    if project.call("getoption", Option.UNBALANCED) < 0:  # one hard step would end the run
        _set(draft, "OPTIONS", ("UNBA",), "Unbalanced Continue 10")
    for entry in draft.entries("OPTIONS"):
        if entry.begins("HYDR"):  # flows that were saved without the plan would be used, or overwritten
            draft.replace(entry)


def _set(draft: Draft, section: str, keywords: tuple[str, ...], line: str) -> None:
    for entry in draft.entries(section):
        if entry.begins(*keywords):
            draft.replace(entry)
    draft.add_last(section, [line])
