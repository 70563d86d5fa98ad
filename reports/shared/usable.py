"""What it takes to be *back*, in plain words, the same for the page and the terminal."""

from __future__ import annotations

from collections.abc import Sequence

from fairmend.analysis.metrics import Wait
from fairmend.dsl.ir import Scenario
from fairmend.reports.shared import basic_service
from fairmend.reports.shared.text_layout import number


def level(scenario: Scenario) -> str | None:
    """As in `basic service (50% of the amount)`, or None where any flow will do."""
    if scenario.basic:
        return f"basic service ({basic_service.level(scenario.basic)})"
    if scenario.connected_at:
        return f"usable service ({number(scenario.connected_at)} for each user)"
    return None


def name(scenario: Scenario) -> str:
    return "basic service" if scenario.basic else "usable service"


def users_left(waits: Sequence[Wait]) -> int:
    """Those who have a path when all is repaired, and still wait in the last period."""
    return sum(wait.users for wait in waits if wait.reachable and wait.back is None)


def all_back(waits: Sequence[Wait]) -> int:
    """The period from which none waits again, but for `users_left`."""
    return max((wait.back or 1 for wait in waits), default=1)


def or_more(waits: Sequence[Wait]) -> str:
    """What follows the length of the longest wait, if one goes on past the periods that are judged."""
    return " or more" if users_left(waits) else ""
