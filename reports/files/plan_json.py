"""Plans and comparisons as JSON. Users store these, so keys may be added but never changed."""

from __future__ import annotations

from fairmend.analysis.compare import ComparedPlan, Comparison, RelativeStage
from fairmend.analysis.metrics import Metrics, measure
from fairmend.analysis.metrics.setbacks import Setback, setbacks_of
from fairmend.dsl.basic import basic_words
from fairmend.dsl.ir import JobOptions
from fairmend.reports.files.calendar_json import calendar_keys
from fairmend.reports.files.field_json import element_keys, field_keys
from fairmend.reports.files.metrics_json import Json, metrics_to_json
from fairmend.reports.shared.assignments import Task, assignments_of
from fairmend.reports.shared.changes import Change, DamageChange, LastPlan, changes_of, damage_changes
from fairmend.reports.shared.dates import Dates
from fairmend.runtime.plan import Effort, Plan, Proof, Repair, Stage, Trip

FORMAT = 1


def plan_to_json(plan: Plan, metrics: Metrics | None = None) -> Json:
    """The plan as plain dictionaries and lists. `metrics` saves measuring it again."""
    metrics = metrics or measure(plan)
    setbacks = setbacks_of(plan, metrics)
    dates = Dates(plan.scenario)
    return {
        "format": FORMAT,
        "objective": plan.objective.value,
        "basic": plan.scenario.basic and basic_words(plan.scenario.basic),
        **calendar_keys(plan.scenario),
        "method": plan.method,
        "status": plan.status,
        "interrupted": plan.interrupted,
        "proof": _proof(plan.proof),
        **({"warnings": list(plan.warnings)} if plan.warnings else {}),
        "repairs": _repairs(plan, dates),
        **_other_jobs(plan, dates),
        **field_keys(plan, metrics),
        "stages": [_stage(stage, dates) for stage in plan.stages],
        "metrics": metrics_to_json(metrics, plan.scenario),
        **({"setbacks": [_setback(setback, dates) for setback in setbacks]} if setbacks else {}),
        "effort": _effort(plan.effort),
    }


def changes_keys(plan: Plan, last: LastPlan | None) -> Json:
    """What a plan gains where it was made from an earlier one."""
    if not last:
        return {}
    dates = Dates(plan.scenario)
    return {
        "changes": [_change(each, dates) for each in changes_of(plan, last)],
        "damage_changes": list(map(damage_change_keys, damage_changes(plan.scenario, last))),
    }


def comparison_to_json(comparison: Comparison) -> Json:
    """Each entry of `plans` is a whole plan, with a name and the metrics that need the other plans."""
    return {
        "format": FORMAT,
        "periods": comparison.periods,
        "interrupted": comparison.interrupted,
        "plans": [_compared(name, compared) for name, compared in comparison.plans.items()],
    }


def _compared(name: str, compared: ComparedPlan) -> Json:
    relative = {
        "price_of_fairness": compared.price_of_fairness,
        "mean_price_of_fairness": compared.mean_price_of_fairness,
        "scaled_sad": compared.scaled_sad,
        "stages": [_relative_stage(stage) for stage in compared.stages],
    }
    return {"name": name, **plan_to_json(compared.plan, compared.metrics), "relative": relative}


def _stage(stage: Stage, dates: Dates) -> Json:
    flows = {network: dict(demands) for network, demands in stage.flows.items()}
    when = dates.stamps(begins_at=stage.first, ends_at=stage.last + 1)
    entry: Json = {"first": stage.first, "last": stage.last, **when, "flows": flows}
    if stage.supplied:
        entry["supplied"] = {network: dict(sources) for network, sources in stage.supplied.items()}
    if stage.leaked:
        entry["leaked"] = dict(stage.leaked)
    return entry


def _proof(proof: Proof) -> Json:
    return {
        "summary": proof.summary,
        "unserved_at_least": proof.unserved_at_least,
        "unserved_tier": proof.unserved_tier,
        "total_flow_at_most": proof.total_flow_at_most,
        "flow_lost_at_least": proof.flow_lost_at_least,
        "fairest_up_to": proof.fairest_up_to,
        "fairest_tier": proof.fairest_tier,
        "shortfall_at_least": proof.shortfall_at_least,
        "gap": proof.gap,
        "prompt_only": proof.prompt_only,
    }


def _repairs(plan: Plan, dates: Dates, *, isolations: bool = False) -> list[Json]:
    repairs = plan.isolations if isolations else plan.repairs
    if not plan.scenario.progress:
        return [_repair(repair, dates) for repair in repairs]
    own = (each for each in assignments_of(plan) if (each.task is Task.ISOLATE) == isolations)
    standings = {each.repair: each.standing.value for each in own}
    return [_repair(repair, dates) | {"standing": standings[repair]} for repair in repairs]


def _other_jobs(plan: Plan, dates: Dates) -> Json:
    """Each key is there, if only empty, in a scenario that could fill it."""
    scenario = plan.scenario
    described: list[JobOptions] = [*scenario.jobs, *scenario.distribution.damages]
    keys: Json = {}
    if any(each.optional for each in described):
        keys["undone"] = [element_keys(element) for element in plan.undone]
    if any(each.leak for each in described):
        keys["isolations"] = _repairs(plan, dates, isolations=True)
    return keys


def _repair(repair: Repair, dates: Dates) -> Json:
    return {
        "network": repair.network,
        "element": repair.element,
        "crew": repair.crew,
        "member": repair.member,
        "start": repair.start,
        "restored": repair.restored,
        **dates.stamps(start_at=repair.start, restored_at=repair.restored),
        **({"trip": _trip(repair.trip, dates)} if repair.trip else {}),
    }


def _change(change: Change, dates: Dates) -> Json:
    return {
        "network": change.element.network,
        "element": change.element.name,
        **({"isolation": True} if change.isolation else {}),
        "before": change.old and _orders(change.old, dates),
        "after": change.new and _orders(change.new, dates),
    }


def damage_change_keys(change: DamageChange) -> Json:
    return {
        "network": change.element.network,
        "element": change.element.name,
        "change": change.kind,
        "before": change.before,
        "after": change.after,
    }


def _orders(repair: Repair, dates: Dates) -> Json:
    return {
        "crew": repair.crew,
        "member": repair.member,
        "start": repair.start,
        **dates.stamps(start_at=repair.start),
    }


def _trip(trip: Trip, dates: Dates) -> Json:
    return {
        "origin": trip.origin,
        "destination": trip.destination,
        "leaves": trip.leaves,
        "arrives": trip.arrives,
        "periods": trip.periods,
        **dates.stamps(leaves_at=trip.leaves, arrives_at=trip.arrives),
    }


def _setback(setback: Setback, dates: Dates) -> Json:
    return {
        "period": setback.period,
        **dates.stamps(period_at=setback.period),
        "repairs": [element_keys(each) for each in setback.repairs],
        "measure": setback.measure.value,
        "network": setback.network,
        "before": setback.before,
        "after": setback.after,
    }


def _effort(effort: Effort) -> Json:
    return {
        "seconds": effort.seconds,
        "lps": effort.lps,
        "states": effort.states,
        "iterations": [{"level": step.level, "saturated": step.saturated} for step in effort.iterations],
    }


def _relative_stage(stage: RelativeStage) -> Json:
    return {
        "first": stage.first,
        "last": stage.last,
        "price_of_fairness": stage.price_of_fairness,
        "scaled_sad": stage.scaled_sad,
    }
