"""How a study's cases, figures and caveats are put into words."""

from __future__ import annotations

import math
from collections.abc import Iterator

from fairmend.analysis.study.design import Case, Design, Staffing
from fairmend.analysis.study.estimates import Spread
from fairmend.analysis.study.observations import Metric
from fairmend.analysis.study.summary import Contrast, Findings, Summary
from fairmend.dsl.ir import Objective
from fairmend.dsl.wording import counted
from fairmend.reports.shared import areas, basic_service
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.text_layout import number
from fairmend.reports.terminal.plan import SOLVER_DEPENDENT

LABELS = {
    Metric.CONNECTIVITY: "connectivity",
    Metric.USER_CONNECTIVITY: "users connected",
    Metric.LONGEST_WAIT: "longest wait",
    Metric.REACHABLE_UNSERVED: "unserved user-periods",
    Metric.PRICE: "price of fairness",
    Metric.GINI: "inequality (Gini)",
    Metric.TOTAL_FLOW: "total flow",
    Metric.REPAIR_TIME: "periods of repair",
    Metric.SHORTFALL: "shortfall",
    Metric.BELOW_BASIC: "user-periods below basic",
    Metric.BASIC_WAIT: "longest wait for basic",
    Metric.LEAKED: "water lost",
}
DURATIONS = (Metric.LONGEST_WAIT, Metric.BASIC_WAIT, Metric.REPAIR_TIME)
PERCENTAGES = (Metric.CONNECTIVITY, Metric.USER_CONNECTIVITY, Metric.PRICE)
_FEW_DRAWS = 30


def heading(metric: Metric) -> str:
    return LABELS[metric][0].upper() + LABELS[metric][1:]


def telling_spread(which: Case, found: Findings, metric: Metric) -> Spread | None:
    """The spread, unless it goes without saying: a maximum flow pays no price."""
    return None if metric is Metric.PRICE and which.objective.total_first else found.spreads.get(metric)


def name(design: Design, network: str, own: str) -> str:
    return f"{network}.{own}" if len(design.reading.scenario.networks) > 1 else own


def level(part: float | None) -> str:
    return "" if part is None else f"{100 * part:.10g}%"


def crews(sizes: Staffing) -> str:
    return "+".join(map(str, sizes))


def crews_phrase(design: Design, sizes: Staffing) -> str:
    if len(sizes) == 1:
        return counted(sizes[0], "crew")
    return ", ".join(f"{kind}: {size}" for size, kind in zip(sizes, design.crew_names, strict=True))


def crew_step(step: Contrast) -> str:
    return f"{crews(step.before.crews)} to {crews(step.after.crews)}"


def case(design: Design, which: Case) -> str:
    damage = "" if which.level is None else f", at {level(which.level)} damage"
    return f"{which.objective} with {crews_phrase(design, which.crews)}{damage}"


def figure(metric: Metric, value: float) -> str:
    return f"{100 * value:z.1f}%" if metric in PERCENTAGES else number(value)


def estimate(metric: Metric, spread: Spread, *, change: bool = False) -> tuple[str, str]:
    """The mean and its interval, to the digit that the interval's width warrants."""
    scale, unit = (100, " pt" if change else "%") if metric in PERCENTAGES else (1, "")
    if spread.interval is None:
        mean = _rounded(100 * spread.mean, 1) if unit else number(spread.mean)
        return _signed(mean, change) + unit, "all alike" if spread.count > 1 else "-"
    low, high = (scale * end for end in spread.interval)
    first_doubtful = math.ceil(-math.log10((high - low) / 2))
    places = max(1, first_doubtful) if unit else max(0, first_doubtful + 1)
    mean, start, end = (
        _signed(_rounded(value, places), change) for value in (scale * spread.mean, low, high)
    )
    return mean + unit, f"{start} to {end}"


def as_time(design: Design, periods: float) -> str:
    """A mean number of periods in a unit of time that suits it, or nothing without `period`."""
    return Dates(design.reading.scenario).mean_time(periods)


def timed(text: str, time: str, limit: str = "") -> str:
    """A number of periods with its length of time, as in `336 (14 d or more)`."""
    return f"{text} ({time}{limit})" if time else text + limit


def or_more(found: Findings, metric: Metric, value: float = math.inf) -> str:
    """What follows a wait that may go on past the horizon, or with no `value`, a mean that holds one."""
    return " or more" if metric in found.open_from and value >= found.open_from[metric] else ""


