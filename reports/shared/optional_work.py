"""Measures, undone work and stock in words, the same for the page and the terminal."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from fairmend.analysis.compare.trickle import suggested_basic
from fairmend.analysis.optional import Account, LeftUndone, PutIn, StockUse, users_in
from fairmend.analysis.optional.benefits import Who
from fairmend.analysis.optional.trickles import trickle_measures
from fairmend.dsl.basic import basic_words
from fairmend.dsl.ir import Job
from fairmend.dsl.wording import counted, listing, some
from fairmend.reports.shared import usable
from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.shared.text_layout import percent
from fairmend.runtime.plan import Plan


def whom(demands: Sequence[Who], wording: Wording) -> str:
    """The earliest tier and then the most users first, with the users of all."""
    first = sorted(demands, key=lambda who: (who.demand.tier or math.inf, -who.demand.users))
    names = wording.listed([wording.name(who.network, who.demand.name) for who in first])
    users = users_in(demands)
    return names if users == len(demands) else f"{names} ({counted(users, 'user')})"


def helped(measure: PutIn, wording: Wording) -> str:
    if measure.helps is None:
        return "no new path (flows are not compared at this size)"
    if not measure.helps and _is_road(measure.job, wording):
        return "nobody directly; it may shorten the crews' trips"
    return whom(measure.helps, wording) or "nobody in the periods judged"


def _is_road(job: Job, wording: Wording) -> bool:
    return job.element.network == wording.scenario.travel_on and not job.serves


def consequence(undone: LeftUndone, wording: Wording) -> str:
    """What comes of leaving a job undone, in sentences."""
    sentences = []
    if undone.left_without:
        service = usable.name(wording.scenario) if usable.level(wording.scenario) else "service"
        sentences.append(f"Left without {service}: {whom(undone.left_without, wording)}.")
    elif undone.would_help:
        sentences.append(f"It could bring more, or sooner, to {whom(undone.would_help, wording)}.")
    elif undone.would_help is None:
        sentences.append("It would reconnect nobody.")
    elif _is_road(undone.job, wording):
        sentences.append("It would help nobody directly, though it might shorten the crews' trips.")
    else:
        sentences.append("It would help nobody.")
    if undone.lacks and undone.would_help != ():
        sentences.append(f"Too little is left of {listing(undone.lacks, 'and')}.")
    return " ".join(sentences)


def uses(job: Job) -> str:
    """As in `hose 300, generators 1`."""
    return ", ".join(f"{stock} {quantity(amount)}" for stock, amount in job.uses)


def stock_figures(stock: StockUse) -> tuple[str, str, str]:
    """What there is, what is used and what is left."""
    return quantity(stock.amount), quantity(stock.used), quantity(stock.amount - stock.used)


def quantity(amount: float) -> str:
    return f"{amount:,.10g}" if math.isfinite(amount) else "no limit"


def held_back(stock: StockUse, wording: Wording) -> str:
    jobs = wording.listed([wording.name(*element) for element in stock.too_little_for])
    return f"The stock of {stock.name} held the plan back: too little is left for {jobs}."


def overview(account: Account, wording: Wording) -> Iterator[str]:
    repairs = sum(not each.job.measure for each in account.undone)
    if offered := len(account.put_in) + len(account.undone) - repairs:
        yield f"It puts in {len(account.put_in):,} of {counted(offered, 'measure')}."
    if repairs:
        yield f"It leaves {counted(repairs, 'repair')} undone."
    if without := tuple(dict.fromkeys(who for each in account.undone for who in each.left_without)):
        yield f"Work that is left undone would help {whom(without, wording)}, still waiting at the end."
    yield from (held_back(stock, wording) for stock in account.stock if stock.held_back)


def trickle_warning(plan: Plan) -> str | None:
    """Where a measure is chosen for a trickle. It is a clause, like a plan's own warnings."""
    found = trickle_measures(plan)
    if not found:
        return None
    wording = Wording(plan.scenario, 2)
    names = some([wording.name(*each.element) for each in found])
    starved = whom(tuple(dict.fromkeys(who for each in found for who in each.demands)), wording)
    part = percent(max(each.part for each in found))
    basic = suggested_basic(plan)
    value = basic_words(basic) if basic else "X"
    return (
        f"with {names}, {starved} would count as served on {part} of the usual flow. "
        "Without `basic` any trickle is service, so a small measure looks as good as a repair. "
        f"To say what is enough, add `basic {value}` to the scenario, or try --basic {value}"
    )
