"""Checks what crews in the field need: a calendar for hours, and places and times for trips."""

from collections.abc import Iterator

from fairmend.dsl.calendar import DAY, calendar_of, duration_text, hours_text, moment_text
from fairmend.dsl.diagnostics import Diagnostic, error, warning
from fairmend.dsl.hints import adding_calendar
from fairmend.dsl.ir import Crew, Job, Network, Scenario
from fairmend.dsl.jobs import measure_elements
from fairmend.dsl.names import quote, show, show_some
from fairmend.dsl.sites import Locator, travel_network
from fairmend.dsl.validate.models import check_times
from fairmend.dsl.wording import plural


def check_hours(scenario: Scenario) -> Iterator[Diagnostic]:
    if scenario.start is not None and scenario.period is None:
        yield warning("no-dates", "`start` gives no dates without `period`", hint=adding_calendar("period"))
    for crew in scenario.crews:
        if fault := _fault_in_hours(crew, scenario):
            yield fault
        if crew.until is not None and crew.until < crew.release:
            message = f"crew {show(crew.name)} would leave before it comes"
            yield Diagnostic("bad-hours", message, crew.span, "make `until` later than `from`")


def _fault_in_hours(crew: Crew, scenario: Scenario) -> Diagnostic | None:
    if crew.hours is None and not crew.days:
        return None
    word = "`hours`" if crew.hours else "`days`"
    calendar = calendar_of(scenario)
    if calendar is None:
        both = adding_calendar("period", "start", opening="give both, as in")
        return error("needs-calendar", f"{word} needs `period` and `start`", crew.span, both)
    length = duration_text(calendar.period.total_seconds())
    if DAY % calendar.period:
        message = f"{word} needs a period that divides a day, and {length} does not"
        return Diagnostic("bad-hours", message, crew.span, "use one such as `period 1 h`")
    if crew.hours and calendar.shift(crew.hours).length == 0:
        message = f"crew {show(crew.name)} would never work: no period begins from {hours_text(crew.hours)}"
        hint = f"a period begins every {length} from {moment_text(calendar.start)}"
        return Diagnostic("bad-hours", message, crew.span, hint)
    return None


def check_travel(scenario: Scenario) -> Iterator[Diagnostic]:
    everything: list[Crew | Job] = [*scenario.crews, *scenario.jobs]
    placed = [each for each in everything if each.at is not None]
    roads = travel_network(scenario)
    if roads is None:
        if placed:
            message = "`at` changes nothing, since the crews do not travel"
            yield warning("unused-option", message, placed[0].span, "add `travel on NETWORK`")
        return
    for each in placed:
        if each.at is not None and each.at.network != roads.name:
            message = f"{show(each.at)} is not in network {show(roads.name)}, on which the crews travel"
            yield Diagnostic("bad-site", message, each.span, "after `at`, name a node of that network")
    yield from _trip_times(roads, scenario)
    yield from _depots(roads, scenario)
    for network in scenario.networks:
        yield from _sites(network, roads, scenario)


def _trip_times(roads: Network, scenario: Scenario) -> Iterator[Diagnostic]:
    yield from check_times(roads, "`travel on`")
    if roads.time_in_seconds and scenario.period is None:
        message = "travel over links whose `time` has units needs `period`"
        span = roads.links[0].span if roads.links else roads.span
        yield error("needs-calendar", message, span, adding_calendar("period"))


def _depots(roads: Network, scenario: Scenario) -> Iterator[Diagnostic]:
    if lacking := [crew for crew in scenario.crews if crew.at is None]:
        first = lacking[0]
        names = show_some([crew.name for crew in lacking])
        message = f"`travel on` needs a place to begin for {plural(len(lacking), 'crew')} {names}"
        hint = f"write `crews {{ {quote(first.name)}: {first.size} at {quote(roads.name)}.NODE }}`"
        yield Diagnostic("needs-depot", message, first.span, hint)


def _sites(network: Network, roads: Network, scenario: Scenario) -> Iterator[Diagnostic]:
    locator = Locator(network, roads, measure_elements(scenario))
    lost: dict[str, list[Job]] = {}
    for job in scenario.jobs:
        if job.element.network == network.name and (reason := locator.hindrance(job)):
            lost.setdefault(reason, []).append(job)
    for reason, jobs in lost.items():
        message = f"there is no site for {show_some([job.element for job in jobs], 3)}: {reason}"
        hint = f"give the {'measure' if jobs[0].measure else 'damage'} `at {quote(roads.name)}.NODE`"
        yield Diagnostic("no-site", message, jobs[0].span, hint)
