"""What an engineer's model says beyond its tables of nodes and links."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from fairmend.dsl.ir import Hydraulics, Model


class Generator(NamedTuple):
    name: str
    bus: str
    supply: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Physics:
    """The tables then have fields that are taken as they are, whatever their values look like.

    Nodes have `id`, `supply` and `demand`. Links have `id`, `name`, `from` and `to`, and may have `oneway`,
    `reactance` and `damaged`.
    """

    format: str
    model: Model
    flow_unit: str
    users_per_unit: float  # of demand, where no users are given
    users_rule: str  # that estimate, in words
    hydraulics: Hydraulics | None = None
    ties: frozenset[str] = frozenset()  # the names of the links that are normally out of use
    damaged_nodes: tuple[str, ...] = ()
    damaged_generators: tuple[Generator, ...] = ()
