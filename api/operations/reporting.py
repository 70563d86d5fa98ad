"""Writing a report from Python."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike, fspath

from fairmend.analysis.compare import Comparison
from fairmend.operations.output import OutputError, check_writable, write_whole
from fairmend.operations.reading import sources
from fairmend.operations.studying import Study
from fairmend.reports.html.report import render_report
from fairmend.reports.study.html import render_study
from fairmend.runtime.plan import Plan


def write_report(result: Plan | Comparison | Study, path: str | PathLike[str]) -> None:
    """Write the page that `--report` does, for what `solve`, `compare` or `study` gave."""
    name = fspath(path)
    if name.lower().endswith(".mend"):  # a file that only includes others leaves no trace in its scenario
        raise OutputError(name, "that is the name of a scenario; choose one that ends in .html")
    if isinstance(result, Study):
        check_writable(name, inputs=result._inputs)
        page = render_study(result._summary, [result._csv])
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
    raise TypeError(f"expected a Result, a Comparison or a Study, not {type(result).__name__}")
