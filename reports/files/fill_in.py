"""The columns of the work orders that a dispatcher fills in, and that `--done` reads back.

What is known already is written into them, so that each morning needs only the file of the day before.
"""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime

from fairmend.dsl.calendar import calendar_of, moment_text
from fairmend.dsl.ir import Progress, Scenario
from fairmend.reports.shared.assignments import Assignment, Task, assignments_of
from fairmend.reports.shared.csv_text import Cell
from fairmend.reports.shared.job_words import JobWords, job_words, words_text
from fairmend.runtime.plan import Plan

ACTUAL_START = "actual_start"
ACTUAL_BACK = "actual_back"
EXPECTED_BACK = "expected_back"
DONE_BY = "done_by"
FILL_IN = (ACTUAL_START, ACTUAL_BACK, EXPECTED_BACK, DONE_BY)
WORK = "work"  # of damage that only the work orders know of
FOUND = "found"  # what an inspection showed
JOB_OPTIONS = "job_options"

AS_PLANNED = "as planned"
OTHERS = "others"


def filled_in(plan: Plan) -> list[list[Cell]]:
    """The cells under `FILL_IN`, for each assignment in turn."""
    lines = {(line.element, line.isolation): line for line in plan.scenario.progress}
    known = (
        known_cells(lines.get((each.element, each.task is Task.ISOLATE)), each.repair.restored, plan.scenario)
        for each in assignments_of(plan)
    )
    return [[cells.get(column) for column in FILL_IN] for cells in known]


def job_columns(scenario: Scenario) -> dict[str, Callable[[Assignment], Cell]]:
    """What each job was planned with. That tells the next plan what is revised, and keeps what was added."""
    words = {job.element: job_words(job, scenario) for job in scenario.jobs}
    seen_in_orders = {seen.element: seen for seen in scenario.survey if seen.in_orders}
    added = {element for element, seen in seen_in_orders.items() if not seen.keeps_odds}

    def options(each: Assignment) -> JobWords:
        return {} if each.task is Task.ISOLATE else words[each.element]

    columns: dict[str, Callable[[Assignment], Cell]] = {
        WORK: lambda each: options(each).get(WORK) if each.element in added else None,
        JOB_OPTIONS: lambda each: words_text(options(each)) or None,
    }
    if any(seen.inspected for seen in seen_in_orders.values()):
        damaged = {element for element, seen in seen_in_orders.items() if seen.inspected}
        columns[FOUND] = lambda each: "damaged" if options(each) and each.element in damaged else None
    return columns


def whole_rows(scenario: Scenario) -> list[dict[str, Cell]]:
    """What the last work orders say was found whole, which the next must not forget."""
    whole = (seen.element for seen in scenario.survey if seen.in_orders and seen.whole)
    return [{"network": network, "element": name, FOUND: "whole"} for network, name in whole]


def known_cells(line: Progress | None, restored: int, scenario: Scenario) -> dict[str, Cell]:
    if line is None or (line.start or 0) >= scenario.now:
        return {}
    cells: dict[str, Cell] = {}
    if line.start is not None:
        cells[ACTUAL_START] = _written(line.start, line.start_moment, scenario)
    elif all(crew.name.casefold() != OTHERS for crew in scenario.crews):  # else the empty `crew` says it
        cells[DONE_BY] = OTHERS
    is_back = restored <= scenario.now
    if line.back is not None:
        cells[ACTUAL_BACK if is_back else EXPECTED_BACK] = _written(line.back, line.back_moment, scenario)
    elif is_back:
        cells[ACTUAL_BACK] = AS_PLANNED  # a moment would be held against the member's next start
    return cells


def _written(period: int, moment: datetime | None, scenario: Scenario) -> Cell:
    calendar = calendar_of(scenario)
    if calendar is None or period > calendar.holding(datetime.max):
        return period
    return moment_text(moment or calendar.begins(period))
