"""What the main objective gains and costs against each rival over the draws, in plain words."""

from __future__ import annotations

from collections.abc import Iterator

from fairmend.analysis.study.observations import Metric
from fairmend.analysis.study.summary import Contrast, Summary
from fairmend.reports.shared.aims import Tradeoff, aim_of, weigh
from fairmend.reports.shared.text_layout import number
from fairmend.reports.study import words

# For each metric of which less is better: the words for a fall, and for a rise.
_PHRASES = {
    Metric.BELOW_BASIC: (
        "{} fewer user-periods below basic service",
        "{} more user-periods below basic service",
    ),
    Metric.REACHABLE_UNSERVED: (
        "{} fewer user-periods with no service",
        "{} more user-periods with no service",
    ),
    Metric.LONGEST_WAIT: ("a longest wait that is shorter by {}", "a longest wait that is longer by {}"),
    Metric.GINI: ("more even service (Gini lower by {})", "less even service (Gini higher by {})"),
}
_LEAST_GINI = 0.005


def tradeoffs(summary: Summary, level: float | None) -> list[Tradeoff]:
    design = summary.design
    found = []
    for contrast in summary.against_rivals:
        if contrast.after == design.main_case(level) and contrast.changes:
            rival = contrast.before.objective
            title = f"{rival}, which {aim_of(rival, design.reading.scenario)}"
            found.append(weigh(title, [*_service(summary, contrast), *_flow(summary, contrast)]))
    return found


def _service(summary: Summary, contrast: Contrast) -> Iterator[tuple[bool, str]]:
    for metric, (fall, rise) in _PHRASES.items():
        change = contrast.changes.get(metric)
        if change and abs(change.mean) > (_LEAST_GINI if metric is Metric.GINI else 0):
            size = _size(summary, contrast, metric)
            yield change.mean < 0, (fall if change.mean < 0 else rise).format(size)


def _size(summary: Summary, contrast: Contrast, metric: Metric) -> str:
    mean = contrast.changes[metric].mean
    if metric is Metric.GINI:
        return f"{abs(mean):.2f}"
    if metric not in words.DURATIONS:
        return number(abs(mean))
    size = words.as_time(summary.design, abs(mean)) or f"{number(abs(mean))} periods"
    shorter, longer = (contrast.after, contrast.before) if mean < 0 else (contrast.before, contrast.after)
    if metric in summary.cases[shorter].open_from:
        return f"{size} within the horizon"
    return size + words.or_more(summary.cases[longer], metric)


def _flow(summary: Summary, contrast: Contrast) -> Iterator[tuple[bool, str]]:
    """Against the most flow it is the price of fairness, a mean of the draws' parts, as on its card."""
    change = contrast.changes[Metric.TOTAL_FLOW].mean
    if not change:
        return
    price = summary.cases[contrast.after].spreads.get(Metric.PRICE)
    if price and contrast.before.objective.total_first and price.mean > 0:
        yield False, f"{words.estimate(Metric.PRICE, price)[0]} less flow in all, the price of fairness"
    else:
        yield change > 0, f"{number(abs(change))} {'more' if change > 0 else 'less'} flow in all"
