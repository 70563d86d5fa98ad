"""The JSON of a preparation, key by key. Waiting is in user-periods, as a mean for a draw."""

from __future__ import annotations

import math
from typing import Any

from fairmend.analysis.prepare.conduct import Answer
from fairmend.analysis.prepare.findings import Addition, Figures, Place
from fairmend.analysis.prepare.inquiry import Inquiry
from fairmend.analysis.study.estimates import Spread
from fairmend.reports.prepare import words

FORMAT = 1


def answer_to_json(answer: Answer) -> dict[str, Any]:
    inquiry = answer.inquiry
    found = answer.findings
    return {
        "format": FORMAT,
        "status": answer.status,
        "cost": found.chosen.cost,
        "taken": list(found.chosen.taken),
        "budget": inquiry.budget if inquiry.budget < math.inf else None,
        "objective": inquiry.scenario.objective.value,
        "worst": float(inquiry.worst) if inquiry.worst else None,
        "yearly": inquiry.yearly,
        "seed": inquiry.seeds.start,
        "draws": inquiry.draws,
        "chosen_on": answer.draws,
        "fresh_draws": found.draws,
        "sets_tried": answer.sets_tried,
        "waiting_by": "flows" if answer.has_flows else "paths",
        "chosen": _figures(found.chosen),
        "nothing": _figures(found.nothing),
        "rules": [{"rule": rule, **_figures(figures)} for rule, figures in found.rules.items()],
        "budgets": [{"budget": budget, **_figures(figures)} for budget, figures in found.curve.items()],
        "additions": [_addition(each) for each in found.additions],
        "places": [_place(each) for each in found.places],
        "benefit": _benefit(inquiry, found.chosen.saved, found.chosen.cost - found.nothing.cost),
        "notes": [*words.standing(answer), *words.caveats(answer)],
    }


def _figures(figures: Figures) -> dict[str, Any]:
    return {
        "taken": list(figures.taken),
        "cost": figures.cost,
        "draws_without_plan": figures.without_plan,
        "waiting": _mean(figures.waiting),
        "saved": _mean(figures.saved),
        "more_than_chosen": _mean(figures.behind),
        "first_tier_waiting": _mean(figures.first_tier),
        "worst_waiting": _mean(figures.worst),
        "total_flow": _mean(figures.total_flow),
    }


def _addition(addition: Addition) -> dict[str, Any]:
    return {
        "choice": addition.choice.name,
        "cost": addition.choice.cost,
        "saved": _mean(addition.saved),
        "estimated": addition.is_estimate,
        "needed_in": addition.needed_in,
    }


def _place(place: Place) -> dict[str, Any]:
    name = {"area": place.name} if place.network is None else {"network": place.network, "demand": place.name}
    means = {"before": _mean(place.before), "after": _mean(place.after), "saved": _mean(place.saved)}
    return {**name, "users": place.users, **means}


def _benefit(inquiry: Inquiry, saved: Spread | None, cost: float) -> dict[str, Any] | None:
    worth = inquiry.worth(1.0)
    if worth is None or saved is None:
        return None
    return {
        "value": inquiry.value,
        "money": _mean(saved, worth),
        "for_cost": _mean(saved, worth / cost) if cost else None,
    }


def _mean(spread: Spread | None, times: float = 1.0) -> dict[str, Any] | None:
    if spread is None:
        return None
    interval = [times * end for end in spread.interval] if spread.interval else None
    return {"mean": times * spread.mean, "interval": interval}
