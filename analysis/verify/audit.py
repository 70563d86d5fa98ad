"""Sets the figures that a plan states beside the true ones, key by key."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fairmend.analysis.verify.wording import apart, listed
from fairmend.dsl.names import key, show


class About(NamedTuple):
    """A true value, and how far a stated one may lie from it. NaN and infinity are stated as null."""

    value: float
    error: float = 0.0


class Unknown(NamedTuple):
    """A figure that cannot be checked."""

    reason: str


class ByDemand(NamedTuple):
    """A list that has one entry for each of these demands, by network and name, in any order."""

    entries: Mapping[tuple[str, str], Mapping[str, object]]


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
        if isinstance(true, Unknown):
            self.skip(path.rpartition(".")[2], true.reason)
        elif isinstance(true, dict) and isinstance(stated, dict):
            for name, value in stated.items():
                if not name.endswith("_at"):  # dates are checked wherever they stand
                    self.compare(f"{path}.{name}", value, true.get(name, _NOT_OURS))
        elif isinstance(true, ByDemand) and isinstance(stated, list):
            self._compare_by_demand(path, stated, true)
        elif isinstance(true, list) and isinstance(stated, list) and len(true) == len(stated):
            for index, entry in enumerate(stated):
                self.compare(f"{path}[{index}]", entry, true[index])
        elif _agree(stated, true):
            self.held += 1
        else:
            self.false.append("`{}` is stated as {}, but is {}".format(path, *_shown_apart(stated, true)))

    def _compare_by_demand(self, path: str, stated: list[Any], true: ByDemand) -> None:
        due = {(key(network), key(demand)): entry for (network, demand), entry in true.entries.items()}
        for index, entry in enumerate(stated):
            place = f"{path}[{index}]"
            names = _names(entry)
            if names in due:
                figures = {name: value for name, value in entry.items() if name not in ("network", "demand")}
                self.compare(place, figures, due.pop(names))
            else:
                self.false.append(f"`{place}` is for no demand that belongs there, or repeats one")
        if due:
            self.false.append(f"`{path}` leaves out {listed(show(demand) for _, demand in due)}")
        elif not stated:
            self.held += 1


def _names(entry: Any) -> tuple[str, str] | None:
    match entry:
        case {"network": str(network), "demand": str(demand)}:
            return key(network), key(demand)
    return None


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
    if isinstance(value, ByDemand):
        return f"a list of {len(value.entries):,}"
    if isinstance(value, list):
        return f"a list of {len(value):,}"
    return "an object" if isinstance(value, dict) else json.dumps(value)[:40]
