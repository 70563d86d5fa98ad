"""The best schedule so far."""

from __future__ import annotations

from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.protocol import Evaluator
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.search.previous import Previous


class Incumbent:
    """Paths alone choose it at first. Once flows have had a say, it never gets worse.

    A schedule that loses on less than the objective's whole key is kept as a rival, for `review`.
    """

    def __init__(self, evaluator: Evaluator, previous: Previous, first: Schedule) -> None:
        self._evaluator = evaluator
        self._previous = previous
        self._rivals: dict[Schedule, None] = {}
        self._judged = False
        self.schedule = first

    def guess(self, schedule: Schedule, *, winning_ties: bool = False) -> None:
        """Take a schedule that leaves less waiting for a path, or as little and is nearer the last plan."""
        theirs = self._by_paths(schedule)
        ours = self._by_paths(self.schedule)
        surely = self._evaluator.traits.paths_decide and theirs[0] < ours[0]
        seemingly = theirs < ours or (winning_ties and theirs == ours)
        self._settle(schedule, surely if self._judged else seemingly)

    def propose(self, schedule: Schedule, clock: Clock) -> None:
        """Take a schedule that is better in the first criterion."""
        self._judged = True
        self._settle(schedule, self._evaluator.leads(schedule, self.schedule, clock))

    def offer(self, schedule: Schedule, clock: Clock) -> bool:
        """Take a schedule that is better by the whole key."""
        better = self._evaluator.is_better(schedule, self.schedule, clock)
        self.take(schedule if better else self.schedule)
        return better

    def take(self, schedule: Schedule) -> None:
        """For a schedule that is known to be no worse."""
        self._judged = True
        self.schedule = schedule

    def review(self, clock: Clock) -> None:
        """Offer each rival, those that look best first."""
        for rival in sorted(self._rivals, key=self._by_paths):
            self.offer(rival, clock)
            del self._rivals[rival]

    def _settle(self, schedule: Schedule, wins: bool) -> None:
        self._rivals[self.schedule if wins else schedule] = None
        if wins:
            self.schedule = schedule

    def _by_paths(self, schedule: Schedule) -> tuple[float, ...]:
        return *self._evaluator.waits(schedule), *self._previous.distance(schedule)
