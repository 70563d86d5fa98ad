"""What each name in a file stands for."""

from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from fairmend.dsl import fields
from fairmend.dsl import value_types as types
from fairmend.dsl.ir import Link, Node
from fairmend.dsl.load import Draft
from fairmend.dsl.names import key
from fairmend.dsl.resolve.library import Type
from fairmend.dsl.resolve.substitution import map_numbers
from fairmend.dsl.resolve.values import is_name
from fairmend.dsl.syntax import tree
from fairmend.dsl.syntax.tree import Token
from fairmend.editor.vocabulary import functions_in
from fairmend.stdlib.loading import standard_library


class Kind(StrEnum):
    """The namespaces."""

    NETWORK = "network"
    ELEMENT = "node or link"
    DEMAND = "demand"
    CREW = "crew"
    STOCK = "stock"
    VALUE = "value"
    FRAGILITY = "fragility"
    DISRUPTION = "disruption"
    CHOICE = "choice"


class Symbol(NamedTuple):
    """A thing with a name. Names are in the form in which they are compared."""

    kind: Kind
    name: str
    network: str = ""


class Mention(NamedTuple):
    token: Token
    symbol: Symbol
    declares: bool = False


Mentions = Iterator[Mention]


class Names:
    """The names of a scenario, and where its statements mention them."""

    def __init__(self, draft: Draft) -> None:
        self.scenario = draft.scenario
        self._statements = [statement for file in draft.files.values() for statement in file.statements]

    @cached_property
    def elements(self) -> dict[str, dict[str, Node | Link]]:
        """The nodes and links of each network, with those that calls make."""
        found: dict[str, dict[str, Node | Link]] = {}
        for network in self.scenario.networks:
            own: list[Node | Link] = [*network.nodes, *network.links]
            found[key(network.name)] = {key(element.name): element for element in own}
        return found

    @cached_property
    def values(self) -> dict[str, tree.Let]:
        return {key(each.name.text): each for each in self._statements if isinstance(each, tree.Let)}

    @cached_property
    def demands(self) -> dict[str, set[str]]:
        return {key(net.name): {key(each.name) for each in net.demands} for net in self.scenario.networks}

    @cached_property
    def serving(self) -> set[Symbol]:
        """The measures that serve a demand. They share the namespace of its network's nodes and links."""
        blocks = (each for each in self._statements if isinstance(each, tree.Block))
        items = (item for block in blocks for item in block.items if isinstance(item, tree.ServesItem))
        return {each.symbol for item in items for each in self._serves(item) if each.declares}

    def declared(self, kind: Kind) -> list[str]:
        """The names of the fragilities, the disruptions or the choices."""
        blocks = [each for each in self._statements if isinstance(each, tree.Block)]
        names = [block.name for block in blocks if block.name and block.keyword.text.lower() == kind]
        if kind is Kind.CHOICE:
            names = [
                item.name for block in blocks for item in block.items if isinstance(item, tree.ChoiceItem)
            ]
        return list(dict.fromkeys(key(name.text) for name in names))

    def owners(self, name: str) -> list[str]:
        """The networks that have a node, link or measure of this name."""
        wanted = key(name)
        return [
            network
            for network, own in self.elements.items()
            if wanted in own or (Kind.ELEMENT, wanted, network) in self.serving
        ]

    def element(self, symbol: Symbol) -> Node | Link | None:
        return self.elements.get(symbol.network, {}).get(symbol.name) if symbol.kind is Kind.ELEMENT else None

    def mentions_of(self, symbol: Symbol) -> Mentions:
        return (mention for mention in self.mentions(self._statements) if mention.symbol == symbol)

    def mentions(self, statements: Sequence[tree.Statement]) -> Mentions:
        for statement in statements:
            match statement:
                case tree.Block():
                    yield from self._block(statement)
                case tree.Option():
                    yield from self._options([statement], fields.SETTINGS)
                case tree.Depends():
                    yield from self._references([*statement.nodes, *statement.supporters])
                case tree.OneOf():
                    yield from (_mention(each.name, Kind.DISRUPTION) for each in statement.alternatives)
                case tree.Take():
                    yield from (_mention(name, Kind.CHOICE) for name in statement.names)
                case tree.Let():
                    yield _mention(statement.name, Kind.VALUE, declares=True)
        if self.values:
            yield from _uses_of_values(statements)

    def _block(self, block: tree.Block) -> Mentions:
        word = block.keyword.text.lower()
        network = key(block.name.text) if block.name else ""
        if block.name and word in ("network", "extend", "demands"):
            yield _mention(block.name, Kind.NETWORK, declares=word == "network")
        elif block.name:
            yield _mention(block.name, Kind(word), declares=True)
        yield from self._options(block.options, fields.FRAGILITY)
        for item in block.items:
            if isinstance(item, tree.Option):
                continue
            yield from self._head(item, word, network)
            owner = fields.NODE if isinstance(item, tree.NodeItem) else fields.IN_BLOCK[word]
            yield from self._options(item.options, owner, item, network)

    def _head(self, item: tree.Item, block: str, network: str) -> Mentions:
        """The mentions that come before an item's options."""
        match item:
            case tree.NodeItem():
                yield from (_mention(name, Kind.ELEMENT, network, declares=True) for name in item.names)
            case tree.Connection():
                yield from _connection(item, network, is_demand=block == "demands")
            case tree.DamageItem():
                yield from self._references(item.targets)
            case tree.ServesItem():
                yield from self._serves(item)
            case tree.StockItem():
                yield _mention(item.name, Kind.STOCK, declares=True)
            case tree.CrewItem(name=Token() as name):
                yield _mention(name, Kind.CREW, declares=True)
            case tree.ChoiceItem():
                yield from self._choice(item)
            case tree.Call():
                yield from _networks_in(item, block)

    def _choice(self, item: tree.ChoiceItem) -> Mentions:
        yield _mention(item.name, Kind.CHOICE, declares=True)
        if item.verb in ("harden", "build"):
            yield from self._references([item.target])
        else:
            kind = Kind.STOCK if item.verb == "buy" else Kind.CREW
            yield from (_mention(name, kind) for name in _names([item.target]))

    def _serves(self, item: tree.ServesItem) -> Mentions:
        if isinstance(item.demand, tree.Qualified):
            yield _mention(item.demand.network, Kind.NETWORK)
            demand = item.demand.name
            networks = [key(item.demand.network.text)]
        else:
            demand = item.demand
            networks = [network for network, own in self.demands.items() if key(demand.text) in own]
        if len(networks) == 1:
            yield _mention(demand, Kind.DEMAND, networks[0])
            yield _mention(item.name, Kind.ELEMENT, networks[0], declares=True)

    def _network_of(self, item: tree.Item | None) -> str:
        """That of the first element that a line or a hazard names."""
        for mention in self._head(item, "disruption", "") if item else ():
            return mention.symbol.network or mention.symbol.name
        return ""

    def _options(
        self,
        options: Iterable[tree.Option],
        owner: fields.Owner,
        item: tree.Item | None = None,
        network: str = "",
    ) -> Mentions:
        for word, values in options:
            field = owner.fields.get(word.text.lower())
            match field.type if field else None:
                case types.CrewNames() | types.CrewName():
                    yield from (_mention(name, Kind.CREW) for name in _names(values))
                case types.NetworkName():
                    yield from (_mention(name, Kind.NETWORK) for name in _names(values))
                case types.FragilityName():
                    yield from (_mention(name, Kind.FRAGILITY) for name in _names(values))
                case types.Uses():
                    yield from (
                        _mention(use.name, Kind.STOCK) for use in values if isinstance(use, tree.Amount)
                    )
                case types.OwnEnds():
                    yield from (_mention(name, Kind.ELEMENT, network) for name in _names(values))
                case types.OwnLinks():
                    yield from self._references(values, first_in=self._network_of(item))
                case types.Elements():
                    yield from self._references(values)
                case types.OneNode():
                    yield from self._references(values, first_in=key(self.scenario.travel_on or ""))

    def _references(self, references: Iterable[tree.Value], first_in: str = "") -> Mentions:
        for reference in references:
            parts = [reference.tail, reference.head] if isinstance(reference, tree.Ends) else [reference]
            qualified = [part for part in parts if isinstance(part, tree.Qualified)]
            for part in qualified:
                yield _mention(part.network, Kind.NETWORK)
                yield _mention(part.name, Kind.ELEMENT, key(part.network.text))
            if bare := _names(parts):
                network = key(qualified[0].network.text) if qualified else self._owner(bare[0], first_in)
                yield from (_mention(name, Kind.ELEMENT, network) for name in bare if network is not None)

    def _owner(self, name: Token, first_in: str) -> str | None:
        owners = list(self.elements) if len(self.elements) == 1 else self.owners(name.text)
        if first_in in owners:
            return first_in
        return owners[0] if len(owners) == 1 else None


