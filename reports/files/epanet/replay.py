"""A plan as an EPANET file. Its run begins with period 1."""

from __future__ import annotations

from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path, PurePath

from fairmend.analysis.timeline import Timeline
from fairmend.dsl.calendar import duration_text, moment_text
from fairmend.dsl.decoding import DecodingError, decode_padded, encode_windows
from fairmend.dsl.epanet import codes
from fairmend.dsl.epanet.codes import Option, Time
from fairmend.dsl.epanet.contents import PressureLaw, WaterNetwork
from fairmend.dsl.epanet.pipework import Pipework, pipework_of
from fairmend.dsl.epanet.text import Scope
from fairmend.dsl.epanet.ties import tie
from fairmend.dsl.epanet.toolkit import Project, refused_asides
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Hydraulics, Network, Scenario
from fairmend.dsl.names import printable, show_some
from fairmend.reports.files.epanet import caveats
from fairmend.reports.files.epanet.additions import add_emitters, add_junctions
from fairmend.reports.files.epanet.closures import Closures, closures_of
from fairmend.reports.files.epanet.draft import Draft, clock
from fairmend.reports.files.epanet.holds import Holds, Run
from fairmend.reports.files.epanet.late_start import set_first_state, shift_times
from fairmend.reports.files.epanet.rehearsal import EXTRA_TRIALS, Rehearsal
from fairmend.reports.files.epanet.timetable import DAY, controls_of
from fairmend.runtime.plan import Plan

_LONGEST = 2**31 - 2  # seconds; EPANET's clock has 32 bits on Windows


def check_epanet(scenario: Scenario) -> list[str]:
    """The warnings for writing a plan of this scenario. Raises FairmendError if none could be written."""
    network = _water(scenario)
    if scenario.period is None:
        raise FairmendError("--epanet needs `period`, as in `period 1 h`, to turn periods into times")
    hydraulics = network.hydraulics
    assert hydraulics is not None
    pipework = pipework_of(network, scenario.jobs)
    with closing(Project(hydraulics.text, hydraulics.path, Scope.OVER_TIME)) as project:
        return [
            *caveats.of_demands(network, tie(network)),
            *caveats.of_serving(network, scenario.jobs),
            *caveats.of_controls(project, pipework),
            *caveats.of_holes(project, pipework),
            *caveats.of_refused(refused_asides(hydraulics.text, hydraulics.path)),
            *caveats.of_format(pipework.ties.file, in_code_page=_in_code_page(hydraulics)),
        ]


def plan_inp(plan: Plan) -> bytes:
    """The file of the plan's hydraulic network, in which links close, leak and open when the plan has it."""
    scenario = plan.scenario
    network = _water(scenario)
    hydraulics = network.hydraulics
    assert hydraulics is not None and scenario.period is not None
    period = int(scenario.period.total_seconds())
    pipework = pipework_of(network, scenario.jobs)
    draft = Draft(hydraulics.text)
    for entry in refused_asides(hydraulics.text, hydraulics.path):
        draft.replace(entry)
    with closing(Project(hydraulics.text, hydraulics.path, Scope.OVER_TIME)) as project:
        run = Run(_set_duration(draft, project, _periods(plan) * period), _later(project, scenario.start))
        _set_options(draft, project, pipework.ties.file)
        _drop_disabled_controls(draft, project)
        _set_pressure_law(draft, project, pipework.own, hydraulics.pressure)
        add_junctions(draft, project, pipework, network)
        add_emitters(draft, project, pipework)
        closures = closures_of(Timeline.of(plan), network, pipework, period, run.duration)
        _set_course(draft, project, pipework, run, closures)
    begins = f", at {moment_text(scenario.start)}" if scenario.start else ""
    text = draft.text(
        [
            f"{printable(PurePath(hydraulics.path).name)}, with a plan from fairmend as timed controls.",
            f"Time 0 is the start of period 1{begins}, and a period is {duration_text(period)}.",
            "Each line that had to change is kept as a comment that begins with `replaced`.",
        ]
    )
    return encode_windows(text) if _in_code_page(hydraulics) else text.encode()


def _in_code_page(hydraulics: Hydraulics) -> bool:
    """Whether the user's file is. EPANET knows an ID by its bytes, and counts those."""
    try:
        return decode_padded(Path(hydraulics.path).read_bytes()).guessed
    except (OSError, DecodingError):
        return False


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


def _set_duration(draft: Draft, project: Project, needed: int) -> int:
    if needed > _LONGEST:
        raise FairmendError(f"--epanet: the plan lasts {needed // DAY:,} days, which is too long for EPANET")
    own: int = project.call("gettimeparam", Time.DURATION)
    if needed > own:
        draft.set("TIMES", ("DURA",), f"Duration {clock(needed)}")
    return max(needed, own)


def _later(project: Project, start: datetime | None) -> int:
    """The seconds from the start of the model's own run to the plan's time of day."""
    if start is None:
        return 0
    wanted = (start - datetime.combine(start, datetime.min.time())) // timedelta(seconds=1)
    own: int = project.call("gettimeparam", Time.STARTTIME)
    return (wanted - own) % DAY


def _set_course(draft: Draft, project: Project, pipework: Pipework, run: Run, closures: Closures) -> None:
    rehearsal = Rehearsal(project)
    if run.later:
        rehearsal.advance(run.later)
        set_first_state(draft, project, pipework.own, rehearsal)
    Holds(draft, project, pipework, run, rehearsal).hold(closures)
    if run.later:
        shift_times(draft, project, run.later)


def _set_options(draft: Draft, project: Project, file: WaterNetwork) -> None:
    if project.call("getoption", Option.UNBALANCED) < 0:  # one hard step would end the run
        draft.set("OPTIONS", ("UNBA",), f"Unbalanced Continue {EXTRA_TRIALS}")
    if any(node.has_emitter for node in file.nodes):  # one would feed whatever is cut off below it
        draft.set("OPTIONS", ("BACK",), "Backflow Allowed No")
    for entry in draft.entries("OPTIONS"):
        if entry.begins("HYDR"):  # flows that were saved without the plan would be used, or overwritten
            draft.replace(entry)


def _drop_disabled_controls(draft: Draft, project: Project) -> None:
    """EPANET obeys one that watches a junction all the same."""
    for control in controls_of(project):
        if not control.enabled:
            draft.replace(control.entry)


def _set_pressure_law(draft: Draft, project: Project, file: WaterNetwork, pressure: float | None) -> None:
    """With fixed demands, EPANET would serve a junction that is cut off."""
    if file.pressure_driven and pressure is None:
        return
    least, enough, exponent = file.pressure_law
    metre = _pressure_of_a_metre(project)
    law = PressureLaw(least * metre, (pressure or enough) * metre, exponent).settable()
    draft.set("OPTIONS", ("DEMA", "MODEL"), "Demand Model PDA")
    draft.set("OPTIONS", ("MINI",), f"Minimum Pressure {law.least:.8g}")
    draft.set("OPTIONS", ("REQ",), f"Required Pressure {law.enough:.8g}")
    draft.set("OPTIONS", ("PRES", "EXP"), f"Pressure Exponent {law.exponent:.8g}")


def _pressure_of_a_metre(project: Project) -> float:
    """In the file's own unit, at its specific gravity."""
    unit = project.call("getoption", Option.PRESS_UNITS)
    project.call("setoption", Option.PRESS_UNITS, codes.METERS)
    metres: float = project.call("getdemandmodel")[2]
    project.call("setoption", Option.PRESS_UNITS, unit)
    return float(project.call("getdemandmodel")[2]) / metres
