"""How a plan differs from the one in yesterday's work orders."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from fairmend.dsl.ir import Scenario
from fairmend.dsl.wording import counted, listing, some_lines
from fairmend.reports.shared.assignments import Standing, assignments_of
from fairmend.reports.shared.changes import changes_of, still_to_start
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.text_layout import columns, wrapped
from fairmend.runtime.plan import Plan, Repair

_MOST_ROWS = 10
_BEGUN = {Standing.DONE: "done", Standing.UNDER_WAY: "under way", Standing.BY_OTHERS: "left to others"}


def changes_text(plan: Plan, previous: Sequence[Repair], source: str, *, complete: bool = False) -> str:
    """`source` names the file that held the `previous` plan."""
    scenario = plan.scenario
    changed = changes_of(plan, previous)
    outlook = _outlook(len(still_to_start(plan)), len(changed), source)
    summary = "\n".join(map(wrapped, [f"So far: {_so_far(plan)}.", outlook]))
    if not changed:
        return summary
    rows = [[_name(new, scenario), _told(old, scenario), _told(new, scenario)] for old, new in changed]
    header, *lines = columns([["element", "was", "is now"], *rows], "<<<")
    return "\n".join([summary, "", header, *(lines if complete else some_lines(lines, _MOST_ROWS))])


def _so_far(plan: Plan) -> str:
    counts = Counter(assignment.standing for assignment in assignments_of(plan))
    told = [f"{counts[standing]:,} {words}" for standing, words in _BEGUN.items() if counts[standing]]
    return listing(told, "and") if told else "nothing has started"


def _outlook(ahead: int, changed: int, source: str) -> str:
    if not ahead:
        return "No job is left to start."
    return f"Still to start: {counted(ahead, 'job')}, with {counted(changed, 'change')} from {source}."


def _name(repair: Repair, scenario: Scenario) -> str:
    return repair.element if len(scenario.networks) == 1 else f"{repair.network}.{repair.element}"


def _told(repair: Repair | None, scenario: Scenario) -> str:
    if repair is None:
        return "not planned"
    alone = any(crew.name == repair.crew and crew.size == 1 for crew in scenario.crews)
    who = repair.crew if alone and repair.member == 1 else f"{repair.crew} {repair.member}"
    return f"{Dates(scenario).date(repair.start) or f'period {repair.start}'}, {who}"
