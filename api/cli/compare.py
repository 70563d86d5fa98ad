"""`fairmend compare`: the fair plan beside what one might have done instead."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Unpack

import typer

from fairmend.cli import loading, screen, solving, writing
from fairmend.operations.shared_options import ScenarioOptions

if TYPE_CHECKING:
    from fairmend.dsl.ir import Element, Scenario


def command(
    file: loading.ScenarioFile,
    order: Annotated[
        str | None,
        typer.Option(
            "--order",
            metavar="LIST|FILE.csv",
            help="Your own repair order: damaged elements with commas between them, or a table of them.",
        ),
    ] = None,
    objective: loading.ObjectiveOption = None,
    basic: loading.BasicOption = None,
    against: Annotated[
        list[str] | None,
        typer.Option(
            "--against", metavar="WORDS", help="A rival objective in place of maxflow; may be repeated."
        ),
    ] = None,
    backend: solving.BackendOption = solving.Backend.HIGHS,
    solver: solving.SolverOption = None,
    time_limit: solving.TimeLimitOption = 60.0,
    seed: solving.SeedOption = 0,
    json: writing.JsonOption = None,
    report: writing.ReportOption = None,
    verbose: solving.VerboseOption = False,
    **shared: Unpack[ScenarioOptions],
) -> None:
    """Set the fair plan beside maximum flow, rules of thumb and your own order."""
    from fairmend.analysis.compare.rivals import compare
    from fairmend.cli.overdue import Overdue
    from fairmend.reports.files.plan_json import comparison_to_json
    from fairmend.reports.shared.optional_work import trickle_warning
    from fairmend.reports.terminal.comparison import comparison_text

    options = solving.solve_options(solving.Method.SEARCH, backend, solver, time_limit, seed)
    source = loading.Source(file, shared)
    scenario = source.scenario(objective, basic)
    table = _table_named(order)
    writing.check_outputs([json, report], inputs=[*source.inputs(scenario), *filter(None, [table])])
    own = None if order is None else _own_order(scenario, table or order)
    with screen.logging_steps(verbose), Overdue().watching("comparing", options) as watched:
        comparison = compare(scenario, source.update.steadied(watched), against=against or (), order=own)
    main = next(iter(comparison.plans.values())).plan
    for warning in filter(None, (*comparison.warnings, trickle_warning(main))):
        screen.note(f"warning: {warning}\n")
    if writing.STDOUT not in (json, report):
        screen.console().print(comparison_text(comparison))
    if json:
        writing.emit_json(json, comparison_to_json(comparison))
    if report:
        writing.emit_report(report, {name: compared.plan for name, compared in comparison.plans.items()})
    if comparison.interrupted:
        raise typer.Exit(screen.INTERRUPTED)


def _table_named(order: str | None) -> Path | None:
    from os.path import isfile  # Path.is_file fails on a list that is too long for a file name

    if order and (isfile(order) or order.lower().endswith((".csv", ".tsv", ".txt", ".xlsx"))):  # noqa: PTH113
        return Path(order)
    return None


def _own_order(scenario: Scenario, given: Path | str) -> tuple[Element, ...]:
    from fairmend.dsl.wording import counted
    from fairmend.replanning.orders import listed_order, resolve_order, tabled_order

    order = resolve_order(scenario, tabled_order(given) if isinstance(given, Path) else listed_order(given))
    if missing := len(scenario.jobs) - len(order):
        screen.note(f"warning: your order leaves out {counted(missing, 'job')}; those come last, as listed\n")
    return order
