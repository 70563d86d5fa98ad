"""A study's findings as JSON."""

from __future__ import annotations

from collections.abc import Mapping

from fairmend.analysis.metrics.areas import MILESTONES
from fairmend.analysis.study.areas import AreaFindings
from fairmend.analysis.study.design import Case, Design
from fairmend.analysis.study.estimates import CONFIDENCE, Proportion, Spread
from fairmend.analysis.study.observations import Metric
from fairmend.analysis.study.optional import OptionalFindings
from fairmend.analysis.study.summary import Contrast, Counts, Findings, Summary
from fairmend.dsl.basic import basic_words
from fairmend.reports.files.calendar_json import calendar_keys
from fairmend.reports.files.field_json import element_keys

FORMAT = 1
_PERCENTILES = {"min": 0, "p5": 5, "p25": 25, "median": 50, "p75": 75, "p95": 95, "max": 100}

Json = dict[str, object]


def study_to_json(summary: Summary) -> Json:
    design = summary.design
    scenario = design.reading.scenario
    return {
        "format": FORMAT,
        "draws": summary.draws,
        "first_seed": design.first_seed,
        "interrupted": summary.draws < design.draws,
        "basic": scenario.basic and basic_words(scenario.basic),
        **calendar_keys(scenario),
        "confidence": CONFIDENCE,
        "runs": _counts(summary.counts),
        "cases": [_case(design, case) | _findings(found) for case, found in summary.cases.items()],
        "more_crews": [_contrast(design, contrast) for contrast in summary.more_crews],
        "against_rivals": [_contrast(design, contrast) for contrast in summary.against_rivals],
    }


def _counts(counts: Counts) -> Json:
    return {
        "proved": counts.proved,
        "unproved": counts.unproved,
        "timed_out": counts.timed_out,
        "failed": counts.failed,
        **({"unbalanced": counts.unbalanced} if counts.unbalanced else {}),
    }


def _case(design: Design, case: Case) -> Json:
    crews = dict(zip(design.crew_names, case.crews, strict=True))
    return {"level": case.level, "crews": crews, "objective": case.objective.value}


def _findings(found: Findings) -> Json:
    return {
        "metrics": _spreads(found.spreads),
        "first_repairs": [
            {"network": each.element.network, "element": each.element.name, "damaged": each.damaged}
            | _proportion(each.first)
            for each in found.first_repairs
        ],
        "waiting": [
            {"network": each.network, "demand": each.demand, "users": each.users}
            | _proportion(each.waits)
            | {"mean_wait": each.mean_wait, "longest_wait": each.longest_wait}
            for each in found.waiting
        ],
        **({"areas": list(map(_area, found.areas))} if found.areas else {}),
        **(_optional(found.optional) if found.optional != OptionalFindings() else {}),
    }


def _optional(found: OptionalFindings) -> Json:
    return {
        "put_in": [element_keys(element) | _proportion(often) for element, often in found.put_in],
        "undone": [element_keys(element) | _proportion(often) for element, often in found.undone],
        "stock": [
            {
                "name": each.name,
                "mean_used": each.mean_used,
                "most_used": each.most_used,
                "held_back": _proportion(each.held_back),
            }
            for each in found.stock
        ],
    }


def _area(area: AreaFindings) -> Json:
    backs = zip(MILESTONES, area.median, area.p95, strict=True)
    return {
        "area": area.area,
        "users": area.users,
        "mean_wait": area.mean_wait,
        "outlasts": area.outlasts,
        **{name: {"median": median, "p95": p95} for name, median, p95 in backs},
    }


def _contrast(design: Design, contrast: Contrast) -> Json:
    before = _case(design, contrast.before)
    after = _case(design, contrast.after)
    return {"before": before, "after": after, "changes": _spreads(contrast.changes)}


def _spreads(spreads: Mapping[Metric, Spread]) -> Json:
    listed = (metric for metric in Metric if metric is not Metric.LEAKED or metric in spreads)
    return {metric.value: _spread(spreads[metric]) if metric in spreads else None for metric in listed}


def _spread(spread: Spread) -> Json:
    percentiles = {name: spread.percentiles[rank] for name, rank in _PERCENTILES.items()}
    interval = spread.interval and list(spread.interval)
    return {"draws": spread.count, "mean": spread.mean, "interval": interval, **percentiles}


def _proportion(proportion: Proportion) -> Json:
    return {"draws": proportion.count, "part": proportion.part, "interval": list(proportion.interval)}
