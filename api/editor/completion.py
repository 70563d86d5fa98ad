"""The keywords, options and names that fit at the cursor."""

from collections.abc import Iterator
from pathlib import Path

from fairmend.dsl import fields
from fairmend.dsl import value_types as types
from fairmend.dsl.calendar import SECONDS_IN, WEEKDAYS
from fairmend.dsl.fields import Field, Owner
from fairmend.dsl.ir import Model, Node, Objective
from fairmend.dsl.names import key, quote, quote_text
from fairmend.dsl.resolve.library import Type
from fairmend.dsl.resolve.substitution import NUMERIC_FIELDS
from fairmend.dsl.spans import spelling
from fairmend.dsl.syntax.keywords import NETWORK_WORDS, STATEMENT_WORDS
from fairmend.dsl.syntax.tree import Token
from fairmend.dsl.units import AREAS, LENGTHS
from fairmend.editor import vocabulary
from fairmend.editor.cursor import Cursor
from fairmend.editor.offers import Offer, Offers, continuations, keyword, keywords, option, starters
from fairmend.editor.symbols import Kind
from fairmend.editor.workspace import View
from fairmend.stdlib.loading import standard_library

_JOINERS = ("_COMMA", "_COLON", "_DOT", "ARROW")
_VALVES = fields.LINK.fields["valves"]


def completions(view: View, cursor: Cursor) -> list[Offer]:
    """The offers that hold what has been typed, and first those that start with it."""
    typed = key(cursor.typed).strip('"').casefold()
    fitting = [offer for offer in offers(view, cursor) if typed in offer.text.casefold()]
    return sorted(fitting, key=lambda offer: not offer.text.lstrip('"').casefold().startswith(typed))


def offers(view: View, cursor: Cursor) -> Offers:
    """All that fits in the place of the cursor's word."""
    place = _Place(view, cursor)
    return place.in_block() if cursor.block else place.outside_blocks()


