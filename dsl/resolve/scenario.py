"""A scenario's statements, in any order, to the IR and its damage."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from fairmend.dsl.damage import Damage
from fairmend.dsl.diagnostics import place
from fairmend.dsl.hints import Fix, hint_to
from fairmend.dsl.ir import Dependence, Element, Fragility, Network, OneOf, Preparation, Scenario, Span
from fairmend.dsl.jobs import normal_network
from fairmend.dsl.limits import Limits
from fairmend.dsl.names import key, quote, show
from fairmend.dsl.resolve.alternatives import resolve_alternatives
from fairmend.dsl.resolve.choices import ChoiceResolver, crews_for_hire
from fairmend.dsl.resolve.crews import CrewScope, resolve_crews
from fairmend.dsl.resolve.damage import DamageResolver
from fairmend.dsl.resolve.job_options import JobReader
from fairmend.dsl.resolve.library import Budget, Caller, Library
from fairmend.dsl.resolve.measures import declare_serving, exposed_network, measured_elements
from fairmend.dsl.resolve.models import FileReader
from fairmend.dsl.resolve.networks import additions, resolve_demands, resolve_network
from fairmend.dsl.resolve.options import read_settings, read_timing
from fairmend.dsl.resolve.progress import resolve_progress
from fairmend.dsl.resolve.scope import Scope, Scopes
from fairmend.dsl.resolve.stock import StockScope
from fairmend.dsl.resolve.survey import Survey, survey_item
from fairmend.dsl.resolve.times import Timing
from fairmend.dsl.syntax.memory import NO_MEMORY, Identical, Memory
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Block, Depends, Item, Option, Statement, Token


class Resolved(NamedTuple):
    """A scenario whose jobs are still to be drawn from its damage."""

    scenario: Scenario
    damages: tuple[Damage, ...]
    seed: int
    settings: dict[str, Span]  # the place of each setting, by its first word
    alternatives: tuple[OneOf, ...] = ()
    taken: tuple[str, ...] = ()  # the choices that are still to be applied
    fragilities: tuple[Fragility, ...] = ()  # in use or not


def resolve(
    statements: Sequence[Statement],
    library: Library,
    read_file: FileReader,
    limits: Limits,
    problems: Problems,
    memory: Memory = NO_MEMORY,
    survey: Survey | None = None,
) -> Resolved:
    """All that can be resolved. What cannot is reported and left out."""
    given = [statement for statement in statements if isinstance(statement, Option)]
    timing = read_timing(given, problems)
    settings = read_settings(given, timing)
    seed = settings.pop("seed")
    budget = settings.pop("budget")
    caller = Caller(Budget(limits.generated), problems)
    _declare_networks(_extended_networks(statements, problems), library, caller, timing, read_file, memory)
    for block in _blocks(statements, "EXTEND"):
        if caller.network(block.name or block.keyword) is None:
            problems.skipped_unknown()
    if settings["travel_on"] is not None:
        settings["travel_on"] = _travel_network(given, caller)
    each_scope = [Scope(network, problems) for network in caller.networks.values()]
    scopes = Scopes(each_scope, settings["travel_on"], caller, problems)
    measures = measured_elements(_blocks(statements, "MEASURES"), scopes)
    networks = _with_demands(
        each_scope, measures, _blocks(statements, "DEMANDS"), library, caller, problems, memory
    )
    serving = declare_serving(_blocks(statements, "MEASURES"), networks, scopes, caller, problems)
    crews = resolve_crews(_blocks(statements, "CREWS"), scopes, timing, problems)
    crew_scope = CrewScope(crews, problems, crews_for_hire(_blocks(statements, "CHOICES")))
    stock = StockScope(_blocks(statements, "STOCK"), problems)
    scenario = Scenario(
        networks,
        crews=crews,
        dependences=_dependences(statements, scopes, caller),
        progress=resolve_progress(_blocks(statements, "PROGRESS"), scopes, crew_scope, timing),
        stock=stock.stock,
        **settings,
    )
    # Rows are matched to names, which a wrong scenario may lack.
    rows = [survey_item(row, problems) for row in survey(scenario)] if survey and not problems.errors else []
    caller.networks = {name: exposed_network(each, measures) for name, each in caller.networks.items()}
    jobs = JobReader(scopes, crew_scope, stock, timing)
    jobs.fragilities.declare(_blocks(statements, "FRAGILITY"), jobs.damage)
    alternatives = resolve_alternatives(statements, _blocks(statements, "DISRUPTION"), problems)
    resolver = DamageResolver(scopes, jobs, serving, library, caller, problems, alternatives)
    damages = resolver.resolve(_blocks(statements, "DISRUPTION", "SURVEY", "MEASURES"), filter(None, rows))
    chooser = ChoiceResolver(scopes, crew_scope, stock, jobs.fragilities, problems)
    preparation = Preparation(chooser.declare(_blocks(statements, "CHOICES")), budget)
    scenario = replace(scenario, survey=resolver.sightings(), preparation=preparation)
    places = {setting.word.text.lower(): setting.span for setting in reversed(given)}
    taken = chooser.taken(statements)
    return Resolved(scenario, damages, seed, places, alternatives, taken, jobs.fragilities.declared())


def _blocks(statements: Sequence[Statement], *keywords: str) -> list[Block]:
    return [block for block in statements if isinstance(block, Block) and block.keyword.type in keywords]


def _extended_networks(statements: Sequence[Statement], problems: Problems) -> list[Block]:
    """One block for each network, with the items that `extend` adds after its own."""
    blocks: dict[str, Block] = {}
    for block in _blocks(statements, "NETWORK"):
        name = key((block.name or block.keyword).text)
        first = blocks.setdefault(name, block)
        if first is not block:
            _report_repeated(block, first, problems)
            blocks[name] = max(first, block, key=lambda each: len(each.items))  # the likelier to stand alone
    for block in _blocks(statements, "EXTEND"):
        name = key((block.name or block.keyword).text)
        if name in blocks:
            blocks[name] = blocks[name]._replace(items=blocks[name].items + additions(block, problems))
    return list(blocks.values())


def _report_repeated(block: Block, first: Block, problems: Problems) -> None:
    name = block.name or block.keyword
    where = place((first.name or first.keyword).span)
    advice = f"the first is at {where}; to add to a network, write `extend {quote(name.text)}`"
    hint = hint_to(advice, Fix("extend", span=block.keyword.span))
    problems.error("repeated-name", f"there is already a network {show(name.text)}", name.span, hint)
    problems.skipped_unknown()


def _travel_network(settings: Sequence[Option], caller: Caller) -> str | None:
    name = next(setting.values[0] for setting in settings if setting.word.word == "travel")
    network = caller.network(name) if isinstance(name, Token) else None
    return network.name if network else None


def _declare_networks(
    blocks: Sequence[Block],
    library: Library,
    caller: Caller,
    timing: Timing,
    read_file: FileReader,
    memory: Memory,
) -> None:
    problems = timing.problems
    for block in blocks:
        name = block.name or block.keyword
        caller.networks[key(name.text)] = memory.recall(
            ("network", name.source.name, name.text),
            (block, timing.period),
            partial(resolve_network, name, block, library, caller, timing, read_file),
            problems,
            holds=partial(_has_current_file, read_file),
        )


def _has_current_file(read_file: FileReader, network: Network) -> bool:
    """Whether the network's EPANET file, if it has one, still has the text that was read."""
    hydraulics = network.hydraulics
    if hydraulics is None or hydraulics.span is None:
        return True
    span = hydraulics.span
    file = read_file(Token("NAME", hydraulics.path, span.source, span.start, span.end))
    return file is not None and file.text == hydraulics.text


def _with_demands(
    scopes: Sequence[Scope],
    measures: frozenset[Element],
    blocks: Sequence[Block],
    library: Library,
    caller: Caller,
    problems: Problems,
    memory: Memory,
) -> tuple[Network, ...]:
    items: dict[str, list[Item]] = {scope.network.name: [] for scope in scopes}
    for block in blocks:
        if network := caller.network(block.name or block.keyword):
            items[network.name] += block.items

    def served(scope: Scope) -> Network:
        bare = scope.network
        own = items[bare.name]
        normal = normal_network(bare, measures)
        return memory.recall(
            ("demands", bare.name),
            (Identical(bare), own, measures),
            lambda: replace(bare, demands=resolve_demands(scope, normal, own, library, caller, problems)),
            problems,
        )

    return tuple(map(served, scopes))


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
