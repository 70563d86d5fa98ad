"""From the user's words for levels, crews and objectives to a checked design."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import chain, product

from fairmend.analysis.compare.objectives import fairest
from fairmend.analysis.study.design import Design, Staffing, StudyError, staffed
from fairmend.dsl.diagnostics import ScenarioError, errors_in, suggest
from fairmend.dsl.futures import possible_jobs, redrawn
from fairmend.dsl.ir import Objective, Scenario
from fairmend.dsl.limits import MAX_CREW_SIZE, MAX_SEED
from fairmend.dsl.load import Reading
from fairmend.dsl.names import key, show, show_some
from fairmend.dsl.validate.jobs import check_jobs, check_lasting_crews
from fairmend.dsl.validate.optional import check_stock
from fairmend.dsl.validate.scenario import check_recovery, with_objective

MAX_DRAWS = 1_000_000
MAX_CASES = 1_000

_LEVEL = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)\s*(%?)")


class ChoiceError(StudyError):
    """The value of one of a study's options is wrong."""

    def __init__(self, option: str, cause: str) -> None:
        super().__init__(f"{option}: {cause}")
        self.option = option
        self.cause = cause


def design_study(
    reading: Reading,
    *,
    draws: int,
    seed: int | None = None,
    levels: Sequence[str] = (),
    crews: Sequence[str] = (),
    objectives: Sequence[str] = (),
    time_limit: float = 60.0,
) -> Design:
    """A design none of whose runs can be a wrong scenario. Damage that is certain is drawn once."""
    scenario = reading.scenario
    first_seed = scenario.distribution.seed if seed is None else seed
    if not 1 <= draws <= MAX_DRAWS:
        raise ChoiceError("draws", f"give a number from 1 to {MAX_DRAWS:,}")
    if not 0 <= first_seed <= MAX_SEED - draws + 1:
        raise ChoiceError("seed", f"the seeds of all draws must be from 0 to {MAX_SEED:,}")
    factors = _levels(scenario, levels), _staffings(scenario, crews), _objectives(scenario, objectives)
    _check_count("levels" if levels else "crews", math.prod(map(len, factors)))
    _check_staffings(scenario, factors[1])
    design = Design(
        reading, draws if scenario.distribution.is_random else 1, first_seed, *factors, time_limit
    )
    if scenario.stock or any(crew.until is not None for crew in scenario.crews):
        _check_draws(design)
    return design


def _check_draws(design: Design) -> None:
    """Leaving out the draws that have no plan would leave out the worst disasters, so there may be none."""
    for draw, level in product(range(1, design.draws + 1), design.levels):
        drawn = design.reading.draw(design.seed(draw), level)
        if fault := next(chain(check_stock(drawn), check_lasting_crews(drawn)), None):
            where = f"with seed {design.seed(draw)}" + (
                "" if level is None else f" at {100 * level:g}% damage"
            )
            raise ScenarioError([replace(fault, message=f"{where}, {fault.message}")])


def _check_count(option: str, cases: int) -> None:
    if cases > MAX_CASES:
        cause = f"there would be {cases:,} combinations to solve for each draw; the limit is {MAX_CASES:,}"
        raise ChoiceError(option, cause)


def _levels(scenario: Scenario, given: Sequence[str]) -> tuple[float | None, ...]:
    levels = sorted({_level(word.strip()) for words in given for word in words.split(",")})
    if levels:
        redrawn(scenario, 1, levels[0])  # raises if there is nothing for a level to set
    return tuple(levels) or (None,)


def _level(word: str) -> float:
    match = _LEVEL.fullmatch(word)
    if match and (level := Decimal(match[1]) / (100 if match[2] else 1)) <= 1:
        return float(level)
    raise ChoiceError("levels", f"{show(word)} is no level from 0% to 100%; write 10%,30% or 0.1,0.3")


def _objectives(scenario: Scenario, given: Sequence[str]) -> tuple[Objective, ...]:
    """By default a fair objective comes first, and maximum flow is there to give the price of fairness."""
    own = scenario.objective
    fair = fairest(scenario)
    chosen = [words for each in given for words in each.split(",")]
    chosen = chosen or [own if own.fair else fair, fair, Objective.MAXFLOW]
    return tuple(dict.fromkeys(with_objective(scenario, words).objective for words in chosen))


def _staffings(scenario: Scenario, given: Sequence[str]) -> tuple[Staffing, ...]:
    """By default the file's crews, and those with one more member of each kind in turn."""
    own = tuple(crew.size for crew in scenario.crews)
    if not given:
        return own, *((*own[:kind], size + 1, *own[kind + 1 :]) for kind, size in enumerate(own))
    sizes: list[set[int]] = [set() for _ in own]
    for words in given:
        name, equals, numbers = words.rpartition("=")
        sizes[_kind(scenario, name if equals else None)] |= {_size(n.strip()) for n in numbers.split(",")}
    choices = [sorted(chosen) or [size] for chosen, size in zip(sizes, own, strict=True)]
    _check_count("crews", math.prod(map(len, choices)))
    return tuple(product(*choices))


def _kind(scenario: Scenario, name: str | None) -> int:
    names = [crew.name for crew in scenario.crews]
    if name is None:
        if len(names) > 1:
            raise ChoiceError("crews", f"say which of {show_some(names)} is meant, as in {names[0]}=1,2")
        return 0
    keys = [key(known) for known in names]
    for spelling in (key(name), key(name.strip())):
        if spelling in keys:
            return keys.index(spelling)
    hint = suggest(name, names) or f"the scenario has {show_some(names)}"
    raise ChoiceError("crews", f"there is no crew {show(name)}; {hint}")


def _size(word: str) -> int:
    if re.fullmatch(r"[0-9]{1,9}", word) and int(word) <= MAX_CREW_SIZE:
        return int(word)
    raise ChoiceError("crews", f"{show(word)} is no size from 0 to {MAX_CREW_SIZE:,}; write 1,2,3")


def _check_staffings(scenario: Scenario, staffings: Sequence[Staffing]) -> None:
    worst = replace(scenario, jobs=possible_jobs(scenario))
    for sizes in staffings:
        if 0 in sizes and _leaves_jobs(staffed(worst, sizes)):
            empty = [crew.name for crew, size in zip(worst.crews, sizes, strict=True) if not size]
            raise ChoiceError("crews", f"with no one in {show_some(empty)}, some repairs could never be done")
        if scenario.progress and (errors := errors_in(check_recovery(staffed(scenario, sizes)))):
            raise ChoiceError("crews", f"these sizes do not fit `progress`: {errors[0].message}")


def _leaves_jobs(scenario: Scenario) -> bool:
    return any(check_jobs(scenario)) or any(check_lasting_crews(scenario))
