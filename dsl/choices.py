"""Sets of choices: what one costs, whether it is allowed, and the scenario once it is taken.

A set always holds what the scenario has already taken, whether or not it is named again.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest

from fairmend.dsl.building import as_built
from fairmend.dsl.damage import Disasters
from fairmend.dsl.diagnostics import Diagnostic, ScenarioError, did_you_mean, error
from fairmend.dsl.futures import known_damage, redrawn
from fairmend.dsl.ir import (
    Base,
    Build,
    Buy,
    Choice,
    Crew,
    Effect,
    Element,
    Harden,
    Hire,
    Job,
    Scenario,
    Stock,
)
from fairmend.dsl.names import key, show


def chosen(scenario: Scenario, names: Iterable[str]) -> tuple[Choice, ...]:
    """The set, in the order of the scenario's choices. Raises ScenarioError for a name that it lacks."""
    choices = {key(choice.name): choice for choice in scenario.preparation.choices}
    wanted = {key(name) for name in (*scenario.preparation.taken, *names)}
    for name in sorted(wanted - choices.keys()):
        hint = did_you_mean(name, choices)
        raise ScenarioError([error("unknown-choice", f"there is no choice {show(name)}", hint=hint)])
    return tuple(choice for name, choice in choices.items() if name in wanted)


def cost_of(scenario: Scenario, names: Iterable[str] = ()) -> float:
    """The sum is of decimals, so 0.1 and 0.2 fit into a budget of 0.3."""
    return _sum(choice.cost for choice in chosen(scenario, names))


def is_allowed(scenario: Scenario, names: Iterable[str], budget: float | None = None) -> bool:
    """Whether the set is within the budget, by default the scenario's, and has no two rivals in it."""
    choices = chosen(scenario, names)
    most = scenario.preparation.budget if budget is None else budget
    return _sum(choice.cost for choice in choices) <= most and not any(rivals(choices))


def rivals(choices: Iterable[Choice]) -> Iterator[tuple[Choice, Choice]]:
    """Each choice that hardens the same element as an earlier one, or bases the same crew, after that one."""
    first: dict[Element | str, Choice] = {}
    for choice in choices:
        effect = choice.effect
        if isinstance(effect, Harden | Base):
            earlier = first.setdefault(effect.crew if isinstance(effect, Base) else effect.element, choice)
            if earlier is not choice:
                yield earlier, choice


def rivalry(earlier: Choice, choice: Choice) -> Diagnostic:
    effect = choice.effect
    assert isinstance(effect, Harden | Base)
    what = f"base {show(effect.crew)}" if isinstance(effect, Base) else f"harden {show(effect.element)}"
    message = f"{show(earlier.name)} and {show(choice.name)} both {what}"
    return Diagnostic("repeated-choice", message, choice.span, "take one of them")


def take(scenario: Scenario, names: Iterable[str]) -> Scenario:
    """The scenario with the set taken, drawn again under its seed. No other element's draw changes.

    The budget is not looked at. Raises ScenarioError for rivals.
    """
    choices = chosen(scenario, names)
    if faults := [rivalry(*pair) for pair in rivals(choices)]:
        raise ScenarioError(faults)
    before = frozenset(scenario.preparation.taken)
    effects = [choice.effect for choice in choices if choice.name not in before]
    changed = replace(
        scenario,
        crews=tuple(_crew_after(crew, effects) for crew in scenario.crews),
        stock=tuple(_stock_after(stock, effects) for stock in scenario.stock),
        distribution=replace(scenario.distribution, hardened=tuple(_hardenings(scenario, choices))),
        preparation=replace(scenario.preparation, taken=tuple(choice.name for choice in choices)),
    )
    return redrawn(as_built(changed), scenario.distribution.seed)


def touching(scenario: Scenario, seeds: Iterable[int]) -> Iterator[frozenset[str]]:
    """For each seed, the choices that may change its future, among those that are not yet taken.

    Whatever else is taken, each of the others leaves that future's best plan as it is.
    """
    taken = frozenset(scenario.preparation.taken)
    choices = [choice for choice in scenario.preparation.choices if choice.name not in taken]
    built = replace(scenario.distribution, unbuilt=())
    known = known_damage(scenario)
    plain = Disasters(built, known)
    refitted = [
        (batch, Disasters(replace(built, hardened=(*built.hardened, *batch.values())), known))
        for batch in refits(choices)
    ]
    for seed in seeds:
        jobs = {job.element: job for job in plain.jobs(seed)}
        possible = list(jobs.values())
        changing = set()
        for batch, disasters in refitted:
            others = {job.element: job for job in disasters.jobs(seed)}
            possible += others.values()
            changing |= {name for name, (at, _) in batch.items() if jobs.get(at) != others.get(at)}
        used = {use.stock for job in possible for use in job.uses}
        changing |= {each.name for each in choices if _acts(each.effect, jobs, bool(possible), used)}
        yield frozenset(changing)


def refits(choices: Sequence[Choice]) -> Iterator[dict[str, Harden]]:
    """The choices that give another fragility, by name, in batches that have an element once."""
    by_element: dict[Element, list[tuple[str, Harden]]] = {}
    for choice in choices:
        if isinstance(choice.effect, Harden) and choice.effect.to:
            by_element.setdefault(choice.effect.element, []).append((choice.name, choice.effect))
    return (dict(filter(None, batch)) for batch in zip_longest(*by_element.values()))


def _acts(effect: Effect, jobs: dict[Element, Job], has_work: bool, used: set[str]) -> bool:
    if isinstance(effect, Harden):
        return effect.to is None and effect.element in jobs
    if isinstance(effect, Buy):
        return effect.stock in used
    return has_work or isinstance(effect, Build)


def _hardenings(scenario: Scenario, choices: Sequence[Choice]) -> Iterator[Harden]:
    """What a survey saw is so, whatever was done beforehand."""
    seen = {sighting.element for sighting in scenario.survey}
    effects = (choice.effect for choice in choices)
    return (effect for effect in effects if isinstance(effect, Harden) and effect.element not in seen)


def _crew_after(crew: Crew, effects: Sequence[Effect]) -> Crew:
    for effect in effects:
        if isinstance(effect, Hire) and effect.crew == crew.name:
            crew = replace(crew, size=crew.size + effect.members)
        elif isinstance(effect, Base) and effect.crew == crew.name:
            crew = replace(crew, at=effect.at)
    return crew


def _stock_after(stock: Stock, effects: Sequence[Effect]) -> Stock:
    bought = [effect.amount for effect in effects if isinstance(effect, Buy) and effect.stock == stock.name]
    return replace(stock, amount=_sum([stock.amount, *bought])) if stock.amount < math.inf else stock


def _sum(amounts: Iterable[float]) -> float:
    return float(sum(Fraction(str(amount)) for amount in amounts))
