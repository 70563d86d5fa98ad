"""IDs that are spelled differently and may mean the same: `12`, `12.0` and `012`; `Square` and `square`."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Context, Decimal

from fairmend.dsl.names import key
from fairmend.dsl.wording import counted, some
from fairmend.importers.log import ImportLog, shown

_NUMBER = re.compile(r"[+-]?[0-9]{1,40}(?:[.,][0-9]{0,40})?(?:[eE][+-][0-9]{1,2})?")
_WHOLE = re.compile(r"(-?[0-9]+)[.,]00?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:[., ][0-9]{3})+")
_FRACTION = re.compile(r"[0-9]+[.,][0-9]*[1-9][0-9]*")
_EXACT = Context(prec=100)


def loose(name: str) -> str:
    """What is left of an ID without its case, its spacing, and the way in which its number is written."""
    if name.isdigit():
        return name.lstrip("0") or "0"
    if not _NUMBER.fullmatch(name):
        return " ".join(key(name).casefold().split())
    if is_grouped(name):
        return name  # 1.000 may be one or a thousand
    return f"{Decimal(name.replace(',', '.')).normalize(_EXACT):f}"


def is_grouped(text: str) -> bool:
    """Whether its marks stand where those of thousands would."""
    return _GROUPED.fullmatch(text) is not None


def without_point(name: str) -> str:
    """`12` for the `12.0` that a column of floats makes of it."""
    whole = _WHOLE.fullmatch(name)
    return whole[1] if whole else name


def matched(names: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """For each name that is not known as it is, the known ID that it resembles, if only one does."""
    exact = dict.fromkeys(known)
    strays = [name for name in dict.fromkeys(names) if name and name not in exact]
    groups = _groups(exact) if strays and exact else {}
    resembled = {name: groups.get(loose(name), []) for name in strays} if groups else {}
    return {name: group[0] for name, group in resembled.items() if len(group) == 1}


def floats_matched(names: Iterable[str]) -> dict[str, str]:
    """`12.0` as `12` where both occur, unless IDs such as `12.1` show that the point is part of the name."""
    present = dict.fromkeys(names)
    marked = [name for name in present if "." in name or "," in name]
    if any(map(_FRACTION.fullmatch, marked)):
        return {}
    wholes = {name: without_point(name) for name in marked}
    return {name: whole for name, whole in wholes.items() if whole != name and whole in present}


def say_matched(matches: Mapping[str, str], table: str, log: ImportLog) -> None:
    if matches:
        pairs = some(f"{shown(name)} as {shown(known)}" for name, known in matches.items())
        log.say("used", f"{counted(len(matches), 'ID')} of {table} in another spelling: {pairs}")


def warn_if_alike(names: Iterable[str], table: str, log: ImportLog) -> None:
    if alike := [group for group in _groups(names).values() if len(group) > 1]:
        log.warn(
            f"{table}: some IDs differ only in case, in spacing or as numbers do, and were kept apart "
            f"({some(' / '.join(map(shown, group[:4])) for group in alike)}); "
            "if they mean one node, spell them alike"
        )


def _groups(names: Iterable[str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for name in names:
        groups[loose(name)].append(name)
    return groups
