"""A digest of what a scenario means, which comments, spacing and the split into files do not change.

It is taken from the IR's own fields, and stores hold it, so their names and defaults are a stored format. A
value at its default is left out: that keeps old stores valid when a later release adds a field.
"""

from __future__ import annotations

import dataclasses
import hashlib
import json
from datetime import datetime, time, timedelta
from typing import Any

from fairmend.dsl.ir import Basic, Hours, Portion, Scenario

_PAIRS = (Basic, Hours, Portion)  # the first two fields of these are stored as a list, without their names


def fingerprint(scenario: Scenario) -> str:
    """Covers the damage as described, not as drawn. The seed and the objective are a study's settings."""
    stated = _stated(scenario, "jobs", "objective")
    damages = _plain(scenario.distribution.damages)
    meaning = _followed_by([stated, damages], _stated(scenario.distribution, "damages", "seed"))
    return hashlib.sha256(json.dumps(meaning, sort_keys=True).encode()).hexdigest()


def _plain(value: Any) -> object:
    """The value as JSON holds it. `2.0` and `2` mean the same."""
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, _PAIRS):
        pair = list(_fields(value))[:2]
        return _followed_by([_plain(getattr(value, name)) for name in pair], _stated(value, *pair))
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if dataclasses.is_dataclass(value):
        return _stated(value)
    if isinstance(value, datetime | time):
        return value.isoformat()
    return _plain(value.total_seconds()) if isinstance(value, timedelta) else value


def _stated(record: Any, *left_out: str) -> dict[str, object]:
    """The fields that are not at their defaults."""
    return {
        name: _plain(getattr(record, name))
        for name, default in _fields(record).items()
        if name not in left_out and getattr(record, name) != default
    }


def _fields(record: Any) -> dict[str, object]:
    """With their defaults. One that is not compared, such as a place in a file, is no part of the meaning."""
    if not dataclasses.is_dataclass(record):
        return {name: record._field_defaults.get(name, dataclasses.MISSING) for name in record._fields}
    return {
        field.name: field.default_factory() if callable(field.default_factory) else field.default
        for field in dataclasses.fields(record)
        if field.compare
    }


def _followed_by(items: list[object], others: dict[str, object]) -> list[object]:
    return [*items, others] if others else items
