"""Reasons in plain words, the same for the page and the terminal."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from fairmend.analysis.explain.reasons import Hold, Obstacle, Reason, Trouble
from fairmend.dsl.ir import Element, Scenario
from fairmend.dsl.names import printable
from fairmend.dsl.wording import plural, some
from fairmend.reports.shared.text_layout import percent

_PLAIN = {
    Hold.MET: "Gets all that it asks for.",
    Hold.WANTS_NOTHING: "Asks for nothing.",
    Hold.NO_ROUTE: "No path, even with everything repaired.",
    Hold.UNKNOWN: "It has a path, but its bottleneck could not be computed reliably.",
    Hold.SPARE: "No bottleneck found: the network has room to give it more than this plan does.",
}
_SUPPORTER = {
    Trouble.DAMAGED: "damaged",
    Trouble.DAMAGED_THEN_UNSUPPORTED: "damaged",
    Trouble.UNSUPPORTED: "itself without support",
    Trouble.CUT_OFF: "cut off from supply",
}


class Wording:
    """Puts one scenario's reasons into words, naming at most about `most` elements in each list."""

    def __init__(self, scenario: Scenario, most: int | None = 4) -> None:
        self.scenario = scenario
        self._most = most
        self._remaining = {job.element: job.remaining for job in scenario.jobs}
        self._qualify = len(scenario.networks) > 1

    def name(self, network: str, name: str) -> str:
        """An element's or a demand's name, with its network's where there are several."""
        return printable(f"{network}.{name}" if self._qualify else name)

    def reason(self, reason: Reason) -> str:
        if reason.hold is Hold.BLOCKED:
            decisive_first = sorted(reason.obstacles, key=lambda obstacle: -_until(obstacle))
            return f"No path. The first to reopen waits for {self._obstacles(decisive_first)}."
        if reason.hold is Hold.BOTTLENECK:
            return " ".join(self._bottleneck(reason))
        if reason.hold is Hold.DETOUR:
            return " ".join(self._detour(reason))
        return _PLAIN[reason.hold]

    def _detour(self, reason: Reason) -> Iterator[str]:
        if out := [each for each in reason.obstacles if each.trouble is not Trouble.WEAKENED]:
            yield f"Takes a detour that avoids {self._obstacles(out)}."
        if weakened := [each for each in reason.obstacles if each.trouble is Trouble.WEAKENED]:
            yield f"Its usual route is slower at {self._obstacles(weakened)}."

    def _bottleneck(self, reason: Reason) -> Iterator[str]:
        if links := reason.full_links:
            yield f"{plural(len(links), 'Link')} {self._names(links)} {_is(links)} full."
        if supplies := reason.spent_supplies:
            noun = "supply" if len(supplies) == 1 else "supplies"
            yield f"The {noun} at {self._names(supplies)} {_is(supplies)} used up."
        soonest_first = sorted(reason.obstacles, key=_until)
        if weakened := [each for each in soonest_first if each.trouble is Trouble.WEAKENED]:
            yield f"Weakened: {self._obstacles(weakened)}."
        if out := [each for each in soonest_first if each.trouble is not Trouble.WEAKENED]:
            yield f"Out of service: {self._obstacles(out)}."

    def _names(self, elements: Sequence[Element]) -> str:
        return some([printable(element.name) for element in elements], self._most)

    def _obstacles(self, obstacles: Sequence[Obstacle]) -> str:
        return some([self._obstacle(obstacle) for obstacle in obstacles], self._most)

    def _obstacle(self, obstacle: Obstacle) -> str:
        what = ("the supply at " if obstacle.supplies else "") + printable(obstacle.element.name)
        back = "never back" if obstacle.until is None else f"back in period {obstacle.until:,}"
        if obstacle.trouble is Trouble.UNSUPPORTED:
            failed = [
                f"{self.name(*s.element)}, which is {_SUPPORTER[s.trouble]}" for s in obstacle.supporters
            ]
            return f"{what} (no support from {', nor from '.join(failed)}; {back})"
        if obstacle.trouble is Trouble.WEAKENED:
            return f"{what} (down to {percent(self._remaining[obstacle.element])}; {back})"
        if obstacle.trouble is Trouble.DAMAGED_THEN_UNSUPPORTED:
            return f"{what} (damaged, and then without support; {back})"
        return f"{what} (damaged; {back})"


def _until(obstacle: Obstacle) -> float:
    return math.inf if obstacle.until is None else obstacle.until


def _is(things: Sequence[object]) -> str:
    return "is" if len(things) == 1 else "are"
