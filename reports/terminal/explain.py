"""One demand's story in the terminal."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence

from rich.cells import cell_len

from fairmend.analysis.explain.reasons import Spell
from fairmend.dsl.ir import Demand
from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.shared.text_layout import WIDTH, columns, count, number, percent, span, wrapped


def demand_text(network: str, demand: Demand, spells: Sequence[Spell], wording: Wording) -> str:
    heading = f"{wording.name(network, demand.name)}: {_wants(demand)}."
    return "\n".join(
        [wrapped(heading), wrapped(_outcome(demand, spells)), "", *_table(demand, spells, wording)]
    )


def _wants(demand: Demand) -> str:
    amount = "as much as it can get" if math.isinf(demand.amount) else number(demand.amount)
    source = "any supply" if demand.source is None else demand.source
    tier = "" if demand.tier is None else f", in tier {demand.tier}"
    return f"asks for {amount} from {source} to {demand.sink}, for {count(demand.users, 'user')}{tier}"


def _outcome(demand: Demand, spells: Sequence[Spell]) -> str:
    unserved = [spell for spell in spells if spell.flow <= 0 < demand.amount]
    if not unserved:
        return "It is never cut off."
    wait = f"It gets nothing for {count(sum(spell.last - spell.first + 1 for spell in unserved), 'period')}"
    if unserved[-1] is spells[-1]:
        return f"{wait}, and is not back by period {spells[-1].last:,}, the last that is listed."
    return f"{wait}, and is back from period {unserved[-1].last + 1:,}."


def _table(demand: Demand, spells: Sequence[Spell], wording: Wording) -> Iterator[str]:
    rows = [["period", "flow"], *([span(spell.first, spell.last), number(spell.flow)] for spell in spells)]
    if 0 < demand.amount < math.inf:
        shares = ["share", *(percent(spell.flow / demand.amount) for spell in spells)]
        rows = [[*row, share] for row, share in zip(rows, shares, strict=True)]
    reasons = ["why", *(wording.reason(spell.reason) for spell in spells)]
    for figures, reason in zip(columns(rows, "<>>"[: len(rows[0])]), reasons, strict=True):
        indent = cell_len(figures) + 4
        first, *rest = textwrap.wrap(
            reason, max(WIDTH - indent, 30), break_long_words=False, break_on_hyphens=False
        )
        yield f"  {figures}  {first}"
        yield from (" " * indent + line for line in rest)
