"""Where a replay will differ from the plan, or not run everywhere."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from fairmend.dsl.epanet.aliases import LONGEST_ID
from fairmend.dsl.epanet.codes import ControlKind, PipeKind
from fairmend.dsl.epanet.contents import WaterNetwork, pattern_speeds
from fairmend.dsl.epanet.controls import actions_by_link
from fairmend.dsl.epanet.pipework import HOLE_EXPONENT, Pipework
from fairmend.dsl.epanet.ties import Ties
from fairmend.dsl.epanet.toolkit import Project
from fairmend.dsl.epanet.words import Entry
from fairmend.dsl.ir import Job, Network
from fairmend.dsl.names import show_some
from fairmend.dsl.wording import counted, some
from fairmend.reports.files.epanet.additions import USUAL_PRESSURE, emitter_exponent
from fairmend.reports.files.epanet.draft import clock
from fairmend.reports.files.epanet.rehearsal import first_action
from fairmend.reports.files.epanet.timetable import controls_of


def of_demands(network: Network, ties: Ties) -> Iterator[str]:
    stated: dict[str, float] = defaultdict(float)
    for demand in network.demands:
        if demand.sink in ties.nodes:  # an added junction is written with its amount
            stated[demand.sink] += demand.amount
    if changed := [
        name for name, amount in stated.items() if abs(amount - ties.nodes[name].demand) > 1e-3 * amount
    ]:
        yield f"--epanet keeps the file's own demands, and not the amounts at {show_some(changed)}"
    if inflows := [name for name, node in ties.nodes.items() if node.demand < 0]:
        yield (
            f"--epanet cannot stop the inflow at {show_some(inflows)}; while that is cut off, "
            "EPANET forces its water through the closed links"
        )


def of_serving(network: Network, jobs: Sequence[Job]) -> Iterator[str]:
    if serving := [job.element.name for job in jobs if job.serves and job.element.network == network.name]:
        yield f"--epanet leaves out what is served by {show_some(serving)}, and asks the network for it all"


def of_holes(project: Project, pipework: Pipework) -> Iterator[str]:
    if steered := [name for name in pipework.holes if pipework.ties.links[name].controlled]:
        yield f"--epanet keeps {show_some(steered)} open while leaking, whatever the file's controls say"
    if pipework.holes and (exponent := emitter_exponent(project, pipework)) != HOLE_EXPONENT:
        yield (
            f"--epanet must give the holes the exponent {exponent:g} of the file's emitters, "
            f"so they lose what the plan says only at {USUAL_PRESSURE:g} m of pressure"
        )


def of_controls(project: Project, pipework: Pipework) -> Iterator[str]:
    if idle := [pump for pump in _idle_pumps(project, pipework.own) if pump not in pipework.opened]:
        yield f"--epanet leaves {show_some(idle)} off, as the file does, though the plan runs every pump"
    timers = [each.time for each in controls_of(project) if each.kind is ControlKind.TIMER and each.enabled]
    if any(timers):
        yield (
            f"--epanet does not repeat the controls `AT TIME`, which end {clock(max(timers))} into the "
            "model's run; those `AT CLOCKTIME` act every day"
        )


def _idle_pumps(project: Project, file: WaterNetwork) -> Iterator[str]:
    """Those that nothing in the file ever starts."""
    actions = actions_by_link(project)
    for index, link in enumerate(file.links, 1):
        if link.kind is not PipeKind.PUMP or any(action.opens for action in actions.get(index, ())):
            continue
        speeds = pattern_speeds(project, index)
        runs = max(speeds) > 0 if speeds else first_action(project, index) != "CLOSED"
        if not runs:
            yield link.id


def of_refused(entries: Sequence[Entry]) -> Iterator[str]:
    if places := [f"{entry.line} in [{entry.section}]" for entry in entries]:
        yield f"--epanet leaves out {counted(len(places), 'line')} that EPANET refuses ({some(places)})"


def of_format(file: WaterNetwork, *, in_code_page: bool) -> Iterator[str]:
    if any(node.has_emitter for node in file.nodes):
        yield "--epanet adds `Backflow Allowed No`, so that no emitter draws water in; that needs EPANET 2.3"
    ids = [*(node.id for node in file.nodes), *(link.id for link in file.links)]
    if not in_code_page and (long := [name for name in ids if len(name.encode()) > LONGEST_ID]):
        yield (
            f"--epanet writes UTF-8, as the file is, in which EPANET finds {show_some(long)} too long; "
            "save the result in your Windows code page"
        )
