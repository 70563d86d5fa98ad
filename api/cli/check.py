"""`fairmend check`: read a scenario and say what is in it, without solving."""

from __future__ import annotations

from typing import Unpack

from fairmend.cli import loading, writing
from fairmend.operations.shared_options import ScenarioOptions


def command(
    file: loading.ScenarioFile,
    objective: loading.ObjectiveOption = None,
    basic: loading.BasicOption = None,
    json: writing.JsonOption = None,
    **shared: Unpack[ScenarioOptions],
) -> None:
    """Check a scenario for mistakes and count what is in it."""
    from fairmend.reports.terminal.scenario import scenario_summary, scenario_text

    source = loading.Source(file, shared)
    scenario = source.scenario(objective, basic)
    writing.check_outputs([json], inputs=source.inputs(scenario))
    if json:
        writing.emit_json(json, scenario_summary(scenario))
    if json != writing.STDOUT:
        print(scenario_text(scenario, str(file)))
