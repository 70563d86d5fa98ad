"""`fairmend compare`: the fair plan beside what one might have done instead."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fairmend.cli import morning, shared

if TYPE_CHECKING:
    from fairmend.dsl.ir import Element, Scenario


def command(
    file: shared.ScenarioFile,
    order: Annotated[
        str | None,
        typer.Option(
            "--order",
            metavar="LIST|FILE.csv",
            help="Your own repair order: damaged elements with commas between them, or a table of them.",
        ),
    ] = None,
    objective: shared.ObjectiveOption = None,
    basic: shared.BasicOption = None,
    against: Annotated[
        list[str] | None,
        typer.Option(
            "--against", metavar="WORDS", help="A rival objective in place of maxflow; may be repeated."
        ),
    ] = None,
    backend: shared.BackendOption = shared.Backend.HIGHS,
    solver: shared.SolverOption = None,
    time_limit: shared.TimeLimitOption = 60.0,
    seed: shared.SeedOption = 0,
    json: shared.JsonOption = None,
    report: shared.ReportOption = None,
    verbose: shared.VerboseOption = False,
    assignments: shared.SetOption = None,
    done: morning.DoneOption = None,
    now: morning.NowOption = None,
    dates: morning.DatesOption = None,
    unfilled: morning.UnfilledOption = None,
) -> None:
    """Set the fair plan beside maximum flow, rules of thumb and your own order."""
    from fairmend.analysis.compare.rivals import compare
    from fairmend.cli.overdue import Overdue
    from fairmend.reports.files.plan_json import comparison_to_json
    from fairmend.reports.terminal.comparison import comparison_text

    options = shared.solve_options(shared.Method.SEARCH, backend, solver, time_limit, seed)
    update = morning.Update(done, now, dates, unfilled)
    scenario = shared.read_scenario(file, objective, basic, update, assignments)
    table = _table_named(order)
    shared.check_outputs(
        [json, report], inputs=[*shared.sources(file, scenario), *update.inputs, *filter(None, [table])]
    )
    own = None if order is None else _own_order(scenario, table or order)
    with shared.logging_steps(verbose), Overdue().watching("comparing", options) as watched:
        comparison = compare(scenario, update.steadied(watched), against=against or (), order=own)
    for warning in comparison.warnings:
        shared.note(f"warning: {warning}\n")
    if shared.STDOUT not in (json, report):
        shared.console().print(comparison_text(comparison))
    if json:
        shared.emit_json(json, comparison_to_json(comparison))
    if report:
        shared.emit_report(report, {name: compared.plan for name, compared in comparison.plans.items()})
    if comparison.interrupted:
        raise typer.Exit(shared.INTERRUPTED)


def _table_named(order: str | None) -> Path | None:
    from os.path import isfile  # Path.is_file fails on a list that is too long for a file name

    if order and (isfile(order) or order.lower().endswith((".csv", ".tsv", ".txt", ".xlsx"))):  # noqa: PTH113
        return Path(order)
    return None


def _own_order(scenario: Scenario, given: Path | str) -> tuple[Element, ...]:
    from fairmend.dsl.wording import counted
    from fairmend.orders import listed_order, resolve_order, tabled_order

    order = resolve_order(scenario, tabled_order(given) if isinstance(given, Path) else listed_order(given))
    if missing := len(scenario.jobs) - len(order):
        shared.note(f"warning: your order leaves out {counted(missing, 'job')}; those come last, as listed\n")
    return order