def change_limit(summary: Summary, contrast: Contrast, metric: Metric) -> str:
    """What follows a change in a wait that on either side may go on past the horizon."""
    before = metric in summary.cases[contrast.before].open_from
    after = metric in summary.cases[contrast.after].open_from
    if before and after:
        return " within the horizon"
    return " or better" if before else " or worse" if after else ""


def horizon(design: Design) -> str:
    scenario = design.reading.scenario
    if scenario.horizon is None:
        return ""
    return f"The horizon is {Dates(scenario).length(scenario.horizon)}: what comes later is not counted."


def _rounded(value: float, places: int) -> str:
    return f"{value:z,.{places}f}" if places < 8 and abs(value) < 1e12 else f"{value:.6g}"


def _signed(text: str, change: bool) -> str:
    return f"+{text}" if change and text.strip("0.") and not text.startswith("-") else text


def extent(summary: Summary) -> str:
    design = summary.design
    runs = counted(summary.counts.runs, "run")
    if not design.reading.is_random:
        return f"one certain disaster, {runs}"
    first = design.first_seed
    last = design.seed(summary.draws)
    seeds = f"seeds {first} to {last}" if first < last else f"seed {first}"
    return f"{counted(summary.draws, 'draw')} ({seeds}), {runs}"


def crew_kinds(design: Design) -> str | None:
    """The key to sizes such as 2+1."""
    return f"Crews are counted as {' + '.join(design.crew_names)}." if len(design.crew_names) > 1 else None


def standing(summary: Summary) -> Iterator[str]:
    """How far the runs can be trusted."""
    design = summary.design
    counts = summary.counts
    if summary.draws < design.draws:
        yield f"Interrupted: these figures cover the first {summary.draws:,} of {design.draws:,} draws."
    if counts.proved == counts.runs:
        yield "Every run is proved optimal."
    else:
        yield (
            f"Of {counted(counts.runs, 'run')}: {counts.proved:,} proved optimal, "
            f"{counts.unproved:,} not proved ({counts.timed_out:,} cut short by the time limit), "
            f"{counts.failed:,} failed."
        )
    if counts.unproved:
        yield "A run that is not proved counts with the best plan found, which may depend on the machine."
    if counts.unbalanced:
        yield f"{counted(counts.unbalanced, 'run')} met a state that did not balance, a possible bias."
    for run, warning in summary.warned:
        yield f"Warning: seed {design.seed(run.draw)}, {case(design, run.case)}: {warning}."
    if counts.failed:
        yield "Failed runs are left out, a bias if they are the hard ones. --retry runs them again."
    for run, failure in summary.failures:
        cause = failure.cause.partition("\n")[0]
        yield f"Failed: seed {design.seed(run.draw)}, {case(design, run.case)}: {cause}"


def caveats(summary: Summary) -> Iterator[str]:
    """What the reader should know about the figures."""
    design = summary.design
    if design.reading.is_random:
        yield (
            "An interval is for the mean; there is none where the draws came out all alike. "
            "Nine draws in ten lie from p5 to p95. "
            "Changes are paired, draw by draw; pt is percentage points."
        )
        if summary.draws < _FEW_DRAWS:
            yield f"With under {_FEW_DRAWS} draws the intervals are rough, and rare disasters are missed."
    if key := Dates(design.reading.scenario).key():
        yield key
    if any(found.open_from for found in summary.cases.values()):
        yield f"{horizon(design)} Some waits are not over by the last period, and may be longer.".strip()
    yield from _terms(summary)
    if design.reading.scenario.horizon is None and len(design.levels) > 1:
        yield (
            "With no horizon, each disaster is judged until its slowest plan ends. "
            "So compare levels by their waits, or set a horizon."
        )
    if summary.unreachable:
        demands = counted(summary.unreachable, "demand")
        yield f"Left out of the user-periods and the waits: {demands} that no repair can reach."
    if not any(objective.total_first for objective in design.objectives):
        yield "For the price of fairness, add --objective maxflow."
    if Objective.MAXFLOW in design.objectives:
        yield SOLVER_DEPENDENT


def _terms(summary: Summary) -> Iterator[str]:
    reading = summary.design.reading
    if any(found.areas for found in summary.cases.values()):
        draws = " Its row is for the median draw, with any later p95 below it." * reading.is_random
        yield areas.key(reading.scenario) + draws
    if basic := reading.scenario.basic:
        yield basic_service.definition(basic)
