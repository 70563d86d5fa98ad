"""A plan's true metrics, in the shape of its JSON, worked out from the flows that it lists."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fairmend.analysis.verify.areas import true_areas
from fairmend.analysis.verify.audit import REMARK, About, Audit, Keyed, Unknown
from fairmend.analysis.verify.crews.work import drawn_from
from fairmend.analysis.verify.losses import true_losses
from fairmend.analysis.verify.reading import LARGEST_WHOLE, Claims
from fairmend.analysis.verify.schedules import restored_in
from fairmend.analysis.verify.service import Figure, Meter
from fairmend.analysis.verify.states import Layout, as_built, layouts
from fairmend.analysis.verify.undamaged import Undamaged, has_shares
from fairmend.analysis.verify.waits import basic_metrics, usable_waits, waits_while
from fairmend.dsl.ir import Scenario, Stock
from fairmend.runtime.plan import Stage

Json = dict[str, Any]


def true_metrics(scenario: Scenario, claims: Claims, undamaged: Undamaged, tolerance: float) -> Json:
    stages = _measured_stages(scenario, claims)
    by_share = _measured_by_share(scenario, claims)
    meter = Meter(scenario, stages[0].flows, undamaged, tolerance, by_share=by_share)
    rows = [_stage(meter, stage) for stage in stages]
    services = [row["service"] for row in rows]
    lengths = [stage.periods for stage in stages]
    total = total_flow(stages)
    usable = _usable(scenario, claims, stages)
    return {
        "periods": stages[-1].last,
        "by_share": by_share,
        "total_flow": About(total, tolerance * total),
        "mean": {name: _mean([each[name] for each in services], lengths) for name in services[0]},
        "stages": rows,
        "basic": _basic(scenario, claims, stages, tolerance),
        "usable_waits": usable,
        "areas": usable if isinstance(usable, Unknown) else true_areas(scenario, usable),
        **true_losses(scenario, stages, tolerance),
        **_waiting_as_meant(scenario, claims, stages),
    }


def _basic(scenario: Scenario, claims: Claims, stages: Sequence[Stage], tolerance: float) -> Json | Unknown:
    """The plan's figures speak of the level that it was made for, whichever it is judged by."""
    basic = claims.basic_or(scenario.basic)
    if basic is None or (basic.by_share and not has_shares(scenario)):
        return Unknown("the plan has no level of basic service to measure by")
    return basic_metrics(scenario, basic, stages, tolerance)


def _usable(scenario: Scenario, claims: Claims, stages: Sequence[Stage]) -> Keyed | Unknown:
    basic = claims.basic_or(scenario.basic)
    if basic and basic.by_share and not has_shares(scenario):
        return Unknown("the plan has no level of basic service to measure by")
    return usable_waits(scenario, basic, stages)


def true_stock(scenario: Scenario, claims: Claims) -> Keyed:
    """The figures of the plan's `stock`."""
    restored = restored_in(claims.repairs)
    done = [job for job in scenario.jobs if job.element in restored]

    def figures(stock: Stock) -> Json:
        used = float(drawn_from(stock.name, done))
        return {
            "amount": About(stock.amount),
            "used": About(used, 1e-9 * used),
            "held_back": REMARK,
            "too_little_for": REMARK,
        }

    return Keyed({(stock.name,): figures(stock) for stock in scenario.stock}, ("name",))


def total_flow(stages: Sequence[Stage]) -> float:
    return math.fsum(stage.periods * sum(row.values()) for stage in stages for row in stage.flows.values())


def _measured_stages(scenario: Scenario, claims: Claims) -> list[Stage]:
    """With no horizon, a plan from a comparison is measured for as long as its longest rival."""
    *earlier, final = claims.stages
    stated = claims.metrics.get("periods")
    if scenario.horizon is None and isinstance(stated, int | float) and final.last < stated <= LARGEST_WHOLE:
        final = replace(final, last=int(stated))
    return [*earlier, final]


def _measured_by_share(scenario: Scenario, claims: Claims) -> bool:
    """A plan from a comparison is measured by share if any of its rivals is."""
    stated = claims.metrics.get("by_share")
    by_share = stated if isinstance(stated, bool) else (claims.objective or scenario.objective).by_share
    return by_share and has_shares(scenario)


def _stage(meter: Meter, stage: Stage) -> Json:
    flows = meter.vector(stage.flows)
    unserved = [meter.demands[k][1] for k in np.flatnonzero(flows == 0)]
    return {
        "first": stage.first,
        "last": stage.last,
        "service": meter.service(flows),
        "unserved_demands": len(unserved),
        "unserved_users": sum(demand.users for demand in unserved),
    }


def _mean(figures: Sequence[Figure], lengths: Sequence[int]) -> Figure:
    """Over the periods in which the figure is defined. One in which it is infinite makes the mean so."""
    defined = []
    for figure, length in zip(figures, lengths, strict=True):
        if isinstance(figure, Unknown):
            return figure
        if not math.isnan(figure.value):
            defined.append((figure, length))
    periods = sum(length for _, length in defined)
    if not periods:
        return About(math.nan)
    value = sum(figure.value * (length / periods) for figure, length in defined)
    error = sum(figure.error * (length / periods) for figure, length in defined)
    return About(value, error)


def _waiting_as_meant(scenario: Scenario, claims: Claims, stages: Sequence[Stage]) -> Json:
    """Plans stored before there was `unreachable_users` ignore dependences in saying who can be reached."""
    meanings = [_waiting(layouts(scenario, down=()), stages)]
    if scenario.dependences and "unreachable_users" not in claims.metrics:
        meanings.append(_waiting(map(as_built, scenario.networks), stages))

    def faults(true: Json) -> int:
        audit = Audit()
        audit.compare("metrics", claims.metrics, true)
        return len(audit.false)

    return min(meanings, key=faults)


def _waiting(repaired: Iterable[Layout], stages: Sequence[Stage]) -> Json:
    waits = waits_while(lambda demand, flow: not flow, repaired, stages)
    return {
        "unserved_user_periods": waits.user_periods,
        "reachable_unserved_user_periods": waits.reachable_user_periods,
        "unreachable_users": waits.unreachable_users,
        "longest_wait": waits.longest,
        "waits": waits.by_demand,
    }
