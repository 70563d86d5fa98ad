"""The options that bring a scenario up to date, for every command that takes them."""

from __future__ import annotations

from dataclasses import replace
from enum import StrEnum
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fairmend.cli import screen, writing

if TYPE_CHECKING:
    from fairmend.analysis.verify.reading import Claims
    from fairmend.dsl.ir import Scenario
    from fairmend.runtime.options import Options
    from fairmend.runtime.plan import Plan, Repair


class DateOrder(StrEnum):
    DMY = "dmy"
    MDY = "mdy"


class Unfilled(StrEnum):
    AS_PLANNED = "as-planned"
    NOT_STARTED = "not-started"


DoneOption = Annotated[
    Path | None,
    typer.Option("--done", metavar="FILE", help="The last work orders, filled in with what happened."),
]
NowOption = Annotated[
    str | None,
    typer.Option("--now", metavar="MOMENT|PERIOD", help='Plan from here on, as in "2027-01-06 06:00" or 3.'),
]
DatesOption = Annotated[
    DateOrder | None, typer.Option("--dates", help="Whether 05/01/2027 has the day or the month first.")
]
UnfilledOption = Annotated[
    Unfilled | None,
    typer.Option("--unfilled", help="With --done: what an empty row means, once its start has passed."),
]


def warn_of_another_now(claims: Claims, scenario: Scenario) -> None:
    from fairmend.operations.verifying import another_now

    if warning := another_now(claims, scenario):
        screen.note(f"warning: {warning}\n")


class Update:
    """Amends a scenario as it is read, and then remembers the plan that the work orders held."""

    def __init__(
        self, done: Path | None, now: str | None, dates: DateOrder | None, unfilled: Unfilled | None
    ) -> None:
        if unfilled and done is None:
            raise typer.BadParameter("it is only for --done", param_hint="'--unfilled'")
        if dates and done is None and now is None:
            raise typer.BadParameter("it is only for --done and --now", param_hint="'--dates'")
        self._done = done
        self._now = now
        self._dates = dates
        self._unfilled = unfilled
        self.previous: tuple[Repair, ...] = ()
        self.inputs = [done] if done else []

    def __call__(self, scenario: Scenario) -> Scenario:
        if self._done is None and self._now is None:
            return scenario
        from fairmend.replanning.routine import News, updated

        morning = updated(scenario, News(self._done, self._now, self._dates, self._unfilled))
        for warning in morning.warnings:
            screen.note(f"warning: {warning}\n")
        self.previous = morning.previous
        return morning.scenario

    def steadied(self, options: Options) -> Options:
        """The options with a preference for the previous plan."""
        return replace(options, previous=self.previous)

    def tell_changes(self, plan: Plan, *, complete: bool, aside: bool) -> None:
        """`aside` is for when standard output holds something else."""
        if self._done is None or not self.previous:
            return
        from fairmend.reports.terminal.changes import changes_text

        tell = screen.note if aside else print
        tell(f"\n{changes_text(plan, self.previous, self._done.name, complete=complete)}")

    def check_outputs(self, work_orders: Path | None, others: list[Path | None], sources: set[Path]) -> None:
        """Only the new work orders may take the place of the filled-in ones."""
        inputs = {*sources, *self.inputs}
        if self._is_replaced_by(work_orders):
            writing.check_outputs(others, inputs=inputs)
            inputs -= set(self.inputs)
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
