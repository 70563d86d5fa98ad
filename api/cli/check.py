"""`fairmend check`: read a scenario and say what is in it, without solving."""

from __future__ import annotations

from fairmend.cli import loading, replanning, writing


def command(
    file: loading.ScenarioFile,
    objective: loading.ObjectiveOption = None,
    basic: loading.BasicOption = None,
    json: writing.JsonOption = None,
    assignments: loading.SetOption = None,
    done: replanning.DoneOption = None,
    now: replanning.NowOption = None,
    dates: replanning.DatesOption = None,
    unfilled: replanning.UnfilledOption = None,
) -> None:
    """Check a scenario for mistakes and count what is in it."""
    from fairmend.reports.terminal.scenario import scenario_summary, scenario_text

    update = replanning.Update(done, now, dates, unfilled)
    scenario = loading.read_scenario(file, objective, basic, update, assignments)
    writing.check_outputs([json], inputs=[*loading.sources(file, scenario), *update.inputs])
    if json:
        writing.emit_json(json, scenario_summary(scenario))
    if json != writing.STDOUT:
        print(scenario_text(scenario, str(file)))
