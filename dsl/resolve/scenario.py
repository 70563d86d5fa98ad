"""A scenario's statements, in any order, to the IR and its damage."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from fairmend.dsl import fields
from fairmend.dsl.damage import Damage
from fairmend.dsl.ir import Crew, Dependence, Network, Scenario
from fairmend.dsl.limits import Limits
from fairmend.dsl.names import key, show
from fairmend.dsl.resolve import values
from fairmend.dsl.resolve.damage import DamageResolver
from fairmend.dsl.resolve.library import Budget, Caller, Library
from fairmend.dsl.resolve.networks import resolve_demands, resolve_network
from fairmend.dsl.resolve.options import read_settings
from fairmend.dsl.resolve.scope import Scope, Scopes
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Block, CrewItem, Depends, Item, Option, Statement
from fairmend.dsl.validate.jobs import nobody_in

_DEFAULT_CREW = Crew("crew", 1)


class Resolved(NamedTuple):
    """A scenario whose jobs are still to be drawn from its damage."""

    scenario: Scenario
    damages: tuple[Damage, ...]
    seed: int


def resolve(
    statements: Sequence[Statement], library: Library, limits: Limits, problems: Problems
) -> Resolved:
    """All that can be resolved. What cannot is reported and left out."""
    caller = Caller(Budget(limits.generated), problems)
    _declare_networks(_blocks(statements, "NETWORK"), library, caller, problems)
    each_scope = [Scope(network, problems) for network in caller.networks.values()]
    networks = _with_demands(each_scope, _blocks(statements, "DEMANDS"), library, caller, problems)
    scopes = Scopes(each_scope, caller, problems)
    crews = _crews(_blocks(statements, "CREWS"), problems)
    resolver = DamageResolver(scopes, crews, library, caller, problems)
    damages = resolver.resolve(_blocks(statements, "DISRUPTION"))
    settings = read_settings((each for each in statements if isinstance(each, Option)), problems)
    seed = settings.pop("seed")
    dependences = _dependences(statements, scopes, caller)
    return Resolved(Scenario(networks, crews=crews, dependences=dependences, **settings), damages, seed)


def _blocks(statements: Sequence[Statement], keyword: str) -> list[Block]:
    return [block for block in statements if isinstance(block, Block) and block.keyword.type == keyword]


def _declare_networks(blocks: Sequence[Block], library: Library, caller: Caller, problems: Problems) -> None:
    for block in blocks:
        name = block.name or block.keyword
        network = resolve_network(name, block, library, caller, problems)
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


def _crews(blocks: Sequence[Block], problems: Problems) -> tuple[Crew, ...]:
    if not blocks:
        return (_DEFAULT_CREW,)
    crews: dict[str, Crew] = {}
    for item in (item for block in blocks for item in block.items if isinstance(item, CrewItem)):
        name = item.name.text if item.name else _DEFAULT_CREW.name
        size = values.read_or_report(fields.CREW_SIZE.type, "a crew's size", item.size.values, problems)
        crew = Crew(name, size, item.size.word.span)
        first = crews.setdefault(key(name), crew)
        if first is not crew:
            problems.repeated("repeated-name", f"there is already a crew {show(name)}", crew.span, first.span)
    if not crews:
        if not problems.incomplete:
            problems.add(nobody_in(blocks[0].keyword.span))
        return (_DEFAULT_CREW,)
    return tuple(crews.values())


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
