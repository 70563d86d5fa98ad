"""`network` and `demands` blocks to the IR."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from fairmend.dsl import fields
from fairmend.dsl.diagnostics import did_you_mean, warning
from fairmend.dsl.epanet.contents import read_inp
from fairmend.dsl.epanet.text import EpanetError
from fairmend.dsl.hints import writing
from fairmend.dsl.ir import Demand, Hydraulics, Link, LinkKind, Network, Node, Span
from fairmend.dsl.names import Namer, key, quote, show
from fairmend.dsl.resolve.library import Caller, Library
from fairmend.dsl.resolve.models import FileReader, resolve_model
from fairmend.dsl.resolve.options import read_options
from fairmend.dsl.resolve.scope import Scope
from fairmend.dsl.resolve.times import Timing, is_duration
from fairmend.dsl.spans import spelling
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Block, Call, Connection, Item, NodeItem, Option, Token


def resolve_network(
    name: Token, block: Block, library: Library, caller: Caller, timing: Timing, read_file: FileReader
) -> Network:
    """A network without its demands."""
    timing = replace(timing, time_in_seconds=_has_durations(block.items))
    builder = _NetworkBuilder(name, block.items, timing, read_file)
    # Nodes come before links, and generated nodes before those that add to them, wherever each stands.
    for item in block.items:
        if isinstance(item, Call):
            builder.generate(item, caller.call(item, library.networks))
    for item in block.items:
        if isinstance(item, NodeItem):
            builder.declare_nodes(item)
    network = builder.finish([item for item in block.items if isinstance(item, Connection)])
    if network.hydraulics:
        _refuse_doubtful_heights(block.items, network.hydraulics, timing.problems)
    return network


def additions(block: Block, problems: Problems) -> list[Item]:
    """The nodes and links of an `extend` block. Anything else in it is reported."""
    for item in block.items:
        if isinstance(item, Option | Call):
            span = item.word.span if isinstance(item, Option) else item.span
            problems.error(
                "bad-extend", "`extend` adds only nodes and links", span, "move this to the `network`"
            )
            problems.skipped_unknown()
    return [item for item in block.items if isinstance(item, NodeItem | Connection)]


def _refuse_doubtful_heights(items: Sequence[Item], hydraulics: Hydraulics, problems: Problems) -> None:
    """A plain `elevation` is metres, which the owner of a file in feet is unlikely to mean."""
    options = (option for item in items if isinstance(item, NodeItem) for option in item.options)
    heights = (option.values[0] for option in options if option.word.word == "elevation")
    plain = [value for value in heights if isinstance(value, Token) and value.text != "0"]
    with suppress(EpanetError):  # the checks report it
        if plain and not read_inp(hydraulics.text, hydraulics.path).metric:
            message = "`elevation` needs a unit, since the EPANET file is in feet"
            for value in plain:
                hint = writing("add `ft` or `m`", (f"{spelling(value.span)} {unit}" for unit in ("ft", "m")))
                problems.error("bad-unit", message, value.span, hint)


def _has_durations(items: Sequence[Item]) -> bool:
    """Whether any link's `time` has a unit."""
    options = (option for item in items if isinstance(item, Connection | Call) for option in item.options)
    return any(is_duration(value) for word, values in options if word.word == "time" for value in values[:1])


class _Declared:
    """The names in one namespace, with where each was declared."""

    def __init__(self, what: str, problems: Problems) -> None:
        self.tokens: dict[str, Token] = {}
        self._what = what
        self._problems = problems

    def add(self, name: Token) -> bool:
        """Take the name, or report that it is taken."""
        first = self.tokens.setdefault(key(name.text), name)
        if first is not name:
            self.clash(name, first.span)
        return first is name

    def clash(self, name: Token, first: Span | None) -> None:
        self._problems.repeated("repeated-name", f"{self._what} {show(name.text)}", name.span, first)


