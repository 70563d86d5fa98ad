"""Several hazards of which at most one happens."""

from __future__ import annotations

import re
from decimal import Decimal

from fairmend.dsl.ir import OneOf
from fairmend.dsl.names import key
from fairmend.dsl.wording import counted
from fairmend.importers.attributes.naming import Namespace
from fairmend.importers.formats.reading import split_layer
from fairmend.importers.jobs.fates import DISRUPTION
from fairmend.importers.log import SourceError, shown
from fairmend.importers.options import ImportOptions


def read_alternatives(options: ImportOptions) -> OneOf | None:
    """Each is named after its file."""
    if not options.hazard_chance:
        return None
    if len(options.hazard_chance) != len(options.hazard):
        raise SourceError(
            f"there are {counted(len(options.hazard_chance), 'chance')} "
            f"for {counted(len(options.hazard), 'hazard')}; "
            "give a --hazard-chance after each --hazard"
        )
    chances = list(map(_chance, options.hazard_chance))
    if sum(chances) > 1:
        raise SourceError(f"--hazard-chance comes to {sum(chances):%} in all, and at most one hazard happens")
    taken = Namespace()
    taken.claim([DISRUPTION])
    names = taken.claim(list(map(_name, options.hazard)))
    return OneOf(tuple(zip(names, map(float, chances), strict=True)))


def _chance(text: str) -> Decimal:
    match = re.fullmatch(r"\s*([0-9]{1,3}(?:\.[0-9]{0,15})?|\.[0-9]{1,15})\s*(%?)\s*", text)
    chance = Decimal(match[1]) / (100 if match[2] else 1) if match else None
    if chance is None or chance > 1:
        raise SourceError(f"--hazard-chance {shown(text)} is no chance; give one as in 2% or 0.02")
    return chance


def _name(argument: str) -> str:
    path, layer = split_layer(argument)
    stem = path.absolute().parent.name if path.stem == "grid" else path.stem  # as every ShakeMap is called
    return key(re.sub(r"\W+", "_", f"{stem} {layer or ''}").strip("_")[:100]) or "hazard"
