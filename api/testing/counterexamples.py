"""Looks for a scenario on which a check fails, and shrinks it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.configuration import set_hypothesis_home_dir
from hypothesis.errors import Flaky, HypothesisException
from hypothesis.strategies import SearchStrategy

from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Scenario
from fairmend.testing.invariants import Violation
from fairmend.testing.strategies import scenarios


def find_counterexample(
    check: Callable[[Scenario], object],
    strategy: SearchStrategy[Scenario] | None = None,
    *,
    examples: int = 100,
    seed: int = 0,
) -> Violation | None:
    """The violation on the smallest scenario found, or None. Any exception from `check` is a violation."""
    failures: list[Violation] = []
    passed: set[Scenario] = set()

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        phases=(Phase.generate, Phase.shrink),
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @hypothesis.given(scenarios() if strategy is None else strategy)
    def attempt(scenario: Scenario) -> None:
        hypothesis.assume(scenario not in passed)  # so that each example is a different scenario
        if violation := _violation(check, scenario):
            failures.append(violation)
            raise violation
        passed.add(scenario)

    try:
        attempt()
    except (Violation, Flaky):  # a failure that hangs on the clock need not come again
        if not failures:
            raise
    return failures[-1] if failures else None


def _violation(check: Callable[[Scenario], object], scenario: Scenario) -> Violation | None:
    try:
        check(scenario)
    except Violation as violation:
        return violation
    except HypothesisException:  # such as `assume`
        raise
    except Exception as error:
        crash = Violation(scenario, f"{type(error).__name__} was raised: {error}")
        crash.__cause__ = error
        return crash
    return None


@contextmanager
def leaving_no_files() -> Iterator[None]:
    """Keep Hypothesis from putting its caches in the working folder."""
    try:
        scratch = TemporaryDirectory()
    except OSError as error:
        raise FairmendError(f"cannot make a temporary folder: {error}; name another in TMPDIR") from error
    with scratch as folder:
        set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            set_hypothesis_home_dir(None)
