"""The water that a plan loses over all its periods, by what its stages state."""

from __future__ import annotations

import math
from collections.abc import Sequence

from fairmend.analysis.verify.audit import About, Unknown
from fairmend.dsl.epanet.ties import tie
from fairmend.dsl.ir import Scenario
from fairmend.runtime.plan import Stage


def true_losses(scenario: Scenario, stages: Sequence[Stage], tolerance: float) -> dict[str, object]:
    """The figures of `metrics.leaked` and `metrics.leaked_m3`."""
    holed = {job.element.network for job in scenario.jobs if job.leak}
    if not all(holed <= stage.leaked.keys() for stage in stages):
        return dict.fromkeys(("leaked", "leaked_m3"), Unknown("not every stage states its `leaked`"))
    lost = {name: math.fsum(stage.leaked[name] * stage.periods for stage in stages) for name in holed}
    rates = (lost[x.name] * tie(x).file.litres_per_second for x in scenario.networks if x.name in holed)
    seconds = scenario.period.total_seconds() if scenario.period else math.nan
    volume = math.fsum(rates) * seconds / 1000
    return {
        "leaked": {name: About(flow, tolerance * abs(flow)) for name, flow in lost.items()},
        "leaked_m3": About(volume, tolerance * abs(volume)),
    }
