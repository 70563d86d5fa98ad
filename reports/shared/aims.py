"""What each objective is after, and what one plan gains and costs against another, in plain words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from fairmend.dsl.ir import Objective, Scenario
from fairmend.dsl.wording import listing

_AIMS = {
    Objective.MMF: "serves the worst-off users first, judged by the flow that each gets",
    Objective.MMF_BY_SHARE: "serves the worst-off users first, judged by the share that each gets",
    Objective.MAXFLOW: "carries the most flow in all, whoever gets it",
    Objective.MAXFLOW_THEN_MMF: "carries the most flow in all, and then is the fairest",
    Objective.MAXFLOW_THEN_MMF_BY_SHARE: "carries the most flow in all, and then is the fairest by share",
}


def aim_of(objective: Objective, scenario: Scenario) -> str:
    """What follows "This plan"."""
    if not (scenario.basic and objective.fair):
        return _AIMS[objective]
    if objective.total_first:
        return "carries the most flow in all, then brings basic service to all, and then is the fairest"
    return f"brings everyone basic service before anyone's comfort, and then {_AIMS[objective]}"


@dataclass(frozen=True, slots=True)
class Tradeoff:
    """What the main plan gains and loses against one other, each as a sentence."""

    rival: str
    gained: str
    cost: str


def weigh(rival: str, changes: Sequence[tuple[bool, str]]) -> Tradeoff:
    """Each change is whether the main plan does better, and the difference in words."""
    gains = [text for better, text in changes if better]
    costs = [text for better, text in changes if not better]
    return Tradeoff(rival, _sentence(gains), _sentence(costs))


def _sentence(parts: Sequence[str]) -> str:
    text = listing(parts, "and") or "nothing in waiting, in how evenly users are served, or in total flow"
    return f"{text[0].upper()}{text[1:]}."
