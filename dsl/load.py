"""The whole front end: a file or a text to a checked scenario."""

import gc
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from fairmend.dsl.basic import parse_basic
from fairmend.dsl.choices import take
from fairmend.dsl.diagnostics import Diagnostic, ScenarioError
from fairmend.dsl.epanet.ties import with_open_valves
from fairmend.dsl.futures import redrawn
from fairmend.dsl.ir import Damage, Distribution, Fragility, Scenario
from fairmend.dsl.limits import DEFAULT_LIMITS, Limits
from fairmend.dsl.resolve.constants import Replacements
from fairmend.dsl.resolve.library import Library
from fairmend.dsl.resolve.scenario import Resolved, resolve
from fairmend.dsl.resolve.substitution import substituted
from fairmend.dsl.resolve.survey import Survey
from fairmend.dsl.syntax.memory import NO_MEMORY, Memory
from fairmend.dsl.syntax.overlay import File, OverlaidSources
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.sources import Sources
from fairmend.dsl.validate.choices import check_choices, check_taken
from fairmend.dsl.validate.possible import check_possible
from fairmend.dsl.validate.progress import with_implied_crews
from fairmend.dsl.validate.scenario import check_recovery, parse_objective

# Errors that something is lacking, which a statement that could not be read may supply.
_LACKS = frozenset(
    {"no-network", "no-supply", "no-crew", "unlimited-demand", "no-site", "needs-horizon"}
    | {"needs-amount", "needs-calendar", "needs-depot", "needs-reactance", "needs-time", "needs-file"}
)
MENDED_BY_CHOICES = frozenset({"short-stock", "blocked-jobs", "no-lasting-crew", "broken-promise"})
_SETTING_AT_FAULT = {
    "over-budget": "budget",
    "basic-form": "basic",
    "needs-depot": "travel",
    "no-dates": "start",
}

Amend = Callable[[Scenario], Scenario]


@dataclass(frozen=True, slots=True)
class Reading:
    """A scenario as its file gives it, with its warnings. The rest repeats the scenario's `distribution`."""

    scenario: Scenario
    warnings: tuple[Diagnostic, ...] = ()
    damages: tuple[Damage, ...] = field(default=(), repr=False)
    seed: int = 1

    @property
    def is_random(self) -> bool:
        return self.scenario.distribution.is_random

    @property
    def has_level(self) -> bool:
        return self.scenario.distribution.has_level

    def draw(self, seed: int, level: float | None = None) -> Scenario:
        return redrawn(self.scenario, seed, level)


def read_file(
    path: Path,
    library: Library,
    objective: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
    basic: str | None = None,
    amend: Amend | None = None,
    values: Replacements | None = None,
    survey: Survey | None = None,
    preparing: bool = False,
) -> Reading:
    """Read a scenario's file. `objective` and `basic` take the language's words, and replace the file's.

    `amend` may change `now` and `progress`, before they are checked. `values` replace those of `let`.
    The rows of `survey` are further lines of `survey`, which replace the file's.
    When `preparing`, the scenario need not leave a plan as it stands, since a choice may see to that.
    """
    problems = Problems(limits.errors)
    sources = Sources(library.modules, limits, problems)
    with collector_paused():
        statements = substituted(sources.from_file(path), library, values or {}, problems)
        resolved = resolve(statements, library, sources.named_by, limits, problems, survey=survey)
        return _checked(
            _overridden(resolved, objective, basic), path.stem, problems, amend, preparing=preparing
        )


def read_text(
    text: str,
    library: Library,
    objective: str | None = None,
    limits: Limits = DEFAULT_LIMITS,
    basic: str | None = None,
    values: Replacements | None = None,
    survey: Survey | None = None,
) -> Reading:
    """Read a scenario's text, whose paths start from the working folder."""
    problems = Problems(limits.errors)
    sources = Sources(library.modules, limits, problems)
    with collector_paused():
        statements = substituted(sources.from_text(text), library, values or {}, problems)
        resolved = resolve(statements, library, sources.named_by, limits, problems, survey=survey)
        return _checked(_overridden(resolved, objective, basic), resolved.scenario.title, problems)


