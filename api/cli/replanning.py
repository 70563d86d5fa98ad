"""Bringing a scenario up to date, for every command that takes `--done` and `--now`."""

from __future__ import annotations

from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from fairmend.cli import screen, writing
from fairmend.operations.shared_options import ReplanningOptions

if TYPE_CHECKING:
    from fairmend.dsl.ir import Scenario
    from fairmend.reports.shared.changes import LastPlan
    from fairmend.runtime.options import Options
    from fairmend.runtime.plan import Plan


class Update:
    """Amends a scenario as it is read, and then remembers the plan that the work orders held."""

    def __init__(self, options: ReplanningOptions, *, for_futures: bool = False) -> None:
        self._for_futures = for_futures
        done = options.get("done")
        self._done = None if done is None else Path(done)
        self._options = options
        self.last: LastPlan | None = None

    def __call__(self, scenario: Scenario) -> Scenario:
        if all(value is None for value in self._options.values()):
            return scenario
        from fairmend.replanning.routine import News, updated

        today = updated(scenario, News.of(**self._options), for_futures=self._for_futures)
        for warning in today.warnings:
            screen.note(f"warning: {warning}\n")
        self.last = today.last
        return today.scenario

    def steadied(self, options: Options) -> Options:
        """The options with a preference for the previous plan."""
        return replace(options, previous=self.last.orders) if self.last else options

    def tell_changes(self, plan: Plan, *, complete: bool, aside: bool) -> None:
        """`aside` is for when standard output holds something else."""
        if self._done is None or not self.last:
            return
        from fairmend.reports.terminal.changes import changes_text

        tell = screen.note if aside else print
        tell(f"\n{changes_text(plan, self.last, self._done.name, complete=complete)}")

    def check_outputs(self, work_orders: Path | None, others: list[Path | None], inputs: set[Path]) -> None:
        """Only the new work orders may take the place of the filled-in ones."""
        if self._is_replaced_by(work_orders):
            writing.check_outputs(others, inputs=inputs)
            inputs = inputs - {self._done}
        writing.check_outputs([work_orders, *others], inputs=inputs)

    def keep_if_replaced(self, work_orders: Path | None) -> None:
        """The facts go on into the new work orders, but a dispatcher's own notes and columns would not."""
        from fairmend.operations.output import write_whole

        done = self._done
        if done and self._is_replaced_by(work_orders):
            names = (done.with_name(f"{done.stem}.{number}{done.suffix}") for number in count(1))
            copy = next(name for name in names if not name.exists())
            write_whole(copy, done.read_bytes())
            screen.note(f"Kept the filled-in {done} as {copy}\n")

    def _is_replaced_by(self, work_orders: Path | None) -> bool:
        from fairmend.operations.output import same_file

        if self._done is None or work_orders is None or not self._done.is_file():
            return False
        return same_file(self._done, work_orders)
