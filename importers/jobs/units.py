"""The units of a hazard's intensity, as files and people spell them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import NamedTuple

from fairmend.dsl.units import LENGTHS

_GRAVITY = 9.80665
_LOGARITHM = re.compile(r"ln\((.+)\)")
_ENDING = re.compile(
    r'(.*[\w)"]\s+|.*[)"]|\s*[0-9.]+)((?:ln\()?%?[A-Za-z]+(?:/[a-z]+\^?[2²]?|2)?\)?)\s*', re.DOTALL
)


class Unit(NamedTuple):
    kind: str
    size: float  # in metres and seconds
    is_logarithm: bool = False


def _spellings() -> dict[str, Unit]:
    metres = {name: float(size) for name, size in LENGTHS.items()}
    metres |= {
        "inch": metres["in"],
        "feet": metres["ft"],
        "metre": 1.0,
        "meter": 1.0,
        "metres": 1.0,
        "meters": 1.0,
    }
    units = {name: Unit("a length", size) for name, size in metres.items()}
    for name, size in metres.items():
        units |= dict.fromkeys((f"{name}/s", f"{name}ps"), Unit("a speed", size))
        units |= dict.fromkeys((f"{name}/s2", f"{name}ps2"), Unit("an acceleration", size))
    speeds = {"cms": 0.01, "km/h": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704, "kt": 1852 / 3600}
    accelerations = {"g": _GRAVITY, "%g": _GRAVITY / 100, "pctg": _GRAVITY / 100, "gal": 0.01}
    units |= {name: Unit("a speed", size) for name, size in speeds.items()}
    return units | {name: Unit("an acceleration", size) for name, size in accelerations.items()}


_UNITS = _spellings()


def known(text: str) -> Unit | None:
    name = re.sub(r"[\s^]", "", text.casefold()).replace("²", "2")
    inner = _LOGARITHM.fullmatch(name)
    unit = _UNITS.get(inner[1] if inner else name)
    return unit and unit._replace(is_logarithm=bool(inner))


def split_ending(formula: str, also: str | None = None) -> tuple[str, str | None]:
    """The formula in `hazard %g`, and the unit that it ends with, if any: a known one, or `also`."""
    match = _ENDING.fullmatch(formula)
    return (
        (match[1].strip(), match[2]) if match and (known(match[2]) or match[2] == also) else (formula, None)
    )


def are_same(one: str | None, other: str | None) -> bool:
    return (known(one or "") or one) == (known(other or "") or other)


def conversion(source: str, target: str) -> Callable[[float], float] | None:
    """None if they do not measure the same kind of thing."""
    if are_same(source, target):
        return float
    given = known(source)
    wanted = known(target)
    if given is None or wanted is None or given.kind != wanted.kind or wanted.is_logarithm:
        return None
    factor = given.size / wanted.size
    if given.is_logarithm:
        return lambda value: math.exp(min(value, 100)) * factor
    return lambda value: value * factor


def metres_in(per: str) -> float | None:
    """Of a unit of size such as `km` or `1000 ft`."""
    match = re.fullmatch(r"\s*([1-9][0-9]{0,6})?\s*([A-Za-z]+)\s*", per)
    unit = known(match[2]) if match else None
    return float(match[1] or 1) * unit.size if match and unit and unit.kind == "a length" else None