class _Place:
    def __init__(self, view: View, cursor: Cursor) -> None:
        self._view = view
        self._names = view.names
        self._cursor = cursor
        self._before = cursor.before
        self._block = cursor.block_word
        self._first = cursor.before[0].word if cursor.before else None
        self._last = cursor.before[-1].type if cursor.before else None

    def outside_blocks(self) -> Offers:
        if not self._before:
            return starters(STATEMENT_WORDS, fields.SETTINGS)
        is_second = len(self._before) == 1
        match self._first:
            case "include" if is_second:
                return self._files()
            case "demands" | "extend" if is_second:
                return self._networks()
            case "crews":
                return self._values() if is_second else self._options(fields.CREW)
            case "let":
                if self._last == "_EQUALS":
                    return [*self._values(), *keywords(["unlimited"])]
                return keywords(SECONDS_IN if self._last == "NUMBER" else ())
            case "depends":
                return self._dependence()
            case "fragility":
                return () if is_second else self._options(fields.FRAGILITY)
            case "take" | "one":
                return self._listing()
        return self._setting(fields.SETTINGS)

    def in_block(self) -> Offers:
        if len(self._before) > 1 and self._before[1].type == "_LEFT":
            return self._call()
        if self._block in vocabulary.NETWORK_BLOCKS:
            return self._network_item()
        if self._block == "choices":
            return self._choice()
        if self._block == "fragility":
            return self._state()
        if self._block == "stock":
            return self._of_type(fields.STOCK_AMOUNT) if self._last == "_COLON" else ()
        if self._block == "measures" and len(self._before) > 1 and self._before[1].type == "_COLON":
            return self._serving()
        return self._line()

    def _line(self) -> Offers:
        """Of a block whose items are some names and then options."""
        if self._block == "progress" and not self._before:
            return [*self._references(), keyword("isolate")]
        if self._block == "progress" and self._first == "isolate" and self._is_an_isolation():
            self._before = self._before[1:]
            self._last = self._last if self._before else None
        owner = fields.IN_BLOCK[self._block]
        if self._before and (self._last not in _JOINERS or self._given(owner)):
            return self._options(owner)
        calls = [] if self._before else self._functions()
        if self._block == "crews":
            return self._values() if self._before else ()
        if self._block == "demands":
            source = [] if self._last == "ARROW" else [Offer("any", "keyword", "the nodes that have supply")]
            return [*source, *self._own_nodes(), *calls]
        return [*self._references(), *calls]

    def _listing(self) -> Offers:
        """In `take wall, north` and `one of quake 20%, flood 80%`."""
        if self._first == "take":
            return self._declared(Kind.CHOICE) if len(self._before) == 1 or self._last == "_COMMA" else ()
        if len(self._before) == 1:
            return keywords(["of"])
        wants_name = len(self._before) == 2 or self._last == "_COMMA"
        return self._declared(Kind.DISRUPTION) if wants_name else self._values()

    def _state(self) -> Offers:
        if len(self._before) < 2:
            return ()
        self._before = [self._before[0], *self._before[2:]]  # its name then stands as an element would
        self._last = self._before[-1].type
        return self._options(fields.STATE)

    def _choice(self) -> Offers:
        if len(self._before) < 3:
            return map(keyword, fields.CHOICES) if self._last == "_COLON" else ()
        verb = self._before[2].word or ""
        if verb not in fields.CHOICES:
            return ()
        owner = fields.CHOICES[verb]
        self._before = self._before[3:]
        if self._before and (self._last not in _JOINERS or self._given(owner)):
            return self._options(owner)
        if verb in ("harden", "build"):
            return self._references()
        return self._of_type(fields.DAMAGE.fields["uses" if verb == "buy" else "by"])

    def _declared(self, kind: Kind) -> list[Offer]:
        return [Offer(quote(name), "value", kind) for name in self._names.declared(kind)]

    def _is_an_isolation(self) -> bool:
        """Whether the `isolate` that begins this line is the keyword."""
        following = self._before[1:2]
        if following:
            return following[0].type == "NAME" and following[0].word not in fields.PROGRESS.fields
        return not self._names.owners("isolate")

    def _serving(self) -> Offers:
        """After the colon of `tanker: serves water.clinic 5`."""
        rest = self._before[3:]
        if len(self._before) == 2:
            return [keyword("serves")]
        if not rest or (len(rest) == 2 and self._last == "_DOT"):
            return self._demands(_qualifier(self._before))
        if len(rest) == 1 or (len(rest) == 3 and rest[1].type == "_DOT"):
            return self._values()
        self._before = rest
        return self._options(fields.MEASURE)

    def _demands(self, qualifier: Token | None) -> Iterator[Offer]:
        demands = self._names.demands
        for network, own in demands.items():
            if qualifier is None or key(qualifier.text) == network:
                for name in sorted(own):
                    is_shared = qualifier is None and sum(name in each for each in demands.values()) > 1
                    prefix = f"{quote(network)}." if is_shared else ""
                    yield Offer(prefix + quote(name), "demand", f"demand of {network}")

    def _network_item(self) -> Offers:
        if not self._before and self._block == "extend":
            return starters(("node", "link"), fields.NETWORK)
        if not self._before:
            return [*starters(NETWORK_WORDS, fields.NETWORK), *self._functions()]
        wants_name = len(self._before) == 1 or self._last in _JOINERS
        if self._first == "node":
            return () if wants_name else self._options(fields.NODE)
        if self._first == "link":
            wants_node = wants_name or self._given(fields.LINK)[-1:] == [(len(self._before) - 1, _VALVES)]
            return self._own_nodes() if wants_node else self._options(fields.LINK)
        return self._setting(fields.NETWORK)

    def _dependence(self) -> Offers:
        words = [token.word for token in self._before]
        if len(words) == 1 or self._last in _JOINERS or words[-1] == "on":
            return self._references(only_nodes=True)
        return keywords([] if "on" in words else ["on"])

    def _call(self) -> Offers:
        if any(token.type == "RIGHT" for token in self._before):
            owner = fields.IN_BLOCK[self._block]
            return self._options(fields.NETWORK_CALL if owner is fields.LINK else owner)
        function = vocabulary.functions_in(self._block).get(self._first or "")
        if function is None or self._last not in ("_LEFT", "_COMMA", "_COLON"):
            return ()
        if self._last == "_LEFT" and next(iter(function.required.values()), None) is Type.NETWORK:
            return self._networks()
        labels = [] if self._last == "_COLON" else [*function.required, *function.optional]
        return [*self._values(), *(Offer(f"{label}:", "option", function.example) for label in labels)]

    def _setting(self, owner: Owner) -> Offers:
        field = owner.fields.get(self._first or "")
        if field is None:
            return ()
        words = [token.text.lower() for token in self._before]
        if field.type is types.OBJECTIVE_WORDS:
            return continuations(words[1:], Objective)
        if field.type is types.MODEL_WORDS:
            return self._model(words[1:])
        if words == field.word.split():
            return self._of_type(field)
        return [*continuations(words, [field.word]), *self._after_value(field)]

    def _model(self, words: list[str]) -> Offers:
        if words[:1] != [Model.HYDRAULIC]:
            return continuations(words, Model)
        if len(words) == 1:
            return self._neighbours(".inp")
        return keywords(["pressure"]) if len(words) == 2 else self._values()

    def _given(self, owner: Owner) -> list[tuple[int, Field]]:
        """The options so far, with their places. Such a word is a name wherever a name is wanted."""
        given: list[tuple[int, Field]] = []
        wants_name = True
        has_keyword = self._first in ("crews", "fragility", "node", "link")
        skipped = self._block in ("", *vocabulary.NETWORK_BLOCKS) and has_keyword
        for index, token in list(enumerate(self._before))[skipped:]:
            field = None if wants_name else owner.fields.get(token.word or "")
            if field:
                given.append((index, field))
            wants_name = bool(field and field.type is not types.FLAG) or token.type in _JOINERS
        return given

    def _options(self, owner: Owner) -> Offers:
        if self._lacks_arrow(owner):
            return keywords(["->"] if owner is fields.DEMAND else ["--", "->", "<->"])
        given = self._given(owner)
        taken = [field for _, field in given]
        others = [option(field) for field in owner.fields.values() if field not in taken]
        if not given:
            return others
        index, field = given[-1]
        if field.type is types.FLAG:
            return others
        if index == len(self._before) - 1 or self._last in _JOINERS or self._before[-1].word == "to":
            return self._of_type(field)
        return [*others, *self._after_value(field)]

    def _lacks_arrow(self, owner: Owner) -> bool:
        connects = owner in (fields.LINK, fields.DEMAND)
        return connects and not any(token.type in ("ARROW", "RIGHT") for token in self._before)

    def _after_value(self, field: Field) -> Offers:
        if self._last != "NUMBER":
            return ()
        if isinstance(field.type, types.Size | types.Hole):
            return keywords(LENGTHS if isinstance(field.type, types.Size) else AREAS)
        return keywords(SECONDS_IN if isinstance(field.type, vocabulary.TIMED) else ())

    def _of_type(self, field: Field) -> Offers:
        match field.type:
            case types.CrewNames() | types.CrewName():
                return [Offer(quote(crew.name), "crew", "crew") for crew in self._names.scenario.crews]
            case types.NetworkName():
                return self._networks()
            case types.FragilityName():
                return self._declared(Kind.FRAGILITY)
            case types.Uses():
                return [Offer(quote(stock.name), "stock", "stock") for stock in self._names.scenario.stock]
            case types.Weekdays():
                return keywords(WEEKDAYS)
            case types.Label():
                areas = {each.area for net in self._names.scenario.networks for each in net.demands}
                return [Offer(quote(area), "value", "area") for area in sorted(filter(None, areas))]
            case types.Elements():
                return self._references()
            case types.OneNode():
                return self._sites()
            case types.Quantity(unlimited=True):
                return [*self._values(), *keywords(["unlimited"])]
        return self._values() if isinstance(field.type, NUMERIC_FIELDS) else ()

    def _sites(self) -> Offers:
        roads = self._names.scenario.travel_on
        if roads is None or self._last == "_DOT":
            return self._references(only_nodes=True)
        return self._elements(key(roads), only_nodes=True)

    def _references(self, only_nodes: bool = False) -> Iterator[Offer]:
        """A name comes with its network only where it needs it."""
        only_nodes = only_nodes or any(token.type == "ARROW" for token in self._before[-1:])
        if self._last == "ARROW" and (network := _qualifier(self._before[:-2])):
            yield from self._elements(key(network.text), only_nodes)
            return
        if network := _qualifier(self._before):
            yield from self._elements(key(network.text), only_nodes)
            return
        yield from self._networks()
        for name in self._names.elements:
            yield from self._elements(name, only_nodes, qualify=True)

    def _own_nodes(self) -> Offers:
        name = self._cursor.block and self._cursor.block.name
        return self._elements(key(name.text), only_nodes=True) if name else ()

    def _elements(self, network: str, only_nodes: bool, qualify: bool = False) -> Iterator[Offer]:
        for name, element in self._names.elements.get(network, {}).items():
            prefix = f"{quote(network)}." if qualify and len(self._names.owners(name)) > 1 else ""
            if isinstance(element, Node):
                yield Offer(prefix + quote(name), "node", f"node of {network}")
            elif not only_nodes:
                ends = f"{quote(element.tail)} {element.kind} {quote(element.head)}"
                is_named = not name.startswith(f"{element.tail}{element.kind}{element.head}")
                if is_named:
                    yield Offer(prefix + quote(name), "link", f"link of {network}: {ends}")
                else:
                    yield Offer(f"{quote(network)}.{ends}" if qualify else ends, "link", f"link of {network}")
        for _, name, own in () if only_nodes else sorted(self._names.serving):
            if own == network:
                prefix = f"{quote(network)}." if qualify and len(self._names.owners(name)) > 1 else ""
                yield Offer(prefix + quote(name), "node", f"measure of {network}")

    def _networks(self) -> list[Offer]:
        return [Offer(quote(name), "network", "network") for name in self._names.elements]

    def _values(self) -> list[Offer]:
        return [
            Offer(quote(name), "value", spelling(let.value.span)) for name, let in self._names.values.items()
        ]

    def _functions(self) -> list[Offer]:
        functions = vocabulary.functions_in(self._block).items()
        return [
            Offer(name, "function", each.example, vocabulary.code(each.example)) for name, each in functions
        ]

    def _files(self) -> list[Offer]:
        modules = [Offer(quote_text(f"stdlib:{name}"), "file") for name in sorted(standard_library().modules)]
        return [*self._neighbours(".mend"), *modules]

    def _neighbours(self, suffix: str) -> list[Offer]:
        """The files and folders in the folder that has been typed so far."""
        own = Path(self._view.path)
        folder = "".join(self._cursor.typed.strip('"').rpartition("/")[:2])
        try:
            paths = sorted(path for path in (own.parent / folder).iterdir() if path.name[0] != ".")
            names = [path.name for path in paths if path.suffix.lower() == suffix and path != own]
            names += [f"{path.name}/" for path in paths if path.is_dir()]
        except (OSError, ValueError):
            return []
        return [Offer(quote_text(folder + name), "file") for name in names]


def _qualifier(before: list[Token]) -> Token | None:
    return before[-2] if len(before) > 1 and before[-1].type == "_DOT" else None