def _uses_of_values(statements: Sequence[tree.Statement]) -> Mentions:
    numbers = [statement.value for statement in statements if isinstance(statement, tree.Let)]

    def note(number: tree.Scalar) -> tree.Scalar:
        numbers.append(number)
        return number

    map_numbers(statements, standard_library(), note)
    tokens = (number.number if isinstance(number, tree.Measure) else number for number in numbers)
    return (_mention(token, Kind.VALUE) for token in tokens if is_name(token))


def _networks_in(call: tree.Call, block: str) -> Mentions:
    function = functions_in(block).get(call.function.text.lower())
    required = function.required if function else {}
    unlabelled = iter(required)
    for label, value in call.arguments:
        if required.get(label.text.lower() if label else next(unlabelled, "")) is Type.NETWORK:
            yield from (_mention(name, Kind.NETWORK) for name in _names([value]))


def _connection(item: tree.Connection, network: str, is_demand: bool) -> Mentions:
    if item.name:
        yield _mention(item.name, Kind.DEMAND if is_demand else Kind.ELEMENT, network, declares=True)
    if not (is_demand and item.tail.word == "any"):
        yield _mention(item.tail, Kind.ELEMENT, network)
    yield _mention(item.head, Kind.ELEMENT, network)


def _names(values: Iterable[tree.Value]) -> list[Token]:
    return [value for value in values if isinstance(value, Token) and value.type == "NAME"]


def _mention(name: Token, kind: Kind, network: str = "", declares: bool = False) -> Mention:
    return Mention(name, Symbol(kind, key(name.text), network), declares)
