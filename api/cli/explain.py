"""`fairmend explain`: when one demand is back, and what holds it down until then."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Unpack

import typer

from fairmend.cli import loading, screen, solving
from fairmend.operations.shared_options import ScenarioOptions

if TYPE_CHECKING:
    from fairmend.analysis.verify.reading import Claims
    from fairmend.dsl.ir import Scenario
    from fairmend.runtime.options import Options
    from fairmend.runtime.plan import Plan


def command(
    file: loading.ScenarioFile,
    demand: Annotated[str, typer.Argument(metavar="DEMAND", help="A demand's name, or NETWORK.NAME.")],
    plan: Annotated[
        Path | None,
        typer.Option(
            "--plan", metavar="PLAN.json", help="Explain this saved plan in place of solving again."
        ),
    ] = None,
    objective: loading.ObjectiveOption = None,
    basic: loading.BasicOption = None,
    backend: solving.BackendOption = solving.Backend.HIGHS,
    solver: solving.SolverOption = None,
    time_limit: solving.TimeLimitOption = 60.0,
    seed: solving.SeedOption = 0,
    complete: Annotated[bool, typer.Option("--all", help="Name every element, however many.")] = False,
    **shared: Unpack[ScenarioOptions],
) -> None:
    """Say when a demand is back, and what holds it down in each stage."""
    from fairmend.analysis.explain.explanation import Course, explain_demand
    from fairmend.analysis.explain.names import find_demand
    from fairmend.analysis.verify.reading import read_claims
    from fairmend.reports.shared.explain_words import Wording
    from fairmend.reports.terminal.explain import demand_text

    options = solving.solve_options(solving.Method.SEARCH, backend, solver, time_limit, seed)
    claims = read_claims(plan) if plan else None
    source = loading.Source(file, shared)
    scenario = source.scenario_of(claims, objective, basic) if claims else source.scenario(objective, basic)
    network, index = find_demand(scenario, demand)
    chosen = _checked(scenario, claims) if claims else _solved(scenario, source.update.steadied(options))
    with screen.progress("explaining"):
        course = Course(scenario, chosen.repairs, chosen.stages, chosen.isolations)
        episodes = explain_demand(course, network, index)
    home = scenario.networks[network]
    wording = Wording(scenario, None) if complete else Wording(scenario)
    print(demand_text(home.name, home.demands[index], episodes, wording))
    if getattr(chosen, "interrupted", False):
        raise typer.Exit(screen.INTERRUPTED)


def _solved(scenario: Scenario, options: Options) -> Plan:
    from dataclasses import replace

    from fairmend.runtime.solve import solve

    with screen.progress("solving") as tell:
        plan = solve(scenario, replace(options, progress=tell))
    for warning in plan.warnings:
        screen.note(f"warning: {warning}\n")
    if plan.status != "optimal":
        screen.note(
            "warning: this plan is not proved best, so another run may find a different one; "
            "--plan explains a plan saved by `solve --json`\n"
        )
    return plan


def _checked(scenario: Scenario, claims: Claims) -> Claims:
    """A saved plan, unless the scenario has changed so that it can no longer be carried out."""
    from fairmend.analysis.verify.flows import flow_faults
    from fairmend.analysis.verify.matching import matched
    from fairmend.analysis.verify.ranking import TOLERANCE
    from fairmend.analysis.verify.reading import PlanError
    from fairmend.analysis.verify.rules import broken_crew_rules, misplaced_stages

    claims = matched(claims, scenario)
    fault = next(iter(broken_crew_rules(scenario, claims.schedule)), None)
    fault = fault or next(iter(misplaced_stages(scenario, claims.schedule, claims.stages)), None)
    if not fault:
        with screen.progress("checking the plan"):
            fault = flow_faults(scenario, claims.schedule, claims.stages, TOLERANCE, best=False).unroutable
    if fault:
        raise PlanError(f"{claims.source} is not a plan for this scenario: {fault}")
    return claims
