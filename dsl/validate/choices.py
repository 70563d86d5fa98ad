"""Checks that each choice can do what it says, and that those which are taken leave a sound scenario."""

from collections.abc import Iterator, Sequence

from fairmend.dsl.choices import cost_of
from fairmend.dsl.diagnostics import Diagnostic, warning
from fairmend.dsl.ir import Base, Build, Choice, Damage, Element, Harden, Network, Scenario
from fairmend.dsl.names import show, show_some
from fairmend.dsl.numerals import number_text
from fairmend.dsl.validate.fragility import check_fit
from fairmend.dsl.validate.possible import check_all_jobs


def check_choices(scenario: Scenario) -> Iterator[Diagnostic]:
    choices = scenario.preparation.choices
    threats: dict[Element, list[Damage]] = {}
    for damage in scenario.distribution.damages if choices else ():
        for element in damage.exposure.elements:
            threats.setdefault(element, []).append(damage)
    seen = {sighting.element for sighting in scenario.survey}
    idle = []
    for choice in choices:
        effect = choice.effect
        if isinstance(effect, Base):
            yield from _base(choice, effect, scenario.travel_on)
        if not isinstance(effect, Harden | Build):
            continue
        damages = threats.get(effect.element, [])
        if any(damage.measure for damage in damages):
            message = f"{show(effect.element)} is a measure, so no choice can build or harden it"
            yield Diagnostic("bad-choice", message, choice.span, "take it out of `measures` or of `choices`")
        elif isinstance(effect, Harden) and effect.element not in seen:
            idle += [] if damages else [choice]
            yield from _refit(choice, effect, damages)
    if idle:
        message = f"no disruption reaches what {show_some([choice.name for choice in idle])} would harden"
        yield warning("idle-choice", message, idle[0].span, "such a choice changes nothing")


def _base(choice: Choice, effect: Base, travel_on: str | None) -> Iterator[Diagnostic]:
    if travel_on is None:
        message = "`base` changes nothing, since the crews do not travel"
        yield warning("idle-choice", message, choice.span, "add `travel on NETWORK`")
    elif effect.at.network != travel_on:
        message = f"{show(effect.at)} is not in network {show(travel_on)}, on which the crews travel"
        yield Diagnostic("bad-site", message, choice.span, "after `at`, name a node of that network")


def _refit(choice: Choice, effect: Harden, damages: Sequence[Damage]) -> Iterator[Diagnostic]:
    if effect.to is None:
        return
    fragile = [damage for damage in damages if damage.fragility]
    if damages and not fragile:
        message = f"{show(effect.element)} has no fragility for {show(effect.to.name)} to replace"
        hint = "give its damage a `fragility` and an `intensity`, or leave out `to`"
        yield Diagnostic("bad-choice", message, choice.span, hint)
    for damage in fragile:
        yield from check_fit(damage, effect.to, choice.span)


def check_taken(scenario: Scenario, must_have_plan: bool) -> Iterator[Diagnostic]:
    preparation = scenario.preparation
    if not preparation.choices:
        return
    if (cost := cost_of(scenario)) > preparation.budget:
        message = (
            f"what is taken costs {number_text(cost)}, and the budget is {number_text(preparation.budget)}"
        )
        yield warning("over-budget", message, hint="it is taken all the same")
    unbuilt = frozenset(scenario.distribution.unbuilt)
    for sighting in scenario.survey:
        if sighting.element in unbuilt and not sighting.whole:
            message = f"{show(sighting.element)} is not built, so it cannot be damaged"
            yield Diagnostic("bad-choice", message, sighting.span, "`take` the choice that builds it")
    yield from _unbuilt_supporters(scenario, unbuilt)
    if must_have_plan:
        yield from check_all_jobs(scenario)


def _unbuilt_supporters(scenario: Scenario, unbuilt: frozenset[Element]) -> Iterator[Diagnostic]:
    """With no supply, every node of a network is live. So there a bare point would pass for a live one."""
    unsupplied = {network.name for network in scenario.networks if not _has_supply(network)}
    once_supplied = {network.name for network in scenario.preparation.networks if _has_supply(network)}
    for dependence in scenario.dependences:
        for node in dependence.supporters:
            if node.network in unsupplied and (node in unbuilt or node.network in once_supplied):
                needs = f"{show(dependence.node)} depends on {show(node)}"
                message = f"{needs}, which cannot be live until a choice is taken"
                hint = f"give network {show(node.network)} a supply that needs no building"
                yield Diagnostic("bad-choice", message, dependence.span, hint)


def _has_supply(network: Network) -> bool:
    return any(node.supply > 0 for node in network.nodes)
