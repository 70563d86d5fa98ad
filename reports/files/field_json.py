"""Optional work, stock and isolations in a plan's JSON. Keys may be added, but never changed."""

from __future__ import annotations

import math
from collections.abc import Iterable

from fairmend.analysis.isolations import Shutoff, shutoffs_of
from fairmend.analysis.metrics import Metrics
from fairmend.analysis.optional import LeftUndone, PutIn, StockUse, account_of, users_in
from fairmend.analysis.optional.benefits import Who
from fairmend.analysis.timeline import NEVER, Timeline
from fairmend.dsl.ir import Element
from fairmend.reports.files.metrics_json import Json
from fairmend.reports.shared.dates import Dates
from fairmend.runtime.plan import Plan


def field_keys(plan: Plan, metrics: Metrics) -> Json:
    """Each is there only in a scenario that has its subject."""
    account = account_of(plan, metrics)
    keys: Json = {}
    if account.put_in or account.undone:
        keys["put_in"] = list(map(_put_in, account.put_in))
        keys["forgone"] = list(map(_forgone, account.undone))
    if account.stock:
        keys["stock"] = list(map(_stock, account.stock))
    if any(job.isolate for job in plan.scenario.jobs):
        keys["shutoffs"] = [_shutoff(each, Dates(plan.scenario)) for each in shutoffs_of(Timeline.of(plan))]
    return keys


def element_keys(element: Element) -> Json:
    return {"network": element.network, "element": element.name}


def _put_in(measure: PutIn) -> Json:
    return {**element_keys(measure.job.element), "helps": _whom(measure.helps)}


def _forgone(undone: LeftUndone) -> Json:
    return {
        **element_keys(undone.job.element),
        "measure": undone.job.measure,
        "would_help": _whom(undone.would_help),
        "left_without": _whom(undone.left_without),
        "lacks": list(undone.lacks),
    }


def _whom(demands: tuple[Who, ...] | None) -> Json | None:
    return None if demands is None else {"users": users_in(demands), "demands": _by_network(demands)}


def _by_network(demands: Iterable[Who]) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for who in demands:
        names.setdefault(who.network, []).append(who.demand.name)
    return names


def _stock(stock: StockUse) -> Json:
    return {
        "name": stock.name,
        "amount": stock.amount if math.isfinite(stock.amount) else None,
        "used": stock.used,
        "held_back": stock.held_back,
        "too_little_for": list(map(element_keys, stock.too_little_for)),
    }


def _shutoff(shutoff: Shutoff, dates: Dates) -> Json:
    first, after = shutoff.span
    until = None if after == NEVER else after
    return {
        **element_keys(shutoff.closure.pipe),
        "from": first,
        "until": until,
        **dates.stamps(from_at=first, until_at=until),
        "users": shutoff.users,
        "demands": [demand.name for demand in shutoff.demands],
    }
