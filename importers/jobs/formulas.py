"""The formulas that speak of links, and their like for nodes, so that one code reads both."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from fairmend.importers.attributes import quantities
from fairmend.importers.attributes.hazards import Exposure
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions, flag
from fairmend.importers.tables import expressions
from fairmend.importers.tables.table import Table

Mask = NDArray[np.bool_]


class Formula(NamedTuple):
    text: str
    option: str

    def __str__(self) -> str:
        return f"{self.option} {shown(self.text)}"


class Elements(Protocol):
    """The links or the nodes, as formulas see them."""

    @property
    def noun(self) -> str: ...

    @property
    def exposure(self) -> Exposure | None: ...

    @property
    def source(self) -> Table:
        """Their fields as the user gave them."""

    def __len__(self) -> int: ...

    def under(self, exposure: Exposure) -> Elements:
        """The same, as one hazard strikes them."""

    def table(self, expression: str, option: str) -> Table:
        """A row for each, with the fields that the expression reads."""

    def parts(self, expression: str, option: str, chosen: Sequence[int], log: ImportLog) -> list[float]:
        """How much each of these has of what the expression says: less than all, if its line was split."""


@dataclass(frozen=True)
class Rows:
    """Elements that are just the rows of a table."""

    source: Table
    noun: str = "node"
    exposure: Exposure | None = None

    def __len__(self) -> int:
        return len(self.source)

    def under(self, exposure: Exposure) -> Rows:
        return self

    def table(self, expression: str, option: str) -> Table:
        return self.source

    def parts(self, expression: str, option: str, chosen: Sequence[int], log: ImportLog) -> list[float]:
        return [1.0] * len(chosen)


ONE_NUMBER = Rows(Table("the option", {}, [1]))  # for a formula that may read no field


class Asked(NamedTuple):
    """The options about one kind of element."""

    flags: Mapping[str, str]  # as the command spells each of the others
    damaged: Formula | None
    work: Formula | None
    chance: Formula | None
    measures: Formula | None
    fragility: Formula | None
    intensity: Formula | None
    size: Formula | None
    harden: Formula | None
    harden_to: Formula | None
    build: Formula | None
    cost: Formula | None

    @property
    def damages(self) -> bool:
        return bool(self.damaged or self.chance or self.fragility)


_CONDITIONS_OF_NODES = {
    "damaged": "damaged_nodes",
    "measures": "measure_nodes",
    "harden": "harden_nodes",
    "build": "build_nodes",
}
_NEEDS = (
    ("intensity", "fragility"),
    ("size", "fragility"),
    ("harden", "cost"),
    ("build", "cost"),
    ("harden_to", "harden"),
    ("harden_to", "fragility"),
)


def of_links(options: ImportOptions) -> Asked:
    return _asked(options, {field: field for field in Asked._fields[1:]})


def of_nodes(options: ImportOptions) -> Asked:
    return _asked(
        options, {field: _CONDITIONS_OF_NODES.get(field, f"node_{field}") for field in Asked._fields[1:]}
    )


def _asked(options: ImportOptions, names: Mapping[str, str]) -> Asked:
    flags = {field: flag(name) for field, name in names.items()}
    found = {field: given(options, name) for field, name in names.items()}
    for field, needed in _NEEDS:
        if found[field] and not found[needed]:
            raise SourceError(f"{flags[field]} needs {flags[needed]}")
    if found["cost"] and not (found["harden"] or found["build"]):
        raise SourceError(f"{flags['cost']} needs {flags['harden']} or {flags['build']}")
    return Asked(flags, **found)


def given(options: ImportOptions, name: str) -> Formula | None:
    text = getattr(options, name)
    return None if text is None else Formula(text, flag(name))


def holds(condition: Formula, elements: Elements, log: ImportLog) -> Mask:
    truths = expressions.truths(condition.text, elements.table(*condition), condition.option)
    if not any(truths):
        log.warn(f"{condition} holds for no {elements.noun}")
    return np.array(truths, dtype=bool)


def values(formula: Formula, elements: Elements, chosen: Sequence[int]) -> list[float]:
    """For the chosen elements. None is blank, negative or infinite."""
    return quantities.finite_amounts(formula.text, elements.table(*formula).select(chosen), formula.option)


def additive(formula: Formula, elements: Elements, chosen: Sequence[int], log: ImportLog) -> list[float]:
    """As `values`, for a quantity that adds up along a line."""
    pairs = zip(values(formula, elements, chosen), elements.parts(*formula, chosen, log), strict=True)
    return [value * part for value, part in pairs]


def place(formula: Formula, elements: Elements, index: int) -> str:
    """Where the cells stand that a formula reads for one element."""
    return expressions.place(formula.text, elements.table(*formula), formula.option, index)


def place_of(elements: Elements, index: int) -> str:
    return elements.table("1", "").place(index)


def drop(chosen: Sequence[int], elements: Elements, reason: str, log: ImportLog) -> None:
    if chosen:
        log.drop(list(map(elements.table("1", "").row, chosen)), elements.noun, reason)


def indices(mask: Mask) -> list[int]:
    return list(np.flatnonzero(mask).tolist())


def tidy(value: float, digits: int = 6) -> float:
    """To so many digits, which read well, and in which a line and its reverse agree."""
    return float(f"{value:.{digits}g}")