def read_fragilities(text: str, library: Library, limits: Limits = DEFAULT_LIMITS) -> tuple[Fragility, ...]:
    """Those that a text declares or includes. It needs no network."""
    problems = Problems(limits.errors)
    sources = Sources(library.modules, limits, problems)
    statements = substituted(sources.from_text(text), library, {}, problems)
    resolved = resolve(statements, library, sources.named_by, limits, problems)
    problems.raise_errors()
    return resolved.fragilities


@dataclass(frozen=True, slots=True)
class Draft:
    """As much of a scenario as could be read, and all that is wrong with it."""

    files: Mapping[str, File]  # by real path, the main file first
    scenario: Scenario  # with no jobs
    diagnostics: tuple[Diagnostic, ...]
    doubts: Callable[[str], bool]  # whether a name may stand in something that could not be read


def read_draft(
    path: Path, library: Library, unsaved: Mapping[str, str], memory: Memory, limits: Limits = DEFAULT_LIMITS
) -> Draft:
    """Read a scenario for an editor, whatever its errors. `unsaved` has texts by their real paths."""
    problems = Problems(limits.errors)
    sources = OverlaidSources(library.modules, limits, problems, unsaved, memory)
    resolved = None
    errors: Sequence[Diagnostic] = ()
    with collector_paused():
        try:
            statements = substituted(sources.from_file(path), library, {}, problems)
            resolved = resolve(statements, library, sources.named_by, limits, problems, memory)
            _checked(resolved, path.stem, problems, memory=memory)
        except ScenarioError as error:
            errors = error.diagnostics
    if resolved is None:  # a limit ended the reading
        problems.skipped_unknown()
    scenario = resolved.scenario if resolved else Scenario(())
    return Draft(sources.files, scenario, (*errors, *problems.warnings), problems.doubts)


def _overridden(resolved: Resolved, objective: str | None, basic: str | None) -> Resolved:
    scenario = resolved.scenario
    settings = resolved.settings
    if objective is not None:
        scenario = replace(scenario, objective=parse_objective(objective))
    if basic is not None:
        scenario = replace(scenario, basic=parse_basic(basic))
        settings = {word: span for word, span in settings.items() if word != "basic"}
    return resolved._replace(scenario=scenario, settings=settings)


def _checked(
    resolved: Resolved,
    title: str,
    problems: Problems,
    amend: Amend | None = None,
    memory: Memory = NO_MEMORY,
    preparing: bool = False,
) -> Reading:
    def report(diagnostics: Iterable[Diagnostic]) -> None:
        for diagnostic in diagnostics:
            if not (problems.incomplete and diagnostic.code in _LACKS):
                problems.add(_placed(diagnostic, resolved, problems))
        problems.raise_errors()

    scenario = _as_described(resolved, title)
    report([*check_choices(scenario), *check_possible(scenario, memory)])
    scenario = with_implied_crews(take(scenario, resolved.taken))
    report(check_taken(scenario, must_have_plan=not preparing))
    if amend:
        scenario = amend(scenario)
    for diagnostic in check_recovery(scenario):
        if not (preparing and diagnostic.code in MENDED_BY_CHOICES):
            problems.add(diagnostic)
    problems.raise_errors()
    return Reading(scenario, tuple(problems.warnings), resolved.damages, resolved.seed)


def _as_described(resolved: Resolved, title: str) -> Scenario:
    """With everything built, no other choice taken, and no jobs drawn."""
    scenario = with_open_valves(resolved.scenario)
    preparation = scenario.preparation
    if preparation.choices:
        preparation = replace(preparation, networks=scenario.networks, dependences=scenario.dependences)
    distribution = Distribution(resolved.damages, resolved.seed, resolved.alternatives)
    return replace(scenario, title=title, distribution=distribution, preparation=preparation)


def _placed(diagnostic: Diagnostic, resolved: Resolved, problems: Problems) -> Diagnostic:
    """The IR does not keep the places of settings. One that was overridden has none."""
    setting = _SETTING_AT_FAULT.get(diagnostic.code)
    fallback = problems.origin if setting is None else resolved.settings.get(setting)
    return replace(diagnostic, span=diagnostic.span or fallback)


@contextmanager
def collector_paused() -> Iterator[None]:
    """A large scenario makes millions of records and no garbage; searching them for cycles is slow."""
    if not gc.isenabled():  # whoever paused it, perhaps another thread, will resume it
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
