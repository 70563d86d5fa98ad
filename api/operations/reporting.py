"""Writing a report from Python."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike, fspath

from fairmend.analysis.compare import Comparison
from fairmend.operations.hedging import QueueResult
from fairmend.operations.output import OutputError, check_writable, write_whole
from fairmend.operations.preparing import Prepared
from fairmend.operations.reading import sources
from fairmend.operations.studying import Study
from fairmend.reports.futures.html import render_forecast
from fairmend.reports.html.report import render_report
from fairmend.reports.prepare.html import render_answer
from fairmend.reports.study.html import render_study
from fairmend.runtime.plan import Plan


def write_report(
    result: Plan | QueueResult | Comparison | Study | Prepared, path: str | PathLike[str]
) -> None:
    """Write the page that `--report` does, for what `solve`, `compare`, `study` or `prepare` gave."""
    name = fspath(path)
    if name.lower().endswith(".mend"):  # a file that only includes others leaves no trace in its scenario
        raise OutputError(name, "that is the name of a scenario; choose one that ends in .html")
    if isinstance(result, Study):
        check_writable(name, inputs=result._inputs)
        page = render_study(result._summary, [result._csv])
    elif isinstance(result, QueueResult):
        check_writable(name, inputs=sources(result.scenario))
        page = render_forecast(result._forecast)
    elif isinstance(result, Prepared):
        check_writable(name, inputs=result._inputs)
        page = render_answer(result._answer)
    else:
        plans = _plans(result)
        check_writable(name, inputs=sources(next(iter(plans.values())).scenario))
        page = render_report(plans)
    write_whole(name, page)


def _plans(result: Plan | Comparison) -> Mapping[str, Plan]:
    if isinstance(result, Plan):
        return {result.objective.value: result}
    if isinstance(result, Comparison):
        return {name: compared.plan for name, compared in result.plans.items()}
    raise TypeError(f"expected a Result, a Comparison, a Study or a Prepared, not {type(result).__name__}")
