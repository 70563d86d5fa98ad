"""The tables of measures, undone work, stock and isolations."""

from __future__ import annotations

from collections.abc import Sequence

from fairmend.analysis.isolations import Shutoff
from fairmend.analysis.optional import Account
from fairmend.reports.shared import leaks, optional_work
from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.terminal.tables import Table


def optional_tables(account: Account, wording: Wording) -> list[Table]:
    dates = wording.dates
    put_in = [
        (
            wording.name(*each.job.element),
            dates.date(each.restored) or f"period {each.restored:,}",
            optional_work.helped(each, wording),
        )
        for each in account.put_in
    ]
    undone = [
        (
            wording.name(*each.job.element) + " (measure)" * each.job.measure,
            optional_work.consequence(each, wording),
        )
        for each in account.undone
    ]
    stock = [(each.name, *optional_work.stock_figures(each)) for each in account.stock]
    return [
        Table("Put in", ("measure", "from", "for"), "<<<", put_in, prose=True),
        Table("Left undone", ("job", "what follows"), "<<", undone, prose=True),
        Table("Stock", ("name", "there is", "used", "left"), "<>>>", stock),
    ]


def shutoffs_table(shutoffs: Sequence[Shutoff], wording: Wording) -> Table:
    """What is still to come is first, since there is time to warn of it."""
    now = wording.scenario.now
    rows = [
        (
            *(leaks.moment(period, wording.dates, weekday=False) for period in each.span),
            wording.name(*each.closure.pipe),
            leaks.victims(each, wording),
        )
        for each in sorted(shutoffs, key=lambda each: each.span.after <= now)
    ]
    return Table("Cut off by an isolation", ("from", "until", "pipe", "who"), "<<<<", rows, prose=True)
