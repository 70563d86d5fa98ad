"""What each column of an inspectors' sheet holds, by its title."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import replace
from difflib import get_close_matches
from typing import NamedTuple

from fairmend.dsl import fields
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.names import show
from fairmend.importers.tables.cells import as_text, is_blank
from fairmend.importers.tables.table import Table, fold
from fairmend.replanning.amounts import AREA_UNITS, PERIODS, TIME_UNITS

LINK_WORDS = ("link", "pipe", "main", "line", "branch", "road", "cable")
NODE_WORDS = ("node", "junction", "bus")
OPTIONS = tuple(word for word in fields.SURVEY_ROW.fields if word != "whole")
STATES = ("kind", "type", "damage", "damage type", "status", "state", "condition", "finding", "result")
INCIDENTAL = ("at", "by")  # a form may have these filled in for every element, damaged or not

_ID_WORDS = ("", " id", " name", " no", " number")
_UNITS = {**TIME_UNITS, **AREA_UNITS, "%": "%", "percent": "%", "pct": "%"}
_ONLY_UNIT = {"remaining": "%", "chance": "%", "from": PERIODS, "fails": PERIODS}
_WORDS = re.compile(r"[^\W_]+|%")
_AREA = re.compile(r"\d.*m ?\^?[2²]|\d.*in ?\^?[2²]|\d ?sq", re.IGNORECASE)
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")

_ESTIMATES = ("estimate", "est", "estimated", "estimated work", "estimated repair time", "work left")

# The other titles of each column, the likeliest first.
_TITLES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys((*OPTIONS, *STATES, "network", "to"), ()),
    "work": ("work time", "repair", "repair time", "repair work", "time to repair", "duration", *_ESTIMATES),
    "least work": ("min work", "work least"),
    "most work": ("max work", "work max", "work most"),
    "by": ("crew", "crews"),
    "from": ("not before", "earliest start"),
    "chance": ("probability", "likelihood"),
    "fails": ("failed", "failed at", "fails at"),
    "isolate": ("isolation", "isolation time"),
    "closing": ("close",),
    "size": ("hole", "hole size", "hole area", "leak size", "leak area", "area"),
    "whole": ("intact", "undamaged"),
    "damaged": ("broken",),
}
_NAMING = (
    ("element", ("element", "asset")),
    ("link", LINK_WORDS),
    ("node", NODE_WORDS),
    ("element", ("source", "", "feature", "object")),
)


class Column(NamedTuple):
    """`unit` is the one that its title ends in."""

    title: str
    unit: str | None = None


def columns_of(table: Table, taken: Collection[str] = ()) -> dict[str, Column]:
    """The columns that are understood, by what they hold. Those titled as in `taken` mean something else."""
    stems = _stems(table, taken)
    stems["area"] = [column for column in stems.get("area", ()) if _holds_areas(table, column)]
    found = {}
    for name, others in _TITLES.items():
        fitting = [column for title in (name, *others) for column in stems.get(fold(title), ())]
        if name == "from" and "to" in stems:
            fitting = [column for column in fitting if fold(column.title) != "from"]
        if name in OPTIONS and len(twins := stems.get(name, ())) > 1:
            titles = " and ".join(show(column.title) for column in twins[:2])
            raise FairmendError(f"{table.name} has both {titles}; keep one")
        if fitting:
            found[name] = fitting[0]
            _check_unit(table, name, fitting[0])
    return _with_work(table, found, stems) | _naming(stems)


def with_units_in_titles(table: Table) -> Table:
    """The table with a first row of units, if it has one, joined to the titles above them."""
    units = {
        title: as_text(cells[0]) for title, cells in table.columns.items() if cells and not is_blank(cells[0])
    }
    naming = {column.title for column in _naming(_stems(table, ())).values()}
    if (
        not units
        or naming & units.keys()
        or not all("".join(_words(unit)) in _UNITS for unit in units.values())
    ):
        return table
    titles = {title: f"{title} {unit}" for title, unit in units.items() if not _split(_words(title))[1]}
    body = table.select(range(1, len(table)))
    return replace(body, columns={titles.get(title, title): cells for title, cells in body.columns.items()})


def is_about_damage(columns: Collection[str]) -> bool:
    """Whether a table says more of its elements than their names."""
    return any(name in columns for name in (*OPTIONS, *STATES, "most work", "whole", "damaged"))


def is_list(columns: Collection[str]) -> bool:
    """Whether a table has no column in which to say that an element is whole, or how much work it needs."""
    return not is_about_damage(set(columns) - {*INCIDENTAL, "kind", "type"})


def passed_over(table: Table, columns: dict[str, Column]) -> list[str]:
    understood = {column.title for column in columns.values()}
    return [title for title in table.columns if title not in understood]


def slips(table: Table, columns: dict[str, Column]) -> Iterator[str]:
    """A warning for each title that is nearly that of an option, or that repeats one which is read."""
    for title, read in _rivals(table, columns):
        yield f"{table.name}: the column {show(title)} is passed over, since there is {show(read)}"
    lacking = [word for word in (*OPTIONS, "whole", "network") if word not in columns and len(word) > 2]
    for title in passed_over(table, columns):
        stem = "".join(_words(title)[:1])
        for word in get_close_matches(stem, lacking, n=1, cutoff=0.75) if stem != "from" else ():
            yield f"{table.name}: the column {show(title)} is passed over; did you mean {show(word)}?"


def _rivals(table: Table, columns: dict[str, Column]) -> Iterator[tuple[str, str]]:
    """Each unread title that says the same as one that is read. A repeated title has gained a number."""
    unread = passed_over(table, columns)
    read = [column.title for column in columns.values()]
    yield from ((title, first) for title in unread if (first := re.sub(r" \d+$", "", title)) in read)
    if work := columns.get("work"):
        stems = _stems(table, read)
        others = [column for title in _TITLES["work"] for column in stems.get(fold(title), ())]
        yield from ((each.title, work.title) for each in others + _plurals(stems) if each.title in unread)


def _stems(table: Table, taken: Collection[str]) -> dict[str, list[Column]]:
    """The columns by their folded titles, without any unit."""
    stems: dict[str, list[Column]] = {}
    for title in table.columns:
        if title not in taken and (words := _words(title)):
            stem, unit = _split(words)
            stems.setdefault(stem, []).append(Column(title, unit))
    for alias, title in table.aliases.items():
        stems.setdefault(alias, [Column(title, _split(_words(title))[1])])
    return stems


def _check_unit(table: Table, name: str, column: Column) -> None:
    """`Remaining (h)` is the work that is left, and must not pass for a share of the capacity."""
    if name in _ONLY_UNIT and column.unit not in (None, _ONLY_UNIT[name]):
        meant = "a percentage" if _ONLY_UNIT[name] == "%" else "a date or a period"
        raise FairmendError(
            f"{table.name}: the column {show(column.title)} is in {column.unit}, "
            f"but {show(name)} is {meant}; give it another title, such as `work` for the work that is left"
        )


def _holds_areas(table: Table, column: Column) -> bool:
    """A column `area` that has no unit anywhere names districts, and is not the size of holes."""
    return column.unit is not None or any(map(_AREA.search, table.texts(column.title)))


def _words(title: str) -> list[str]:
    return _WORDS.findall(_HUMP.sub(" ", unicodedata.normalize("NFKC", title)).casefold())


def _split(words: list[str]) -> tuple[str, str | None]:
    for count in (2, 1):
        if unit := _UNITS.get("".join(words[-count:])):
            stem = words[:-count]
            return "".join(stem[:-1] if stem[-1:] == ["in"] else stem), unit
    return "".join(words), None


def _with_work(table: Table, found: dict[str, Column], stems: dict[str, list[Column]]) -> dict[str, Column]:
    """`hours` alone is the work. `work min` is in minutes, unless there is a `work max`."""
    work = found.get("work")
    if "most work" in found and "least work" not in found:
        least = next(iter(stems.get("workmin", ())), work)
        if least:
            unit = found["most work"].unit if fold(least.title) == "workmin" else least.unit
            return found | {"work": Column(least.title, unit)}
    if "least work" in found:
        return found | {"work": found["least work"]}
    plural = _plurals(stems)
    if work or not plural:
        return found
    if len(plural) > 1:
        titles = " and ".join(show(column.title) for column in plural)
        raise FairmendError(f"{table.name} has {titles}; give the work in one column, as in `1 h 30 min`")
    return found | {"work": plural[0]}


def _plurals(stems: dict[str, list[Column]]) -> list[Column]:
    return [column for column in stems.get("", ()) if fold(column.title) in ("minutes", "hours", "days")]


def _naming(stems: dict[str, list[Column]]) -> dict[str, Column]:
    """One column of elements; or one of links and one of nodes; or else the two ends of links."""
    found: dict[str, Column] = {}
    for name, words in _NAMING:
        titles = (fold(word + ending) for word in words for ending in _ID_WORDS)
        plain = (title for title in titles if title not in ("", "no", "number", "source"))
        column = next((stems[title][0] for title in plain if title in stems), None)
        if column and (not found or (name == "node" and "link" in found)):
            found[name] = column
    if not found and {"from", "to"} <= stems.keys():
        return {"tail": stems["from"][0], "head": stems["to"][0]}
    return found
