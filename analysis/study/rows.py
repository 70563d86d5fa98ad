"""A run as the text of its row in a store. This is a stored format: keys may be added, but never changed."""

from __future__ import annotations

import json
from typing import Any

from fairmend.analysis.metrics.areas import AreaWait
from fairmend.analysis.study.design import Case
from fairmend.analysis.study.optional import OptionalOutcome, StockOutcome
from fairmend.analysis.study.outcomes import BasicOutcome, Failure, Outage, Outcome, Result, StageSummary
from fairmend.dsl.ir import Element


class DamagedRow(Exception):
    """A saved run cannot be read."""


def case_text(case: Case) -> str:
    return json.dumps([case.level, case.crews, case.objective.value])


def result_text(result: Result) -> str:
    saved = {"cause": result.cause} if isinstance(result, Failure) else _saved(result)
    return json.dumps(saved, separators=(",", ":"))


def read_result(text: str) -> Result:
    try:
        saved = json.loads(text)
        return Failure(saved["cause"]) if "cause" in saved else _outcome(saved)
    except (ValueError, KeyError, TypeError) as error:
        raise DamagedRow("a saved run cannot be read") from error


def _saved(outcome: Outcome) -> dict[str, object]:
    return {
        "proved": outcome.proved,
        "timed_out": outcome.timed_out,
        "seconds": outcome.seconds,
        "repair_time": outcome.repair_time,
        "damaged": [[each.network, each.name] for each in outcome.damaged],
        "first_repairs": [[each.network, each.name] for each in outcome.first_repairs],
        "spells": [
            [each.periods, each.total_flow, each.connectivity, each.user_connectivity, each.gini]
            for each in outcome.stages
        ],
        "outages": _saved_outages(outcome.outages),
        **({"basic": _saved_basic(outcome.basic)} if outcome.basic else {}),
        **({"warnings": outcome.warnings} if outcome.warnings else {}),
        **({"areas": list(map(_saved_area, outcome.areas))} if outcome.areas else {}),
        **({"optional": _saved_optional(outcome.optional)} if any(outcome.optional) else {}),
        **({} if outcome.leaked is None else {"leaked": outcome.leaked}),
    }


def _saved_basic(basic: BasicOutcome) -> dict[str, object]:
    return {
        "shortfall": basic.shortfall,
        "final_shortfall": basic.final_shortfall,
        "outages": _saved_outages(basic.outages),
    }


def _saved_optional(optional: OptionalOutcome) -> dict[str, object]:
    return {
        "put_in": [[each.network, each.name] for each in optional.put_in],
        "undone": [[each.network, each.name] for each in optional.undone],
        "stock": [[each.name, each.used, each.held_back] for each in optional.stock],
    }


def _saved_area(area: AreaWait) -> list[object]:
    return [area.area, area.users, area.unreachable_users, area.user_periods, area.users_left, *area.backs]


def _saved_outages(outages: tuple[Outage, ...]) -> list[list[object]]:
    return [[o.network, o.demand, o.users, o.periods, o.lasts, o.reachable] for o in outages]


def _outcome(saved: dict[str, Any]) -> Outcome:
    return Outcome(
        proved=saved["proved"],
        timed_out=saved["timed_out"],
        seconds=saved["seconds"],
        repair_time=saved["repair_time"],
        damaged=tuple(Element(*row) for row in saved["damaged"]),
        first_repairs=tuple(Element(*row) for row in saved["first_repairs"]),
        stages=tuple(StageSummary(*row) for row in saved["spells"]),
        outages=tuple(Outage(*row) for row in saved["outages"]),
        basic=_basic(saved["basic"]) if "basic" in saved else None,
        warnings=tuple(saved.get("warnings", ())),
        areas=tuple(AreaWait(*row) for row in saved.get("areas", ())),
        optional=_optional(saved["optional"]) if "optional" in saved else OptionalOutcome(),
        leaked=saved.get("leaked"),
    )


def _basic(saved: dict[str, Any]) -> BasicOutcome:
    outages = tuple(Outage(*row) for row in saved["outages"])
    return BasicOutcome(saved["shortfall"], saved["final_shortfall"], outages)


def _optional(saved: dict[str, Any]) -> OptionalOutcome:
    put_in, undone = (tuple(Element(*row) for row in saved[key]) for key in ("put_in", "undone"))
    return OptionalOutcome(put_in, undone, tuple(StockOutcome(*row) for row in saved["stock"]))
