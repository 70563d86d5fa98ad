"""The dates that a plan states beside its periods."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any, NamedTuple

from fairmend.analysis.verify.audit import Audit
from fairmend.dsl.ir import Scenario

_DATED = (
    *("calendar", "repairs", "isolations", "trip", "shutoffs", "stages", "setbacks"),
    *("metrics", "basic", "waits", "usable_waits", "areas"),
    *("queues", "jobs", "under_way", "estimates", "milestones"),
)


class StatedDate(NamedTuple):
    """What a plan says is the moment at which a period begins. Neither part is believed to be sound."""

    path: str
    period: Any
    moment: Any


def stated_dates(value: Any, path: str = "") -> Iterator[StatedDate]:
    """Each key in a piece of JSON that ends in `_at` and is not null. Users' own names are passed over."""
    if isinstance(value, list):
        for index, entry in enumerate(value):
            yield from stated_dates(entry, f"{path}[{index}]")
    elif isinstance(value, dict):
        for key, member in value.items():
            place = f"{path}.{key}" if path else key
            if key.endswith("_at") and member is not None:
                yield StatedDate(place, _period_of(place, key, value), member)
            elif key in _DATED:
                yield from stated_dates(member, place)


def _period_of(place: str, key: str, entry: Mapping[str, Any]) -> Any:
    if place == "calendar.start_at":
        return 1
    if key == "begins_at":
        return entry.get("first")
    if key == "ends_at":
        return entry["last"] + 1 if type(entry.get("last")) is int else None
    return entry.get(key.removesuffix("_at"))


def audit_dates(audit: Audit, dates: tuple[StatedDate, ...], scenario: Scenario) -> None:
    for date in dates:
        true = _beginning(scenario, date.period)
        if true is None:
            audit.false.append(f"`{date.path}` is stated, but its period has no date in this scenario")
        elif _moment(date.moment) == true:
            audit.held += 1
        else:
            audit.compare(date.path, date.moment, true.isoformat(" ", "auto" if true.second else "minutes"))


def _beginning(scenario: Scenario, period: Any) -> datetime | None:
    if scenario.start is None or scenario.period is None or type(period) is not int:
        return None
    try:
        return scenario.start + (period - 1) * scenario.period
    except OverflowError:
        return None


def _moment(text: Any) -> datetime | None:
    try:
        return datetime.fromisoformat(text)
    except (TypeError, ValueError):
        return None
