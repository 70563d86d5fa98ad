"""How long jobs take: a formula or a range of two, in periods or with a unit."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from fairmend.dsl.calendar import SECONDS_IN
from fairmend.dsl.limits import MAX_PERIOD
from fairmend.importers.attributes.quantities import split_unit
from fairmend.importers.jobs import formulas
from fairmend.importers.jobs.fates import Work
from fairmend.importers.jobs.formulas import Elements, Formula
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import expressions, unmatched
from fairmend.importers.tables.table import Table

_NESTING = r"""'[^']*'|"[^"]*"|`[^`]*`|[()]"""
_TO = re.compile(rf"""{_NESTING}|(?P<mark>(?<=\S)\s+to\s+(?=[\w(."`]))""", re.IGNORECASE)
_COMMA = re.compile(rf"{_NESTING}|(?P<mark>(?<![0-9]),|,(?![0-9]))")  # 1,5 may be one number


def read_work(
    formula: Formula | None, elements: Elements, chosen: Sequence[int], options: ImportOptions, log: ImportLog
) -> list[Work]:
    """For the chosen elements, in whole periods, of which each takes at least one."""
    if formula is None:
        return [(1, 1)] * len(chosen)
    return list(map(whole, exact_work(formula, elements, chosen, options, log)))


def exact_work(
    formula: Formula, elements: Elements, chosen: Sequence[int], options: ImportOptions, log: ImportLog
) -> list[tuple[float, float]]:
    """The least and the most periods, before they are rounded."""
    ends = []
    for text, seconds in _ends(formula.text, elements.source):
        unmatched.warn_of_values(text, [elements.source], formula.option, log)
        values = formulas.additive(formula._replace(text=text), elements, chosen, log)
        ends.append(in_periods(values, seconds, formula, options))
    if any(value < 1 or value % 1 for end in ends for value in end):
        log.say("used", f"{shown(formula.text)} for work, rounded up to whole periods")
    ranges = list(zip(ends[0], ends[-1], strict=True))
    for index, (least, most) in zip(chosen, ranges, strict=True):
        if least > most:
            raise SourceError(
                f"{formulas.place_of(elements, index)}: {formula} runs from {least:g} down to "
                f"{most:g} periods; put the least first"
            )
    return ranges


def fixed_work(
    formula: Formula | None, elements: Elements, chosen: Sequence[int], options: ImportOptions, log: ImportLog
) -> list[int]:
    """As `read_work`, where there can be no range."""
    if formula and len(_ends(formula.text, elements.source)) > 1:
        raise SourceError(f"{formula} cannot be a range; give one end of it")
    return [most for _, most in read_work(formula, elements, chosen, options, log)]


def by_state(formula: Formula, table: Table) -> list[Formula]:
    """Each item of a list such as `1, 3 to 5, 30 d`. The last one's unit serves those that have none."""
    items = [item.strip() for item in _split(formula.text, table, _COMMA)]
    seconds = _ends(items[-1], table)[-1][1]
    unit = next((f" {name}" for name, size in SECONDS_IN.items() if size == seconds), "")
    return [formula._replace(text=item + ("" if _ends(item, table)[-1][1] else unit)) for item in items]


def is_constant(formula: Formula) -> bool:
    """Whether it reads no field."""
    table = formulas.ONE_NUMBER.source
    try:
        for text, _ in _ends(formula.text, table):
            expressions.numbers(text, table, formula.option)
    except SourceError:
        return False
    return True


def in_periods(
    values: list[float], seconds: int | None, origin: Formula, options: ImportOptions
) -> list[float]:
    """`values` count periods, or else units of so many `seconds`."""
    if seconds is None:
        return values
    if options.period is None:
        raise SourceError(f"{origin} is a duration, and needs --period, as in --period 1h")
    return [value * seconds / options.period.total_seconds() for value in values]


def whole(work: tuple[float, float]) -> Work:
    least, most = (max(1, math.ceil(min(end, MAX_PERIOD + 1) - 1e-6)) for end in work)
    return least, most


def _ends(text: str, table: Table) -> list[tuple[str, int | None]]:
    """Each end's formula and unit. In `2 to 6 h`, both are hours."""
    ends = [split_unit(end, table) for end in _split(text, table, _TO)]
    if len(ends) > 2:
        raise SourceError(f"{shown(text)} has more than the two ends of a range")
    return [(formula, seconds or ends[-1][1] or ends[0][1]) for formula, seconds in ends]


def _split(text: str, table: Table, marks: re.Pattern[str]) -> list[str]:
    """At the marks outside brackets and quotes, unless all of it is the name of a field."""
    if split_unit(text, table)[0].strip().casefold() in map(str.casefold, table.columns):
        return [text]
    parts = []
    depth = begin = 0
    for piece in marks.finditer(text):
        depth += (piece[0] == "(") - (piece[0] == ")")
        if piece["mark"] and not depth:
            parts.append(text[begin : piece.start()])
            begin = piece.end()
    return [*parts, text[begin:]]
