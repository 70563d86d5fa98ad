"""`fairmend solve`: from a scenario to a plan, on the screen and in files."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Unpack

import typer

from fairmend.cli import loading, screen, solving, writing
from fairmend.operations.shared_options import ScenarioOptions

if TYPE_CHECKING:
    from fairmend.analysis.metrics import Metrics
    from fairmend.dsl.ir import Scenario
    from fairmend.operations.hedging import Draws
    from fairmend.runtime.options import Options
    from fairmend.runtime.plan import Plan


def command(
    file: loading.ScenarioFile,
    objective: loading.ObjectiveOption = None,
    basic: loading.BasicOption = None,
    method: solving.MethodOption = solving.Method.SEARCH,
    epsilon: Annotated[
        float | None,
        typer.Option("--epsilon", metavar="X", help="With --method dpfa: the step of its saturation test."),
    ] = None,
    backend: solving.BackendOption = solving.Backend.HIGHS,
    solver: solving.SolverOption = None,
    time_limit: solving.TimeLimitOption = 60.0,
    seed: solving.SeedOption = 0,
    draws: Annotated[
        int | None,
        typer.Option("--draws", metavar="N", help="Make one plan for so many draws of uncertain damage."),
    ] = None,
    worst: Annotated[
        str | None,
        typer.Option("--worst", metavar="P%", help="With --draws: put the worst P% of them first."),
    ] = None,
    promised: Annotated[
        Path | None,
        typer.Option(
            "--promised", metavar="FILE.csv", help="With --draws: the last estimates, to list what slipped."
        ),
    ] = None,
    complete: Annotated[bool, typer.Option("--all", help="Print every row, however long the plan.")] = False,
    json: writing.JsonOption = None,
    report: writing.ReportOption = None,
    work_orders: Annotated[
        Path | None,
        writing.output_option(
            "--work-orders",
            metavar="FILE.csv",
            help="Write the repairs as a table, in CSV or xlsx.",
            workbook=True,
        ),
    ] = None,
    flows: Annotated[
        Path | None, writing.output_option("--flows", metavar="FILE.csv", help="Write the flows as a table.")
    ] = None,
    areas: Annotated[
        Path | None,
        writing.output_option("--areas", metavar="FILE.csv", help="Write when each area is back as a table."),
    ] = None,
    estimates: Annotated[
        Path | None,
        writing.output_option(
            "--estimates", metavar="FILE.csv", help="With --draws: write the times to promise as a table."
        ),
    ] = None,
    geojson: Annotated[
        Path | None,
        writing.output_option("--geojson", metavar="FILE.geojson", help="Write the plan as a map layer."),
    ] = None,
    epanet: Annotated[
        Path | None,
        writing.output_option(
            "--epanet", metavar="FILE.inp", help="Write the EPANET model with the plan in it."
        ),
    ] = None,
    verbose: solving.VerboseOption = False,
    **shared: Unpack[ScenarioOptions],
) -> None:
    """Find the best repair plan for a scenario."""
    from fairmend.analysis.metrics import measure
    from fairmend.cli.overdue import Overdue
    from fairmend.reports.files.plan_json import changes_keys, plan_to_json
    from fairmend.reports.terminal.plan import plan_text

    options = solving.solve_options(method, backend, solver, time_limit, seed, epsilon)
    if draws is None:
        _refuse("it is only for --draws", worst=worst, promised=promised, estimates=estimates)
    else:
        _refuse("it needs one known disaster, and --draws plans for many", flows=flows, epanet=epanet)
    hedge = None if draws is None else _checked_draws(draws, worst, options)
    outputs = [json, report, work_orders, flows, areas, geojson, epanet]
    source = loading.Source(file, shared, for_futures=hedge is not None)
    update = source.update
    scenario = source.scenario(objective, basic)
    inputs = source.inputs(scenario) | ({promised} if promised else set())
    update.check_outputs(work_orders, [json, report, flows, areas, estimates, geojson, epanet], inputs)
    _check_exports(scenario, areas, geojson, epanet)
    if hedge:
        from fairmend.cli.hedging import Outputs, solve_draws

        files = Outputs(json, report, work_orders, estimates, areas, geojson)
        with screen.logging_steps(verbose):
            solve_draws(scenario, hedge, options, update, files, promised=promised, complete=complete)
        return

    update.keep_if_replaced(work_orders)
    overdue = Overdue(work_orders, complete=complete)
    with screen.logging_steps(verbose), overdue.watching("solving", options) as watched:
        from fairmend.runtime.solve import solve

        plan = solve(scenario, update.steadied(watched))
    for warning in plan.warnings:
        screen.note(f"warning: {warning}\n")
    metrics = measure(plan)
    if writing.STDOUT not in outputs:
        screen.console().print(plan_text(plan, metrics, complete=complete))
    update.tell_changes(plan, complete=complete, aside=writing.STDOUT in outputs)
    if json:
        writing.emit_json(json, plan_to_json(plan, metrics) | changes_keys(plan, update.last))
    if work_orders and not overdue.wrote_work_orders:
        writing.emit_work_orders(work_orders, plan)
    _export(plan, metrics, flows, areas, geojson)
    if report:
        writing.emit_report(report, {plan.objective.value: plan})
    if epanet:
        _export_replay(plan, epanet)
    _suggest_basic(plan, options)
    _suggest_draws(scenario)
    if plan.interrupted:
        raise typer.Exit(screen.INTERRUPTED)


def _refuse(cause: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise typer.BadParameter(cause, param_hint=f"'--{name}'")


def _checked_draws(draws: int, worst: str | None, options: Options) -> Draws:
    from fairmend.operations.hedging import Draws

    with solving.blaming_options():
        return Draws.checked(draws, worst, options)


def _suggest_draws(scenario: Scenario) -> None:
    from fairmend.dsl.futures import is_uncertain
    from fairmend.reports.shared.text_layout import wrapped

    if is_uncertain(scenario):
        seed = scenario.distribution.seed
        note = (
            f"note: the damage is uncertain, and this plan is for one draw of it (seed {seed}), as if that "
            "were known. For one plan that suits many draws, and times to promise, add --draws 200."
        )
        screen.note("\n" + wrapped(note))


def _suggest_basic(plan: Plan, options: Options) -> None:
    from fairmend.analysis.compare.trickle import find_trickle
    from fairmend.reports.shared.optional_work import trickle_warning
    from fairmend.reports.shared.text_layout import wrapped
    from fairmend.reports.terminal.plan import trickle_hint

    if warning := trickle_warning(plan):
        screen.note("\n" + wrapped(f"warning: {warning}"))
        return
    with screen.progress("checking who is left on a trickle"):
        trickle = find_trickle(plan, options)
    if trickle:
        screen.note(f"\n{trickle_hint(trickle, plan.scenario)}")


def _check_exports(scenario: Scenario, areas: Path | None, geojson: Path | None, epanet: Path | None) -> None:
    if areas:
        from fairmend.reports.files.exports import check_areas

        check_areas(scenario)
    if geojson:
        _check_map(scenario)
    if epanet:
        _check_replay(scenario)


def _check_map(scenario: Scenario) -> None:
    from fairmend.reports.files.geojson import check_geojson

    for warning in check_geojson(scenario):
        screen.note(f"warning: {warning}\n")


def _check_replay(scenario: Scenario) -> None:
    from fairmend.reports.files.epanet.replay import check_epanet

    for warning in check_epanet(scenario):
        screen.note(f"warning: {warning}\n")


def _export_replay(plan: Plan, path: Path) -> None:
    from fairmend.reports.files.epanet.replay import plan_inp

    writing.emit(path, [plan_inp(plan)])


def _export(
    plan: Plan, metrics: Metrics, flows: Path | None, areas: Path | None, geojson: Path | None
) -> None:
    if flows:
        from fairmend.reports.files.exports import flows_csv

        writing.emit(flows, flows_csv(plan))
    if areas:
        from fairmend.reports.files.exports import areas_csv

        writing.emit(areas, areas_csv(plan, metrics))
    if geojson:
        from fairmend.reports.files.geojson import plan_geojson

        writing.emit(geojson, plan_geojson(plan))
