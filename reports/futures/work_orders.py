"""The queues as work orders. Columns may be added, but never changed."""

from __future__ import annotations

from collections.abc import Iterator

from fairmend.analysis.forecast import Forecast, Visit
from fairmend.dsl.futures import prospects
from fairmend.dsl.ir import Element, Link, Progress
from fairmend.reports.files.fill_in import FILL_IN, FOUND, JOB_OPTIONS, WORK, known_cells, whole_rows
from fairmend.reports.futures.json import dated, time_keys
from fairmend.reports.shared.assignments import Task, kind_of, parts_of, task_of
from fairmend.reports.shared.csv_text import Cell
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.job_words import prospect_words, words_text

_INSPECT = "inspect"
_JOB = ("crew", "member", "place", "task", "network", "element", "kind", "source_id", "from", "to")

_Row = dict[str, Cell]


def queue_orders(forecast: Forecast) -> tuple[list[str], list[list[Cell]]]:
    """The header, each member's queue in turn, and then what is past, which the next morning needs too."""
    scenario = forecast.plan.scenario
    times = dated(Dates(scenario), likely_start=None, late_start=None, likely_back=None, late_back=None)
    header = [*_JOB, "odds_of_damage", *times, FOUND, WORK, *FILL_IN, JOB_OPTIONS]
    if any(visit.job.isolation for visit in forecast.visits):
        header.append("to_close")
    rows = [*_Rows(forecast), *whole_rows(scenario)]
    return header, [[row.get(column) for column in header] for row in rows]


class _Rows:
    def __init__(self, forecast: Forecast) -> None:
        self._visits = forecast.visits
        self._under_way = {each.line: each for each in forecast.under_way}
        self._scenario = scenario = forecast.plan.scenario
        self._dates = Dates(scenario)
        self._prospects = prospects(scenario)
        self._parts = parts_of(scenario, (each.job for each in self._prospects.values()))
        self._seen = {seen.element: seen for seen in scenario.survey if seen.in_orders}

    def __iter__(self) -> Iterator[_Row]:
        yield from map(self._queued, self._visits)
        now = self._scenario.now
        yield from (self._past(line) for line in self._scenario.progress if (line.start or 0) < now)

    def _queued(self, visit: Visit) -> _Row:
        element = Element(visit.job.network, visit.job.element)
        row = self._job(element, visit.job.isolation) | time_keys(visit, self._dates)
        if self._prospects[element].is_suspected:
            row["odds_of_damage"] = round(visit.damaged, 3)
            row["task"] = row["task"] if visit.job.isolation else _INSPECT
        return row | {"crew": visit.crew, "member": visit.member, "place": visit.place}

    def _past(self, line: Progress) -> _Row:
        known = known_cells(line, line.back or self._scenario.now + 1, self._scenario)
        if job := self._under_way.get(line):
            known |= dated(self._dates, likely_back=job.likely_back, late_back=job.late_back)
        return self._job(line.element, line.isolation) | {"crew": line.crew, "member": line.member} | known

    def _job(self, element: Element, isolation: bool) -> _Row:
        job = self._prospects[element].job
        part = self._parts[element]
        row: _Row = {"network": element.network, "element": element.name}
        if job.serves:
            row |= {"kind": "service", "to": part.name}
        else:
            row |= {"kind": kind_of(part), "source_id": part.source_id}
        if isinstance(part, Link):
            row |= {"from": part.tail, "to": part.head}
        if isolation:
            links = dict.fromkeys(
                each.name for each in (element, *(job.isolate.closing if job.isolate else ()))
            )
            return row | {"task": Task.ISOLATE.value, "to_close": ", ".join(links)}
        words = prospect_words(self._prospects[element], self._scenario)
        if seen := self._seen.get(element):
            row |= {
                FOUND: "damaged" if seen.inspected else None,
                WORK: None if seen.keeps_odds else words.get(WORK),
            }
        return row | {"task": task_of(job).value, JOB_OPTIONS: words_text(words)}
