"""The objectives that a scenario is compared under."""

from __future__ import annotations

from fairmend.dsl.ir import Objective, Scenario


def fairest(scenario: Scenario) -> Objective:
    """Plain fairness, by the scenario's own measure. Under `maxflow` only `basic` can tell which that is."""
    basic = scenario.basic
    by_share = basic.by_share if basic and not scenario.objective.fair else scenario.objective.by_share
    return Objective.MMF_BY_SHARE if by_share else Objective.MMF
