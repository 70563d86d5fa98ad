"""A study's runs as a tidy table: a row for each run and a column for each variable."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from fairmend.analysis.metrics.areas import AreaWait, has_areas
from fairmend.analysis.study.design import Design, Run
from fairmend.analysis.study.observations import BASIC_METRICS, Draw, Metric, Observation
from fairmend.analysis.study.outcomes import Failure
from fairmend.dsl.ir import Element
from fairmend.reports.shared.csv_text import Cell, csv_text
from fairmend.reports.shared.dates import Dates
from fairmend.reports.study import words

_Column = Callable[[Observation], Cell]

_MARK = "\ufeff"
# Users' sheets count on each column's place, so newer metrics come last.
_LAST_METRICS = (Metric.REACHABLE_UNSERVED,)
_METRICS = tuple(metric for metric in Metric if metric not in (*_LAST_METRICS, *BASIC_METRICS, Metric.LEAKED))
_RESULTS = ("status", "timed_out", "damaged", "periods", *_METRICS, "first_repairs", "error", *_LAST_METRICS)


def study_csv(design: Design, draws: Callable[[], Iterable[Draw]]) -> Iterator[bytes]:
    """The file, a draw at a time. It holds no timings, so one study always gives the same bytes."""
    kinds = [f"crews.{name}" for name in design.crew_names] if len(design.crew_names) > 1 else []
    optional = _optional(design)
    header = ["draw", "seed", "level", "crews", *kinds, "objective", *_RESULTS, *optional]
    heading = csv_text(header, []).removeprefix(_MARK)

    def pieces() -> Iterator[str]:
        yield heading
        for draw in draws():
            rows = ([*_choices(design, run), *_results(design, seen, optional)] for run, seen in draw.items())
            yield csv_text(header, rows).removeprefix(_MARK).removeprefix(heading)

    if not all(piece.isascii() for piece in pieces()):
        yield _MARK.encode()
    yield from (piece.encode("utf-8", "backslashreplace") for piece in pieces())


def _optional(design: Design) -> dict[str, _Column]:
    """The columns that `basic`, a calendar and areas add."""
    scenario = design.reading.scenario
    dates = Dates(scenario)
    columns: dict[str, _Column] = {metric: _figure(metric) for metric in BASIC_METRICS if scenario.basic}
    if scenario.period:
        columns["longest_wait_hours"] = lambda seen: dates.hours(seen.figures[Metric.LONGEST_WAIT])
        columns["repair_hours"] = lambda seen: dates.hours(seen.outcome.repair_time)
    if dates.calendar:
        columns["repaired_at"] = lambda seen: dates.stamp(seen.outcome.repair_time + 1)
    if has_areas(scenario):
        columns["worst_area"] = _of_worst_area(lambda area: area.area)
        columns["worst_area_mean_wait"] = _of_worst_area(lambda area: area.mean_wait)
    return columns | _field_columns(design)


def _field_columns(design: Design) -> dict[str, _Column]:
    scenario = design.reading.scenario
    columns: dict[str, _Column] = {}
    if any(damage.optional for damage in scenario.distribution.damages):
        columns["put_in"] = lambda seen: _names(design, seen.outcome.optional.put_in)
        columns["undone"] = lambda seen: _names(design, seen.outcome.optional.undone)
    columns |= {f"used.{stock.name}": _used(place) for place, stock in enumerate(scenario.stock)}
    if scenario.stock:
        columns["held_back_by"] = lambda seen: "; ".join(
            each.name for each in seen.outcome.optional.stock if each.held_back
        )
    if any(damage.leak for damage in scenario.distribution.damages):
        columns[Metric.LEAKED] = _figure(Metric.LEAKED)
    return columns


def _used(place: int) -> _Column:
    return lambda seen: seen.outcome.optional.stock[place].used


def _names(design: Design, elements: Iterable[Element]) -> str:
    return "; ".join(words.name(design, *element) for element in elements)


def _of_worst_area(cell: Callable[[AreaWait], Cell]) -> _Column:
    return lambda seen: next((cell(area) for area in seen.areas if area.mean_wait), None)


def _figure(metric: Metric) -> _Column:
    return lambda seen: seen.figures.get(metric)


def _choices(design: Design, run: Run) -> list[Cell]:
    level, sizes, objective = run.case
    return [run.draw, design.seed(run.draw), level, sum(sizes), *(sizes if len(sizes) > 1 else ()), objective]


def _results(design: Design, seen: Observation | Failure, optional: dict[str, _Column]) -> list[Cell]:
    if isinstance(seen, Failure):
        cells = {"status": "failed", "error": seen.cause}
        return [cells.get(column) for column in (*_RESULTS, *optional)]
    outcome = seen.outcome
    return [
        "optimal" if outcome.proved else "feasible",
        int(outcome.timed_out),
        len(outcome.damaged),
        seen.periods,
        *map(seen.figures.get, _METRICS),
        _names(design, outcome.first_repairs),
        None,
        *map(seen.figures.get, _LAST_METRICS),
        *(cell(seen) for cell in optional.values()),
    ]
