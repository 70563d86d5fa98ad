"""One demand's story in the terminal."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence

from rich.cells import cell_len

from fairmend.analysis.explain.reasons import Episode
from fairmend.analysis.metrics import TOLERANCE
from fairmend.analysis.metrics.indicators import usable_flow
from fairmend.dsl.ir import Demand, Scenario
from fairmend.dsl.wording import counted
from fairmend.reports.shared import usable
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.shared.text_layout import WIDTH, columns, number, percent, span, wrapped


def demand_text(network: str, demand: Demand, episodes: Sequence[Episode], wording: Wording) -> str:
    dates = wording.dates
    scenario = wording.scenario
    has_level = usable.level(scenario) is not None
    sentences = [
        f"{wording.name(network, demand.name)}: {_wants(demand)}.",
        _outcome(demand, episodes, "getting some" if has_level else "back", dates),
    ]
    if has_level:
        sentences.append(_usable_outcome(demand, episodes, scenario))
    if giving_way := wording.giving_way(network, demand):
        sentences.append(giving_way)
    if key := dates.key():
        sentences.append(key)
    return "\n".join([*map(wrapped, sentences), "", *_table(demand, episodes, wording)])


def _wants(demand: Demand) -> str:
    amount = "as much as it can get" if math.isinf(demand.amount) else number(demand.amount)
    source = "any supply" if demand.source is None else demand.source
    tier = "" if demand.tier is None else f", in tier {demand.tier}"
    users = counted(demand.users, "user") + ("" if demand.area is None else f" in {demand.area}")
    return f"asks for {amount} from {source} to {demand.sink}, for {users}{tier}"


def _outcome(demand: Demand, episodes: Sequence[Episode], over: str, dates: Dates) -> str:
    unserved = [episode for episode in episodes if episode.flow <= 0 < demand.amount]
    if not unserved:
        return "It is never cut off."
    return f"It gets nothing {_spell(unserved, episodes[-1], over, dates)}."


def _usable_outcome(demand: Demand, episodes: Sequence[Episode], scenario: Scenario) -> str:
    needed = usable_flow(demand, scenario)
    level = f"For {usable.name(scenario)} it needs {number(needed)}."
    below = [episode for episode in episodes if episode.flow < needed * (1 - TOLERANCE)]
    if not below:
        return f"{level} It always has that."
    return f"{level} It has less {_spell(below, episodes[-1], 'back', Dates(scenario))}."


def _spell(lacking: Sequence[Episode], final: Episode, over: str, dates: Dates) -> str:
    """How long something is lacking, and when that is `over`."""
    length = dates.length(sum(episode.last - episode.first + 1 for episode in lacking))
    if lacking[-1] is final:
        return f"for {length}, and is not {over} by {dates.period(final.last)}, the last that is listed"
    return f"for {length}, and is {over} from {dates.period(lacking[-1].last + 1)}"


def _table(demand: Demand, episodes: Sequence[Episode], wording: Wording) -> Iterator[str]:
    rows = [
        ["period", "flow"],
        *([span(episode.first, episode.last), number(episode.flow)] for episode in episodes),
    ]
    if 0 < demand.amount < math.inf:
        shares = ["share", *(percent(episode.flow / demand.amount) for episode in episodes)]
        rows = [[*row, share] for row, share in zip(rows, shares, strict=True)]
    align = "<>>"[: len(rows[0])]
    if wording.dates.calendar:
        begins = ["from", *(wording.dates.date(episode.first) for episode in episodes)]
        rows = [[row[0], date, *row[1:]] for row, date in zip(rows, begins, strict=True)]
        align = "<" + align
    reasons = ["why", *(wording.reason(episode.reason) for episode in episodes)]
    for figures, reason in zip(columns(rows, align), reasons, strict=True):
        indent = cell_len(figures) + 4
        first, *rest = textwrap.wrap(
            reason, max(WIDTH - indent, 30), break_long_words=False, break_on_hyphens=False
        )
        yield f"  {figures}  {first}"
        yield from (" " * indent + line for line in rest)
