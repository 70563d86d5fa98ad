"""The checks of a whole scenario, and those of its objective and its networks' shape."""

import math
from collections.abc import Iterator, Set
from dataclasses import replace
from functools import partial

from fairmend.dsl.basic import basic_words, parse_basic
from fairmend.dsl.diagnostics import Diagnostic, ScenarioError, did_you_mean, error, errors_in, warning
from fairmend.dsl.hints import Action, Fix, as_percentage, hint_to, one_of
from fairmend.dsl.ir import Element, Network, Objective, Scenario
from fairmend.dsl.jobs import measure_elements
from fairmend.dsl.names import quote, show, show_some
from fairmend.dsl.places import is_geographic
from fairmend.dsl.syntax.memory import NO_MEMORY, Identical, Memory
from fairmend.dsl.validate.access import check_access
from fairmend.dsl.validate.field import check_hours, check_travel
from fairmend.dsl.validate.flows import check_demands, check_dependences, name_demands
from fairmend.dsl.validate.jobs import check_jobs, check_lasting_crews
from fairmend.dsl.validate.leaks import check_leaks
from fairmend.dsl.validate.models import check_model, check_model_in
from fairmend.dsl.validate.optional import check_horizon, check_stock
from fairmend.dsl.validate.progress import check_failures, check_progress, doubt_gone_crews
from fairmend.dsl.validate.promises import check_promises
from fairmend.dsl.validate.structure import check_structure


def validate(scenario: Scenario) -> tuple[Diagnostic, ...]:
    """The errors and warnings of a scenario, however it was made."""
    found = tuple(check_structure(scenario)) or tuple(check_meaning(scenario))
    return found if errors_in(found) else (*found, *check_recovery(scenario))


def with_objective(scenario: Scenario, words: str) -> Scenario:
    """The scenario under another objective. Raises ScenarioError if that is unknown or does not fit.

    The form of `basic` is left to `validate`, since a rival in a comparison takes either.
    """
    changed = replace(scenario, objective=parse_objective(words))
    if errors := errors_in(_check_objective(changed)):
        raise ScenarioError(errors)
    return changed


def with_basic(scenario: Scenario, words: str) -> Scenario:
    """The scenario with another level of basic service, or with `none`. Raises ScenarioError for a misfit."""
    changed = replace(scenario, basic=parse_basic(words))
    if errors := errors_in(_check_basic(changed)):
        raise ScenarioError(errors)
    return changed


def parse_objective(given: object) -> Objective:
    """The objective with these words, in any case and spacing. A caller in Python may give anything."""
    words = str(given)
    try:
        return Objective(" ".join(words.lower().split()))
    except ValueError:
        known = [objective.value for objective in Objective]
        hint = did_you_mean(words, known, str) or one_of("the objectives are", known)
        message = f"there is no objective {show(words)}"
        raise ScenarioError([error("unknown-objective", message, hint=hint)]) from None


def check_meaning(scenario: Scenario, memory: Memory = NO_MEMORY) -> Iterator[Diagnostic]:
    """The errors and warnings of a scenario whose structure is sound."""
    if not scenario.networks:
        hint = "start with one, as in `network water { node a, b; link a -- b capacity 10 }`"
        yield Diagnostic("no-network", "the scenario has no network", hint=hint)
    elif not any(network.demands for network in scenario.networks):
        first = scenario.networks[0]
        hint = f"add `demands {quote(first.name)} {{ SOURCE -> SINK amount 10 }}`"
        yield warning(
            "no-demands", "there are no demands, so every plan is as good as another", first.span, hint
        )
    measures = measure_elements(scenario)
    for network in scenario.networks:
        served = frozenset(
            job.serves.demand for job in scenario.jobs if job.serves and job.element.network == network.name
        )
        check = partial(_check_alone, network, measures, served)
        yield from memory.recall(("check", network.name), (Identical(network), measures, served), check)
        yield from check_model_in(network, scenario)
        yield from check_leaks(network, scenario)
    yield from check_jobs(scenario)
    yield from check_horizon(scenario)
    yield from check_dependences(scenario)
    yield from _check_objective(scenario)
    yield from _check_basic(scenario)
    yield from check_hours(scenario)
    yield from check_travel(scenario)


