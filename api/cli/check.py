"""`fairmend check`: read a scenario and say what is in it, without solving."""

from __future__ import annotations

from fairmend.cli import morning, shared


def command(
    file: shared.ScenarioFile,
    objective: shared.ObjectiveOption = None,
    basic: shared.BasicOption = None,
    json: shared.JsonOption = None,
    assignments: shared.SetOption = None,
    done: morning.DoneOption = None,
    now: morning.NowOption = None,
    dates: morning.DatesOption = None,
    unfilled: morning.UnfilledOption = None,
) -> None:
    """Check a scenario for mistakes and count what is in it."""
    from fairmend.reports.terminal.scenario import scenario_summary, scenario_text

    update = morning.Update(done, now, dates, unfilled)
    scenario = shared.read_scenario(file, objective, basic, update, assignments)
    shared.check_outputs([json], inputs=[*shared.sources(file, scenario), *update.inputs])
    if json:
        shared.emit_json(json, scenario_summary(scenario))
    if json != shared.STDOUT:
        print(scenario_text(scenario, str(file)))
