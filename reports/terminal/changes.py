"""How a plan differs from the one in yesterday's work orders."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from fairmend.dsl.ir import Element, Scenario
from fairmend.dsl.names import printable
from fairmend.dsl.wording import counted, listing, some_lines
from fairmend.reports.shared.assignments import Standing, assignments_of
from fairmend.reports.shared.changes import (
    Change,
    DamageChange,
    Kind,
    LastPlan,
    changes_of,
    damage_changes,
    still_to_start,
)
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.job_words import words_text
from fairmend.reports.shared.text_layout import columns, wrapped
from fairmend.runtime.plan import Plan, Repair

_MOST_ROWS = 10
_FOUND: dict[Kind, str] = {
    "new": "new",
    "revised": "revised",
    "whole": "found whole",
    "damaged": "found damaged",
}
_BEGUN = {Standing.DONE: "done", Standing.UNDER_WAY: "under way", Standing.BY_OTHERS: "left to others"}


def changes_text(plan: Plan, last: LastPlan, source: str, *, complete: bool = False) -> str:
    """`source` names the file that held the `last` plan."""
    scenario = plan.scenario
    found = list(damage_changes(scenario, last))
    changed = changes_of(plan, last)
    outlook = _outlook(len(still_to_start(plan)), len(changed), source)
    summary = [f"So far: {_so_far(plan)}.", *damage_news(found), outlook]
    tables = (
        damage_table(found, scenario, complete),
        _table(["element", "was", "is now"], [_change_row(each, scenario) for each in changed], complete),
    )
    return "\n\n".join(["\n".join(map(wrapped, summary)), *filter(None, tables)])


def damage_table(found: Sequence[DamageChange], scenario: Scenario, complete: bool) -> str:
    rows = [_damage_row(each, scenario) for each in found]
    return _table(["element", "damage", "was", "is now"], rows, complete)


def _table(titles: list[str], rows: list[list[str]], complete: bool) -> str:
    if not rows:
        return ""
    header, *lines = columns([titles, *rows], "<" * len(titles))
    return "\n".join([header, *(lines if complete else some_lines(lines, _MOST_ROWS))])


def damage_news(found: Sequence[DamageChange]) -> list[str]:
    counts = Counter(each.kind for each in found)
    told = [f"{counts[kind]:,} {words}" for kind, words in _FOUND.items() if counts[kind]]
    return [f"Damage: {listing(told, 'and')}."] if told else []


def _damage_row(change: DamageChange, scenario: Scenario) -> list[str]:
    options = (printable(words_text(words)) or "-" for words in (change.before, change.after))
    return [_name(change.element, scenario), _FOUND[change.kind], *options]


def _change_row(change: Change, scenario: Scenario) -> list[str]:
    name = ("isolate " if change.isolation else "") + _name(change.element, scenario)
    return [name, _told(change.old, scenario) or "not planned", _told(change.new, scenario) or "left undone"]


def _so_far(plan: Plan) -> str:
    counts = Counter(assignment.standing for assignment in assignments_of(plan))
    told = [f"{counts[standing]:,} {words}" for standing, words in _BEGUN.items() if counts[standing]]
    return listing(told, "and") if told else "nothing has started"


def _outlook(ahead: int, changed: int, source: str) -> str:
    if not ahead and not changed:
        return "No job is left to start."
    return f"Still to start: {counted(ahead, 'job')}, with {counted(changed, 'change')} from {source}."


def _name(element: Element, scenario: Scenario) -> str:
    return element.name if len(scenario.networks) == 1 else ".".join(element)


def _told(repair: Repair | None, scenario: Scenario) -> str:
    if repair is None:
        return ""
    alone = any(crew.name == repair.crew and crew.size == 1 for crew in scenario.crews)
    who = repair.crew if alone and repair.member == 1 else f"{repair.crew} {repair.member}"
    return f"{Dates(scenario).date(repair.start) or f'period {repair.start}'}, {who}"
