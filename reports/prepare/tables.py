"""A preparation's tables, the same for the page and the terminal."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from fairmend.analysis.prepare.conduct import Answer
from fairmend.analysis.prepare.findings import Addition, Figures, Place
from fairmend.analysis.study.estimates import Spread
from fairmend.dsl.wording import figure
from fairmend.reports.prepare.words import Units, deed, doing_nothing, place_name, saves_waiting
from fairmend.reports.shared.text_layout import number

INTERVAL = "95% interval"


class Table(NamedTuple):
    """The first `labels` columns are text, and the others figures."""

    title: str
    note: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1


def choices_table(answer: Answer) -> Table:
    units = Units(answer.inquiry)

    def adds(each: Addition) -> list[str]:
        if each.needed_in:
            return ["a plan", f"in {each.needed_in:,} of {answer.findings.draws:,}"]
        return [units.mean(each.saved), units.interval(each.saved)]

    rows = [
        [f"{place}. {each.choice.name}", deed(each.choice), figure(each.choice.cost), *adds(each)]
        for place, each in enumerate(answer.findings.additions, 1)
    ]
    note = f"A choice adds the {units.waiting} {units.each} that would be lost if it alone were left out."
    return Table("What to buy", note, ["choice", "what", "cost", "adds", INTERVAL], rows, labels=2)


def rules_table(answer: Answer) -> Table:
    units = Units(answer.inquiry)
    rows = [
        [
            name,
            figure(each.cost),
            *_waiting(units, each),
            units.mean(each.behind),
            units.interval(each.behind),
        ]
        for name, each in _rivals(answer)
    ]
    rows[0][-2] = "-"
    note = f"In {units.waiting} {units.each}. More is the waiting beyond the chosen set's, in the same draws."
    return Table("Beside the usual rules", note, ["set", "cost", "waiting", INTERVAL, "more", INTERVAL], rows)


def other_tables(answer: Answer) -> list[Table]:
    """What the objective puts before the plain waiting, or beside it."""
    units = Units(answer.inquiry)
    unit = f"In {units.waiting} {units.each}."
    worst = f"the worst {figure(float(100 * (answer.inquiry.worst or 0)))}% of draws"

    def table(
        title: str, note: str, of: Callable[[Figures], Spread | None], cells: Callable[[Spread], list[str]]
    ) -> Table:
        rows = [[name, *cells(spread)] for name, each in _rivals(answer) if (spread := of(each))]
        return Table(title, note, ["set", "mean", INTERVAL], rows)

    def waiting(spread: Spread) -> list[str]:
        return [units.mean(spread), units.interval(spread)]

    def flow(spread: Spread) -> list[str]:
        return [number(spread.mean), " to ".join(map(number, spread.interval or ())) or "-"]

    tables = [
        table("Waiting in the first tier", unit, lambda each: each.first_tier, waiting),
        table(f"Waiting in {worst}", f"In {units.waiting}.", lambda each: each.worst, waiting),
    ]
    if answer.inquiry.scenario.objective.total_first or not saves_waiting(answer):
        tables.append(table("Total flow", "Summed over the periods.", lambda each: each.total_flow, flow))
    return tables


def budgets_table(answer: Answer) -> Table:
    units = Units(answer.inquiry)
    rows = [
        [figure(budget), figure(each.cost), f"{len(each.taken):,}", *_waiting(units, each)]
        for budget, each in answer.findings.curve.items()
    ]
    note = f"In {units.waiting} {units.each}. A larger budget's set need not hold a smaller one's."
    return Table("Other budgets", note, ["budget", "spent", "choices", "waiting", INTERVAL], rows, labels=0)


def gains_table(answer: Answer, most: int | None) -> Table:
    units = Units(answer.inquiry)
    gaining = sorted(
        (each for each in answer.findings.places if each.saved.mean > 0), key=lambda each: -each.saved.mean
    )
    rows = [
        [*_place(units, each), units.mean(each.saved), units.interval(each.saved)] for each in gaining[:most]
    ]
    return Table("Who gains most", _each_user(units), [*_place_header(answer), "gain", INTERVAL], rows)


def waits_table(answer: Answer, most: int | None) -> Table:
    units = Units(answer.inquiry)
    waiting = [each for each in answer.findings.places if each.after.mean > 0]
    rows = [
        [*_place(units, each), units.mean(each.after), units.interval(each.after)] for each in waiting[:most]
    ]
    return Table(
        "Who still waits longest", _each_user(units), [*_place_header(answer), "after", INTERVAL], rows
    )


def _rivals(answer: Answer) -> list[tuple[str, Figures]]:
    found = answer.findings
    return [("the chosen set", found.chosen), (doing_nothing(answer), found.nothing), *found.rules.items()]


def _waiting(units: Units, figures: Figures) -> list[str]:
    if figures.without_plan:
        return [units.mean(figures.waiting), f"no plan in {figures.without_plan:,}"]
    return [units.mean(figures.waiting), units.interval(figures.waiting)]


def _place(units: Units, place: Place) -> list[str]:
    return [place_name(place), f"{place.users:,}", units.mean(place.before)]


def _place_header(answer: Answer) -> list[str]:
    return ["demand" if any(each.network for each in answer.findings.places) else "area", "users", "before"]


def _each_user(units: Units) -> str:
    return f"Each user's wait, in {units.time} {units.each}."
