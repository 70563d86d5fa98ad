"""A plan's metrics as JSON. Users store these, so keys may be added but never changed."""

from __future__ import annotations

from typing import Any

from fairmend.analysis.metrics import BasicMetrics, BasicStage, Metrics, Service, StageMetrics, Wait
from fairmend.analysis.metrics.areas import MILESTONES, AreaWait
from fairmend.dsl.ir import Scenario
from fairmend.reports.shared import leaks, usable
from fairmend.reports.shared.dates import Dates

Json = dict[str, Any]


def metrics_to_json(metrics: Metrics, scenario: Scenario) -> Json:
    dates = Dates(scenario)
    return {
        "periods": metrics.periods,
        "by_share": metrics.by_share,
        "total_flow": metrics.total_flow,
        "unserved_user_periods": metrics.unserved_user_periods,
        "reachable_unserved_user_periods": metrics.reachable_unserved_user_periods,
        "unreachable_users": metrics.unreachable_users,
        "longest_wait": metrics.longest_wait,
        "mean": _service(metrics.mean),
        "stages": [_stage(stage) for stage in metrics.stages],
        "waits": [_wait(wait, dates) for wait in metrics.waits],
        **({"basic": _basic(metrics.basic, dates)} if metrics.basic else {}),
        **(
            {"usable_waits": [_wait(w, dates) for w in metrics.usable_waits]}
            if usable.level(scenario)
            else {}
        ),
        **({"areas": [area_keys(area, dates) for area in metrics.areas]} if metrics.areas else {}),
        **(_leaked(metrics, scenario) if metrics.leaked else {}),
    }


def _leaked(metrics: Metrics, scenario: Scenario) -> Json:
    return {"leaked": dict(metrics.leaked), "leaked_m3": leaks.cubic_metres(scenario, metrics.leaked)}


def area_keys(area: AreaWait, dates: Dates) -> Json:
    """These are also the columns of the areas' table, and the properties of their features."""
    backs = dict(zip(MILESTONES, area.backs, strict=True))
    return {
        "area": area.area,
        "users": area.users,
        "unreachable_users": area.unreachable_users,
        "user_periods": area.user_periods,
        "mean_wait": area.mean_wait,
        "users_left": area.users_left,
        **backs,
        **dates.stamps(**{f"{name}_at": period for name, period in backs.items()}),
    }


def _basic(basic: BasicMetrics, dates: Dates) -> Json:
    return {
        "shortfall": basic.shortfall,
        "user_periods_below": basic.user_periods_below,
        "reachable_user_periods_below": basic.reachable_user_periods_below,
        "longest_wait": basic.longest_wait,
        "tiers": [{"tier": each.tier, "shortfall": each.shortfall} for each in basic.tiers],
        "stages": [_basic_stage(stage) for stage in basic.stages],
        "waits": [_wait(wait, dates) for wait in basic.waits],
    }


def _basic_stage(stage: BasicStage) -> Json:
    return {
        "first": stage.first,
        "last": stage.last,
        "shortfall": stage.shortfall,
        "users_below": stage.users_below,
    }


def _service(service: Service) -> Json:
    return {
        "total_flow": service.total_flow,
        "flow": service.flow,
        "connectivity": service.connectivity,
        "user_connectivity": service.user_connectivity,
        "flow_resilience": service.flow_resilience,
        "connectivity_resilience": service.connectivity_resilience,
        "lowest": service.lowest,
        "sad": service.sad,
        "mad": service.mad,
        "ssd": service.ssd,
        "gini": service.gini,
        "jain": service.jain,
        "unfairness": service.unfairness,
    }


def _stage(stage: StageMetrics) -> Json:
    return {
        "first": stage.first,
        "last": stage.last,
        "service": _service(stage.service),
        "unserved_demands": stage.unserved_demands,
        "unserved_users": stage.unserved_users,
    }


def _wait(wait: Wait, dates: Dates) -> Json:
    return {
        "network": wait.network,
        "demand": wait.demand,
        "users": wait.users,
        "periods": wait.periods,
        "back": wait.back,
        "reachable": wait.reachable,
        "tier": wait.tier,
        **dates.stamps(back_at=wait.back),
    }
