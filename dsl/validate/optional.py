"""Checks of work that may be left undone, and of the stock."""

import math
from collections.abc import Iterator
from fractions import Fraction

from fairmend.dsl.diagnostics import Diagnostic, error
from fairmend.dsl.hints import Action, Fix, hint_to
from fairmend.dsl.ir import JobOptions, Scenario
from fairmend.dsl.jobs import needed_jobs, stock_used
from fairmend.dsl.names import show, show_some
from fairmend.dsl.numerals import number_text


def check_horizon(scenario: Scenario) -> Iterator[Diagnostic]:
    described: list[JobOptions] = [*scenario.jobs, *scenario.distribution.described()]
    if scenario.horizon is None and (first := next((each for each in described if each.optional), None)):
        message = f"{'a measure' if first.measure else 'optional work'} needs a `horizon`"
        advice = "what is left undone is judged up to it; add one, as in `horizon 14`"
        yield error(
            "needs-horizon", message, first.span, hint_to(advice, Fix("horizon 14", Action.ADD_SETTINGS))
        )


def check_stock(scenario: Scenario) -> Iterator[Diagnostic]:
    """There is enough for the jobs of this draw that must be done."""
    needed = needed_jobs(scenario) if scenario.stock else frozenset()
    jobs = [job for job in scenario.jobs if job.element in needed]
    used = stock_used(jobs)
    for stock in scenario.stock:
        if stock.amount < math.inf and used.get(stock.name, 0) > Fraction(str(stock.amount)):
            users = [job.element for job in jobs if any(use.stock == stock.name for use in job.uses)]
            total = f"{number_text(float(used[stock.name]))} of {show(stock.name)}"
            message = f"the jobs that must be done use {total}, and the stock is {number_text(stock.amount)}"
            hint = f"it is used by {show_some(users)}; add to it, or make some of them `optional`"
            yield Diagnostic("short-stock", message, stock.span, hint)
