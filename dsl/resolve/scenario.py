"""A scenario's statements, in any order, to the IR and its damage."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from fairmend.dsl.damage import Damage
from fairmend.dsl.ir import Dependence, Network, Scenario, Span
from fairmend.dsl.limits import Limits
from fairmend.dsl.names import key, show
from fairmend.dsl.resolve.crews import CrewScope, resolve_crews
from fairmend.dsl.resolve.damage import DamageResolver
from fairmend.dsl.resolve.library import Budget, Caller, Library
from fairmend.dsl.resolve.models import FileReader
from fairmend.dsl.resolve.networks import resolve_demands, resolve_network
from fairmend.dsl.resolve.options import read_settings, read_timing
from fairmend.dsl.resolve.progress import resolve_progress
from fairmend.dsl.resolve.scope import Scope, Scopes
from fairmend.dsl.resolve.times import Timing
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Block, Depends, Item, Option, Statement, Token


class Resolved(NamedTuple):
    """A scenario whose jobs are still to be drawn from its damage."""

    scenario: Scenario
    damages: tuple[Damage, ...]
    seed: int
    settings: dict[str, Span]  # the place of each setting, by its first word


def resolve(
    statements: Sequence[Statement],
    library: Library,
    read_file: FileReader,
    limits: Limits,
    problems: Problems,
) -> Resolved:
    """All that can be resolved. What cannot is reported and left out."""
    given = [statement for statement in statements if isinstance(statement, Option)]
    timing = read_timing(given, problems)
    settings = read_settings(given, timing)
    seed = settings.pop("seed")
    caller = Caller(Budget(limits.generated), problems)
    _declare_networks(_blocks(statements, "NETWORK"), library, caller, timing, read_file)
    if settings["travel_on"] is not None:
        settings["travel_on"] = _travel_network(given, caller)
    each_scope = [Scope(network, problems) for network in caller.networks.values()]
    networks = _with_demands(each_scope, _blocks(statements, "DEMANDS"), library, caller, problems)
    scopes = Scopes(each_scope, settings["travel_on"], caller, problems)
    crews = resolve_crews(_blocks(statements, "CREWS"), scopes, timing, problems)
    crew_scope = CrewScope(crews, problems)
    resolver = DamageResolver(scopes, crew_scope, library, caller, timing)
    damages = resolver.resolve(_blocks(statements, "DISRUPTION"))
    scenario = Scenario(
        networks,
        crews=crews,
        dependences=_dependences(statements, scopes, caller),
        progress=resolve_progress(_blocks(statements, "PROGRESS"), scopes, crew_scope, timing),
        **settings,
    )
    places = {setting.word.text.lower(): setting.span for setting in reversed(given)}
    return Resolved(scenario, damages, seed, places)


def _blocks(statements: Sequence[Statement], keyword: str) -> list[Block]:
    return [block for block in statements if isinstance(block, Block) and block.keyword.type == keyword]


def _travel_network(settings: Sequence[Option], caller: Caller) -> str | None:
    name = next(setting.values[0] for setting in settings if setting.word.word == "travel")
    network = caller.network(name) if isinstance(name, Token) else None
    return network.name if network else None


def _declare_networks(
    blocks: Sequence[Block], library: Library, caller: Caller, timing: Timing, read_file: FileReader
) -> None:
    problems = timing.problems
    for block in blocks:
        name = block.name or block.keyword
        network = resolve_network(name, block, library, caller, timing, read_file)
        first = caller.networks.setdefault(key(name.text), network)
        if first is not network:
            message = f"there is already a network {show(name.text)}"
            problems.repeated("repeated-name", message, name.span, first.span)
            problems.skipped_unknown()


def _with_demands(
    scopes: Sequence[Scope], blocks: Sequence[Block], library: Library, caller: Caller, problems: Problems
) -> tuple[Network, ...]:
    items: dict[str, list[Item]] = {scope.network.name: [] for scope in scopes}
    for block in blocks:
        if network := caller.network(block.name or block.keyword):
            items[network.name] += block.items
    demands = (resolve_demands(s, items[s.network.name], library, caller, problems) for s in scopes)
    return tuple(replace(scope.network, demands=own) for scope, own in zip(scopes, demands, strict=True))


def _dependences(statements: Sequence[Statement], scopes: Scopes, caller: Caller) -> tuple[Dependence, ...]:
    found: list[Dependence] = []
    for statement in statements:
        if not isinstance(statement, Depends):
            continue
        supporters = tuple(dict.fromkeys(filter(None, map(scopes.node, statement.supporters))))
        if caller.affords(len(statement.nodes), len(supporters), statement.nodes[0].span):
            nodes = [(scopes.node(reference), reference.span) for reference in statement.nodes]
            found += [Dependence(node, supporters, span) for node, span in nodes if node and supporters]
    return tuple(dict.fromkeys(found))
