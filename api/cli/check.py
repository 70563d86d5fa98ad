"""`fairmend check`: read a scenario and say what is in it, without solving."""

from __future__ import annotations

from fairmend.cli import shared


def command(
    file: shared.ScenarioFile,
    objective: shared.ObjectiveOption = None,
    basic: shared.BasicOption = None,
    json: shared.JsonOption = None,
) -> None:
    """Check a scenario for mistakes and count what is in it."""
    from fairmend.reports.terminal.scenario import scenario_summary, scenario_text

    scenario = shared.read_scenario(file, objective, basic)
    shared.check_outputs([json], inputs=shared.sources(file, scenario))
    if json:
        shared.emit_json(json, scenario_summary(scenario))
    if json != shared.STDOUT:
        print(scenario_text(scenario, str(file)))
