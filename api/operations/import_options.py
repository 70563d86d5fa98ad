"""The options of an import, from what a user gives the command or Python."""

from __future__ import annotations

import re
import shlex
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import fields
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from fairmend.dsl.basic import parse_basic
from fairmend.dsl.calendar import NoSuchTime, parse_moment, time_of_day
from fairmend.dsl.ir import Hours, LinkKind, Model
from fairmend.dsl.validate.scenario import parse_objective
from fairmend.dsl.value_types import PERIOD_LENGTH
from fairmend.importers.limits import DEFAULT_LIMITS
from fairmend.importers.options import ImportOptions, parse_distance, parse_duration
from fairmend.operations.options import OptionError, texts

_CLOCK = r"([0-9]{1,2}(?::[0-9]{2})?)"
_KINDS = {"shared": LinkKind.SHARED, "duplex": LinkKind.DUPLEX, "one-way": LinkKind.ONE_WAY}
_METRES_OF_WATER = {"": 1, "m": 1, "ft": 0.3048, "psi": 0.70307, "bar": 10.19716, "kpa": 0.1019716}
_DEFAULTS = {field.name: field.default for field in fields(ImportOptions) if field.name != "limits"}


def read_options(given: Mapping[str, Any]) -> ImportOptions:
    """`given` has a value for each option. Whatever else it holds is passed over."""
    options = ImportOptions(**{name: _value(name, given[name]) for name in _DEFAULTS})
    if not options.files:
        raise OptionError("files", "give at least one")
    return options


def command_line(given: Mapping[str, Any]) -> str:
    """The command that makes the same scenario."""
    words = ["fairmend", "import"]
    for name, default in _DEFAULTS.items():
        flag = [] if name == "files" else [f"--{name.replace('_', '-')}"]
        if default is False:
            words += flag if given[name] else []
        else:
            words += [word for text in texts(given[name]) for word in (*flag, text)]
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    """Conditions hold single quotes, and read best between double ones."""
    return f'"{word}"' if "'" in word and set(word).isdisjoint('"$`\\!') else shlex.quote(word)


def _value(name: str, given: Any) -> Any:
    default = _DEFAULTS[name]
    if default is False:
        return bool(given)
    words = texts(given)
    if default == ():
        return tuple(words)
    if len(words) > 1:
        raise OptionError(name, "give one value, as you would write it for the command")
    return _READERS.get(name, str)(words[0]) if words else default


def _chosen(option: str, choices: Mapping[str, object], word: str) -> object:
    if word not in choices:
        raise OptionError(option, f"choose {' or '.join(choices)}")
    return choices[word]


def _crews(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise OptionError("crews", "give a whole number, 1 or more")
    return int(text)


def _metres(snap: str) -> float:
    widest = DEFAULT_LIMITS.snap_metres
    distance = parse_distance(snap)
    if distance is None or distance > widest:
        wanted = f"give a distance with its unit, such as 5m or 15ft, of at most {widest:,.0f} m"
        raise OptionError("snap", wanted)
    return distance


def _head(pressure: str) -> float:
    match = re.fullmatch(r"\s*([0-9]{1,6}(?:\.[0-9]*)?)\s*([a-z]*)\s*", pressure.casefold())
    if match is None or match[2] not in _METRES_OF_WATER or not float(match[1]):
        raise OptionError("pressure", "give metres of water, as in 20m, or ft, psi, bar or kPa")
    return round(float(match[1]) * _METRES_OF_WATER[match[2]], 3)


def _period(text: str) -> timedelta:
    seconds = parse_duration(text)
    if seconds is None:
        raise OptionError("period", "give a duration, such as 1h or 15min")
    if fault := PERIOD_LENGTH.fault_in_seconds("a period", seconds, None):
        raise OptionError("period", fault.message)
    return timedelta(seconds=seconds)


def _start(text: str) -> datetime:
    try:
        return parse_moment(text.strip())
    except NoSuchTime:
        wanted = 'give a date that exists, in local time, as in 2027-01-04 or "2027-01-04 06:00"'
        raise OptionError("start", wanted) from None


def _hours(text: str) -> Hours:
    if match := re.fullmatch(rf"\s*{_CLOCK}\s*(?:to|-|\u2013)\s*{_CLOCK}\s*", text, re.IGNORECASE):
        with suppress(NoSuchTime):
            return Hours(*(time_of_day(end if ":" in end else f"{end}:00") for end in match.groups()))
    raise OptionError("hours", 'give two times of day, as in "06:00 to 18:00"')


# The other options stay as text.
_READERS: dict[str, Callable[[str], object]] = {
    "decimal": partial(_chosen, "decimal", {"point": ".", "comma": ","}),
    "kind": partial(_chosen, "kind", _KINDS),
    "model": partial(_chosen, "model", {model.value: model for model in Model}),
    "snap": _metres,
    "pressure": _head,
    "crews": _crews,
    "hours": _hours,
    "period": _period,
    "start": _start,
    "objective": parse_objective,
    "basic": parse_basic,
}
