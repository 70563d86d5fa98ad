"""A scenario's calendar in the JSON of its results. Keys may be added, but never changed."""

from __future__ import annotations

from typing import Any

from fairmend.dsl.ir import Scenario
from fairmend.reports.shared.dates import Dates


def calendar_keys(scenario: Scenario) -> dict[str, Any]:
    """Nothing for a scenario with neither `period` nor `now`."""
    if scenario.period is None and scenario.now == 1:
        return {}
    dates = Dates(scenario)
    calendar = {
        "period_seconds": None if scenario.period is None else scenario.period.total_seconds(),
        "start_at": dates.stamp(1),
        "now": scenario.now,
        "now_at": dates.stamp(scenario.now),
    }
    return {"calendar": calendar}
