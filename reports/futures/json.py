"""Queues and estimates as JSON. Users store these, so keys may be added but never changed."""

from __future__ import annotations

from collections import defaultdict

from fairmend.analysis.forecast import Estimate, Forecast, Gain, Milestone, UnderWay, Visit
from fairmend.dsl.basic import basic_words
from fairmend.dsl.futures import prospects
from fairmend.dsl.ir import Element
from fairmend.reports.files.calendar_json import calendar_keys
from fairmend.reports.files.field_json import element_keys
from fairmend.reports.files.metrics_json import Json
from fairmend.reports.shared.dates import Dates

FORMAT = 1


def forecast_to_json(forecast: Forecast) -> Json:
    plan = forecast.plan
    scenario = plan.scenario
    dates = Dates(scenario)
    proof = plan.proof
    return {
        "format": FORMAT,
        "objective": scenario.objective.value,
        "basic": scenario.basic and basic_words(scenario.basic),
        **calendar_keys(scenario),
        "status": plan.status,
        "interrupted": plan.interrupted,
        "proof": {
            "summary": proof.summary,
            "measure": proof.measure,
            "expected": proof.expected,
            "at_least": proof.at_least,
            "gap": proof.gap,
        },
        "first_seed": plan.seeds.start,
        "draws": len(plan.seeds),
        "worst": plan.worst,
        "first_fresh_seed": plan.trials.seeds.start,
        "fresh_draws": forecast.draws,
        "overstepped": dict(plan.trials.overstepped),
        "queues": _queues(forecast, dates),
        "under_way": [_under_way(each, dates) for each in forecast.under_way],
        "undone": [element_keys(element) for element in plan.undone],
        "estimates": [
            {"network": each.network, "demand": each.demand, "users": each.users, **chance_keys(each, dates)}
            for each in forecast.estimates
        ],
        "milestones": [_milestone(each, dates) for each in forecast.milestones],
        "unreachable_users": forecast.unreachable_users,
        "waiting": forecast.waiting,
        "gains": list(map(_gain, forecast.gains)),
        "foresight": forecast.foresight and _gain(forecast.foresight),
        "effort": {"seconds": plan.effort.seconds},
    }


def chance_keys(estimate: Estimate | Milestone, dates: Dates) -> Json:
    return dated(dates, p10=estimate.p10, p50=estimate.p50, p90=estimate.p90)


def time_keys(visit: Visit, dates: Dates) -> Json:
    return dated(
        dates,
        likely_start=visit.likely_start,
        late_start=visit.late_start,
        likely_back=visit.likely_back,
        late_back=visit.late_back,
    )


def dated(dates: Dates, **periods: int | None) -> Json:
    return {**periods, **dates.stamps(**{f"{name}_at": period for name, period in periods.items()})}


def _queues(forecast: Forecast, dates: Dates) -> list[Json]:
    known = prospects(forecast.plan.scenario)
    jobs = defaultdict(list)
    for visit in forecast.visits:
        element = Element(visit.job.network, visit.job.element)
        entry = element_keys(element) | ({"isolation": True} if visit.job.isolation else {})
        entry |= {"suspected": known[element].is_suspected, "damaged": visit.damaged}
        jobs[visit.crew, visit.member].append(entry | time_keys(visit, dates))
    return [
        {"crew": queue.crew, "member": queue.member, "jobs": jobs[queue.crew, queue.member]}
        for queue in forecast.plan.queues
    ]


def _under_way(job: UnderWay, dates: Dates) -> Json:
    line = job.line
    entry = element_keys(line.element) | ({"isolation": True} if line.isolation else {})
    entry |= {"crew": line.crew, "member": line.member}
    return entry | dated(dates, start=line.start, likely_back=job.likely_back, late_back=job.late_back)


def _milestone(milestone: Milestone, dates: Dates) -> Json:
    group = {"group": milestone.group, "name": milestone.name}
    return {**group, "percent": milestone.percent, "users": milestone.users, **chance_keys(milestone, dates)}


def _gain(gain: Gain) -> Json:
    low, high = gain.interval or (None, None)
    figures = {"waiting": gain.waiting, "saved": gain.saved, "saved_low": low, "saved_high": high}
    return {"rival": gain.rival, "draws": gain.draws, **figures}
