"""`fairmend selftest`: test this installation's solver against the brute-force oracle."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from fairmend.cli import screen, solving
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.wording import counted

if TYPE_CHECKING:
    from collections.abc import Callable

    from fairmend.dsl.ir import Scenario
    from fairmend.runtime.options import Options
    from fairmend.testing import Violation

_ALWAYS = (
    "the schedule keeps every crew rule, and the flows are the oracle's for that schedule",
    "every bound that the plan states holds for every schedule",
)
_PROMISES = {
    solving.Method.SEARCH: (
        *_ALWAYS,
        "the plan is proved, and no schedule is better",
        "with no time to search, the plan claims nothing false",
        "names, order, units and the grouping of users change nothing",
        "more crew never hurts, and no total passes maxflow's",
        "unless a repair can hurt, nor do more capacity, longer hours, faster roads or a later tier",
        "with one tier `basic` changes no flows, no repair lengthens a detour, and re-planning loses nothing",
    ),
    solving.Method.DPFA: (
        *_ALWAYS,
        "the lowest value of the first tier, and the total where it comes first, are the oracle's",
        "a fair plan is never fairer than the oracle's, and never called optimal",
    ),
}


def command(
    method: solving.MethodOption = solving.Method.SEARCH,
    backend: solving.BackendOption = solving.Backend.HIGHS,
    solver: solving.SolverOption = None,
    examples: Annotated[
        int, typer.Option("--examples", metavar="N", min=1, help="How many random scenarios to try.")
    ] = 100,
    seed: Annotated[int, typer.Option("--seed", metavar="N", min=0, help="Picks the scenarios.")] = 0,
) -> None:
    """Test the solver on random scenarios against an oracle that tries every schedule.

    A failure is shrunk and written to standard output as a scenario file.
    """
    from fairmend.runtime.options import Options

    options = Options(method.value, backend.value, solver)
    with screen.progress("starting") as progress:
        tried, violation = _search(options, examples, seed, progress)
    flags = f"--method {method} --backend {backend}" + (f" --solver {solver}" if solver else "")
    if violation:
        screen.note(f"error: a property fails with {flags}. The smallest scenario found:\n")
        print(violation)
        raise typer.Exit(1)
    print(f"No failure in {counted(tried, 'scenario')} with {flags} --seed {seed}. In each:")
    print(*(f"  {promise}" for promise in _PROMISES[method]), sep="\n")


def _search(
    options: Options, examples: int, seed: int, progress: Callable[[str], None]
) -> tuple[int, Violation | None]:
    try:
        from fairmend.testing import find_counterexample
    except ModuleNotFoundError as error:
        raise FairmendError(str(error)) from error
    from fairmend.backends.choice import choose_backend
    from fairmend.testing.counterexamples import leaving_no_files
    from fairmend.testing.promises import check_promises, scenarios_for

    choose_backend(options.backend, options.solver)  # a solver that is not there is no counterexample
    started = passed = 0

    def check(scenario: Scenario) -> None:
        nonlocal started, passed
        progress(f"scenario {started + 1:,} of {examples:,}" if started == passed else "shrinking a failure")
        started += 1
        check_promises(options, scenario)
        passed += 1

    with leaving_no_files():
        violation = find_counterexample(check, scenarios_for(options.method), examples=examples, seed=seed)
    return passed, violation