def check_variant(scenario: Scenario) -> Iterator[Diagnostic]:
    """Those checks of meaning that can fail for one of an element's possible jobs, and pass for another."""
    for network in scenario.networks:
        yield from check_model_in(network, scenario)
        yield from check_leaks(network, scenario)
    yield from check_jobs(scenario)
    yield from check_travel(scenario)


def check_recovery(scenario: Scenario) -> Iterator[Diagnostic]:
    """The checks that depend on which damage was drawn, for a scenario whose meaning is sound."""
    faults = [*check_failures(scenario), *check_progress(scenario)]
    faults = faults or [*check_promises(scenario), *check_lasting_crews(scenario), *check_stock(scenario)]
    yield from faults or [*doubt_gone_crews(scenario), *check_access(scenario)]


def _check_alone(network: Network, measures: frozenset[Element], served: Set[str]) -> list[Diagnostic]:
    return [*_check_shape(network), *check_demands(network, measures, served), *check_model(network)]


def _check_shape(network: Network) -> Iterator[Diagnostic]:
    for link in network.links:
        if link.tail == link.head:
            message = f"link {show(link.name)} joins {show(link.tail)} to itself"
            yield Diagnostic("self-link", message, link.span, "give it two different nodes, or remove it")
    if not is_geographic(network):
        return
    if astray := [
        node for node in network.nodes if node.at and (abs(node.at[0]) > 360 or abs(node.at[1]) > 90)
    ]:
        message = f"the place of {show_some([node.name for node in astray])} is not a longitude and latitude"
        yield Diagnostic("bad-point", message, astray[0].span, "put longitude first, or change the `crs`")


def _check_objective(scenario: Scenario) -> Iterator[Diagnostic]:
    serving = [network for network in scenario.networks if network.demands]
    if scenario.objective.by_share:
        for network in serving:
            if lacking := [demand for demand in network.demands if not 0 < demand.amount < math.inf]:
                message = f"`by share` needs an amount above 0 for {name_demands(lacking)}"
                hint = "a share is flow divided by `amount`: give one, or use plain `mmf`"
                yield Diagnostic("needs-amount", message, lacking[0].span, hint)
    elif scenario.objective.fair and len(serving) > 1:
        names = show_some([network.name for network in serving])
        message = f"`{scenario.objective}` compares the flows of {names}, whose units may differ"
        by_share = Fix(f"{scenario.objective} by share", Action.SET_OBJECTIVE)
        hint = f"`objective {by_share.text}` compares the part of each demand that is met"
        yield warning("mixed-units", message, serving[1].span, hint_to(hint, by_share))


def _check_basic(scenario: Scenario) -> Iterator[Diagnostic]:
    basic = scenario.basic
    objective = scenario.objective
    if basic is None or basic.by_share == objective.by_share:
        return
    given = f"`basic {basic_words(basic)}`"
    if objective.by_share:
        message = f"under `{objective}`, basic service is a per cent of the amount, and not {given}"
        hint = "write it as in `basic 50%`, or give `--basic none`"
        yield error("basic-form", message, hint=as_percentage(hint, basic_words(basic)))
    elif objective.fair:
        message = f"under `{objective}`, basic service is a flow for each user, and not {given}"
        hint = f"write it as in `basic 15`, use the objective `{objective} by share`, or give `--basic none`"
        yield Diagnostic("basic-form", message, hint=hint)
    elif lacking := [d for network in scenario.networks for d in network.demands if d.amount == math.inf]:
        message = f"{given} needs an amount for {name_demands(lacking)}"
        hint = "give one, or a flow for each user as in `basic 15`"
        yield Diagnostic("needs-amount", message, lacking[0].span, hint)