class _NetworkBuilder:
    def __init__(self, name: Token, items: Sequence[Item], timing: Timing, read_file: FileReader) -> None:
        problems = timing.problems
        self._name = name
        self._timing = timing
        self._problems = problems
        self._declared = _Declared(f"network {show(name.text)} already has a node or link", problems)
        self._nodes: dict[str, Node] = {}
        self._generated: Network | None = None
        settings = [item for item in items if isinstance(item, Option)]
        self._settings = read_options(settings, fields.NETWORK, problems)
        if words := self._settings.pop("model", None):
            self._settings |= resolve_model(words, read_file, problems)
        # A setting with the attribute of a link's option is the default for the links, not the network's own.
        inherited = [field.attribute for field in fields.LINK.in_ir if field.attribute in self._settings]
        self._link_defaults = {attribute: self._settings.pop(attribute) for attribute in inherited}

    def generate(self, call: Call, network: Network | None) -> None:
        options = self._link_defaults | self._options(call.options, fields.NETWORK_CALL)
        if network is None:
            self._problems.skipped_unknown()
        elif self._generated is not None:
            message = "a network can come from only one call"
            self._problems.repeated("bad-call", message, call.span, self._generated.span)
            self._problems.skipped_unknown()
        else:
            links = (Link("", e.tail, e.head, e.kind, span=call.span, **options) for e in network.links)
            self._generated = replace(network, links=tuple(links), span=call.span)
            self._nodes = {key(node.name): replace(node, span=call.span) for node in network.nodes}

    def declare_nodes(self, item: NodeItem) -> None:
        options = read_options(item.options, fields.NODE, self._problems)
        for name in item.names:
            if not self._declared.add(name):
                continue
            generated = self._nodes.get(key(name.text))
            if generated is None:
                self._nodes[key(name.text)] = Node(name.text, span=name.span, **options)
            else:
                self._nodes[key(name.text)] = replace(generated, span=name.span, **options)

    def finish(self, connections: Sequence[Connection]) -> Network:
        nodes = tuple(self._nodes.values())
        scope = Scope(Network(self._name.text, nodes, ()), self._problems)
        named = [item.name.text for item in connections if item.name]
        namer = Namer([*self._nodes, *named])
        generated = self._generated or Network("", (), ())
        links = [
            replace(link, name=namer.between(link.tail, link.kind, link.head)) for link in generated.links
        ]
        links += [link for item in connections if (link := self._link(item, scope, namer))]
        if self._generated:
            self._warn_of_strays(self._generated, links)
        network = Network(self._name.text, nodes, tuple(links), crs=generated.crs, span=self._name.span)
        return replace(network, time_in_seconds=self._timing.time_in_seconds, **self._settings)

    def _options(self, given: Sequence[Option], owner: fields.Owner) -> dict[str, Any]:
        return read_options(given, owner, self._problems, self._timing)

    def _link(self, item: Connection, scope: Scope, namer: Namer) -> Link | None:
        options = self._link_defaults | self._options(item.options, fields.LINK)
        tail = scope.node(item.tail)
        head = scope.node(item.head)
        if "valves" in options:
            options["valves"] = tuple(dict.fromkeys(filter(None, map(scope.node, options["valves"]))))
        if item.name and not self._is_free(item.name):
            return None
        if tail is None or head is None:
            self._problems.skipped([item.name] if item.name else [])
            return None
        name = item.name.text if item.name else namer.between(tail, item.arrow.text, head)
        return Link(name, tail, head, LinkKind(item.arrow.text), span=item.span, **options)

    def _is_free(self, name: Token) -> bool:
        node = self._nodes.get(key(name.text))
        if node is not None:
            self._declared.clash(name, node.span)
        return node is None and self._declared.add(name)

    def _warn_of_strays(self, generated: Network, links: Iterable[Link]) -> None:
        """A slip in the name of a generated node would otherwise make a new node in silence."""
        known = dict.fromkeys(node.name for node in generated.nodes)
        linked = {end for link in links for end in (link.tail, link.head)}
        strays = [node for node in self._nodes.values() if node.name not in known and node.name not in linked]
        for node in strays[:5]:
            message = f"the call makes no node {show(node.name)}, so this is a new node with no links"
            hint = did_you_mean(node.name, known) or "link it, or use the name of a generated node"
            self._problems.add(warning("stray-node", message, node.span, hint))


def resolve_demands(
    scope: Scope, normal: Network, items: Sequence[Item], library: Library, caller: Caller, problems: Problems
) -> tuple[Demand, ...]:
    """The demands of one network, from all of its `demands` blocks. Calls see only its `normal` part."""
    declared = _Declared(f"network {show(scope.network.name)} already has a demand", problems)
    namer = Namer(item.name.text for item in items if isinstance(item, Connection) and item.name)
    demands: list[Demand] = []
    for item in items:
        if isinstance(item, Call):
            options = read_options(item.options, fields.DEMAND, problems)
            for made in caller.call(item, library.demands, network=normal) or ():
                name = _demand_name(namer, made.source, made.sink)
                given = {"amount": made.amount, **options}
                demands.append(Demand(name, made.source, made.sink, span=item.span, **given))
        elif isinstance(item, Connection):
            demand = _demand(item, scope, namer, problems)
            if (item.name is None or declared.add(item.name)) and demand:
                demands.append(demand)
    return tuple(demands)


def _demand(item: Connection, scope: Scope, namer: Namer, problems: Problems) -> Demand | None:
    options = read_options(item.options, fields.DEMAND, problems)
    if item.arrow.text != "->":
        one_way = writing("write `->`, and a second demand for the way back", ["->"])
        problems.error("bad-demand", "a demand goes one way", item.arrow.span, one_way)
    if item.head.word == "any" and not scope.has_node(item.head.text):
        hint = f"to draw on the supply nodes write `any -> {quote(item.tail.text)}`"
        problems.error("bad-demand", "`any` can only be a demand's source", item.head.span, hint)
        return None
    is_any = item.tail.word == "any"
    source = None if is_any else scope.node(item.tail)
    sink = scope.node(item.head)
    if sink is None or (source is None and not is_any):
        return None
    name = item.name.text if item.name else _demand_name(namer, source, sink)
    return Demand(name, source, sink, span=item.span, **options)


def _demand_name(namer: Namer, source: str | None, sink: str) -> str:
    return namer.between("any" if source is None else source, "->", sink)
