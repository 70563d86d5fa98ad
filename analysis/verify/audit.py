"""Sets the figures that a plan states beside the true ones, key by key."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fairmend.analysis.verify.wording import apart, listed
from fairmend.dsl.names import key, show

Names = tuple[str | None, ...]


class About(NamedTuple):
    """A true value, and how far a stated one may lie from it. NaN and infinity are stated as null."""

    value: float
    error: float = 0.0


class Unknown(NamedTuple):
    """A figure that cannot be checked."""

    reason: str


class Keyed(NamedTuple):
    """A list that has just these entries, in any order. Each is known by the names in its `fields`."""

    entries: Mapping[Names, Mapping[str, object]]
    fields: tuple[str, ...] = ("network", "demand")


REMARK = object()
"""Stands for a key that only explains the plan, and is never checked."""

_NOT_OURS = Unknown("fairmend has no such figure")


@dataclass(slots=True)
class Audit:
    """How many figures hold, a witness for each false one, and the unchecked keys by reason."""

    held: int = 0
    false: list[str] = field(default_factory=list)
    unchecked: dict[str, list[str]] = field(default_factory=dict)

    def skip(self, name: str, reason: str) -> None:
        self.unchecked.setdefault(reason, []).append(show(name))

    def reasons(self) -> list[str]:
        return [f"not {listed(names)}: {reason}" for reason, names in self.unchecked.items()]

    def compare(self, path: str, stated: Any, true: object) -> None:
        """A key that is left out claims nothing, but a list must be whole."""
        if true is REMARK:
            return
        if isinstance(true, Unknown):
            self.skip(path.rpartition(".")[2], true.reason)
        elif isinstance(true, dict) and isinstance(stated, dict):
            for name, value in stated.items():
                if not name.endswith("_at"):  # dates are checked wherever they stand
                    self.compare(f"{path}.{name}", value, true.get(name, _NOT_OURS))
        elif isinstance(true, Keyed) and isinstance(stated, list):
            self._compare_by_name(path, stated, true)
        elif isinstance(true, list) and isinstance(stated, list) and len(true) == len(stated):
            for index, entry in enumerate(stated):
                self.compare(f"{path}[{index}]", entry, true[index])
        elif _agree(stated, true):
            self.held += 1
        else:
            self.false.append("`{}` is stated as {}, but is {}".format(path, *_shown_apart(stated, true)))

    def _compare_by_name(self, path: str, stated: list[Any], true: Keyed) -> None:
        due = {tuple(name and key(name) for name in names): entry for names, entry in true.entries.items()}
        for index, entry in enumerate(stated):
            place = f"{path}[{index}]"
            names = _names(entry, true.fields)
            if names in due:
                figures = {name: value for name, value in entry.items() if name not in true.fields}
                self.compare(place, figures, due.pop(names))
            else:
                self.false.append(f"`{place}` is for no {true.fields[-1]} that belongs there, or repeats one")
        if due:
            missing = ("null" if name is None else show(name) for *_, name in due)
            self.false.append(f"`{path}` leaves out {listed(missing)}")
        elif not stated:
            self.held += 1


def _names(entry: Any, fields: tuple[str, ...]) -> Names | None:
    if not isinstance(entry, dict) or not all(isinstance(entry.get(each), str | None) for each in fields):
        return None
    return tuple(entry.get(each) and key(entry[each]) for each in fields)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e308


def _agree(stated: Any, true: object) -> bool:
    if not isinstance(true, About):
        return bool(stated == true) and isinstance(stated, bool) == isinstance(true, bool)
    if not math.isfinite(true.value):
        return stated is None
    return _is_number(stated) and abs(stated - true.value) <= true.error


def _shown_apart(stated: Any, true: object) -> tuple[str, str]:
    if not isinstance(true, About):
        return _shown(stated), _shown(true)
    if not math.isfinite(true.value):
        return _shown(stated), "undefined (null)"
    return apart(stated, true.value) if _is_number(stated) else (_shown(stated), f"{true.value:g}")


def _shown(value: object) -> str:
    if isinstance(value, Keyed):
        return f"a list of {len(value.entries):,}"
    if isinstance(value, list):
        return f"a list of {len(value):,}"
    return "an object" if isinstance(value, dict) else json.dumps(value)[:40]
