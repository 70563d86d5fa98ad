"""How a plan differs from the one in yesterday's work orders."""

from __future__ import annotations

from collections.abc import Sequence

from fairmend.dsl.ir import Scenario
from fairmend.dsl.validate.progress import when
from fairmend.dsl.wording import counted, listing, some_lines
from fairmend.reports.shared.text_layout import columns, wrapped
from fairmend.runtime.plan import Plan, Repair

_MOST_ROWS = 10


def changes_text(plan: Plan, previous: Sequence[Repair], source: str, *, complete: bool = False) -> str:
    """`source` names the file that held the `previous` plan."""
    scenario = plan.scenario
    before = {(repair.network, repair.element): repair for repair in previous}
    ahead = [repair for repair in plan.repairs if (repair.start or 0) >= scenario.now]
    pairs = [(before.get((repair.network, repair.element)), repair) for repair in ahead]
    changed = [(old, new) for old, new in pairs if old is None or _order(old) != _order(new)]
    summary = wrapped(f"Since {source}: {_so_far(plan)}. {_outlook(len(ahead), len(changed))}")
    if not changed:
        return summary
    rows = [[_name(new, scenario), _told(old, scenario), _told(new, scenario)] for old, new in changed]
    header, *lines = columns([["changed", "was", "is now"], *rows], "<<<")
    return "\n".join([summary, "", header, *(lines if complete else some_lines(lines, _MOST_ROWS))])


def _order(repair: Repair) -> tuple[object, ...]:
    return repair.crew, repair.member, repair.start


def _so_far(plan: Plan) -> str:
    now = plan.scenario.now
    ours = [repair for repair in plan.repairs if repair.start is not None and repair.start < now]
    counts = {
        "done": sum(repair.restored <= now for repair in ours),
        "under way": sum(repair.restored > now for repair in ours),
        "left to others": sum(repair.start is None for repair in plan.repairs),
    }
    told = [f"{count:,} {words}" for words, count in counts.items() if count]
    return f"in all, {listing(told, 'and')}" if told else "nothing has started"


def _outlook(ahead: int, changed: int) -> str:
    if not ahead:
        return "No job is left to start."
    how_many = f"{changed:,}" if changed else "none"
    return f"Of {counted(ahead, 'job')} still to start, the plan changes {how_many}."


def _name(repair: Repair, scenario: Scenario) -> str:
    return repair.element if len(scenario.networks) == 1 else f"{repair.network}.{repair.element}"


def _told(repair: Repair | None, scenario: Scenario) -> str:
    if repair is None:
        return "not planned"
    alone = any(crew.name == repair.crew and crew.size == 1 for crew in scenario.crews)
    who = repair.crew if alone and repair.member == 1 else f"{repair.crew} {repair.member}"
    return f"{when(repair.start or 1, scenario)}, {who}"
