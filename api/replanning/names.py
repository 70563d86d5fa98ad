"""The elements that a planner's or an inspector's names stand for."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from fairmend.dsl.diagnostics import suggest
from fairmend.dsl.ir import Crew, Element, Link, LinkKind, Node, Scenario
from fairmend.dsl.names import key, show, show_some

_NUMERAL = re.compile(r"[0-9]+(\.[0-9]+)?")
_ARROW = re.compile(r" *(<->|->|--) *")
_KINDS = ("link", "node")


class Entry(NamedTuple):
    """An element as someone wrote it, and where. `kind` is `link` or `node`, if that is known."""

    name: str
    network: str | None = None
    place: str = "the order"
    kind: str | None = None


class _Named(NamedTuple):
    element: Element
    kind: str


Spellings = Callable[[Node | Link], Iterable[str]]


def _name(part: Node | Link) -> list[str]:
    return [part.name]


def _name_or_id(part: Node | Link) -> list[str]:
    """An EPANET link that has a node's ID is named `link ID`."""
    return [part.name, part.source_id or part.name.removeprefix("link ")]


def _ends(part: Node | Link) -> list[str]:
    if isinstance(part, Node):
        return []
    forward = f"{part.tail}--{part.head}"
    return [forward] if part.kind is LinkKind.ONE_WAY else [forward, f"{part.head}--{part.tail}"]


def _as_number(part: Node | Link) -> list[str]:
    """What a spreadsheet leaves of a name such as 007 or 1.10."""
    return [f"{float(name):.15g}" for name in _name_or_id(part) if _NUMERAL.fullmatch(name)]


def _in_lower_case(part: Node | Link) -> list[str]:
    return [name.casefold() for name in _name_or_id(part)]


_LOOSE = (_name_or_id, _ends, _as_number, _in_lower_case)


class Names:
    """Finds an element by its name or source ID, else by its ends, as a number, or in another case.

    `network.` may come first.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._jobs = dict.fromkeys(job.element for job in scenario.jobs)
        self._indexes: dict[Spellings, dict[str, list[_Named]]] = {}

    def damaged(self, entry: Entry) -> list[Element]:
        return [element for element in self.named(entry) if element in self._jobs]

    def named(self, entry: Entry) -> list[Element]:
        """The elements that it may mean in a plan, where a name comes before another element's ID."""
        return [each.element for each in self._find(entry, (_name, *_LOOSE))]

    def seen(self, entry: Entry) -> list[Element]:
        """The elements that it may mean to someone in the field, who cannot tell a name from an ID."""
        return [each.element for each in self._find(entry, _LOOSE)]

    def fault(self, entry: Entry, found: list[Element]) -> str:
        """Why `found` is not one element."""
        if not entry.name:
            return "the element's name is missing"
        if found:
            return f"{show(entry.name)} could be {' or '.join(map(show, found[:5]))}"
        if self.seen(entry):
            return f"{show(entry.name)} is not damaged"
        return self._unknown_network(entry) or self._elsewhere(entry) or self._unknown(entry)

    def _unknown_network(self, entry: Entry) -> str | None:
        if not entry.network or self._networks(entry.network):
            return None
        known = [network.name for network in self._scenario.networks]
        return f"there is no network {show(entry.network)}; the scenario has {show_some(known)}"

    def _elsewhere(self, entry: Entry) -> str | None:
        if others := self._find(entry._replace(kind=None), _LOOSE):
            return f"{show(entry.name)} is a {others[0].kind}, and not a {entry.kind}"
        if entry.network and (others := self._find(Entry(entry.name), _LOOSE)):
            home = show(others[0].element.network)
            return f"{show(entry.name)} is in network {home}, and not in {show(entry.network)}"
        return None

    def _unknown(self, entry: Entry) -> str:
        if " " in entry.name and self._jobs and all(self.seen(Entry(word)) for word in entry.name.split()):
            return f"put commas between the names in {show(entry.name)}"
        jobs = [".".join(job) if "." in entry.name else job.name for job in self._jobs]
        close = suggest(entry.name, jobs) or suggest(entry.name, self._index(_name))
        where = f" in network {show(entry.network)}" if entry.network else ""
        return f"there is no element {show(entry.name)}{where}" + (f"; {close}" if close else "")

    def _find(self, entry: Entry, ways: Iterable[Spellings]) -> list[_Named]:
        networks = self._networks(entry.network) if entry.network else None
        for way in ways:
            for reading in self._readings(entry):
                if found := self._spelt(reading, way, networks):
                    return found
        return []

    def _spelt(self, entry: Entry, way: Spellings, networks: list[str] | None) -> list[_Named]:
        return [
            each
            for each in self._index(way).get(
                entry.name.casefold() if way is _in_lower_case else entry.name, ()
            )
            if entry.kind in (None, each.kind)
            and entry.network in (None, each.element.network)
            and (networks is None or each.element.network in networks)
        ]

    def _readings(self, entry: Entry) -> Iterator[Entry]:
        """The whole text as a name, and then what follows a network or a kind in it."""
        for text in _forms(entry.name):
            yield Entry(text, kind=entry.kind)
            head, _, rest = text.partition(" ")
            if head in _KINDS and entry.kind in (None, head):
                yield Entry(rest, kind=head)
            for dot in re.finditer(r"\.", text):
                for network in self._networks(text[: dot.start()]):
                    yield Entry(text[dot.end() :], network, kind=entry.kind)

    def _networks(self, text: str) -> list[str]:
        names = [network.name for network in self._scenario.networks]
        forms = _forms(text)
        exact = [name for name in names if _normal(name) in forms]
        return exact or [name for name in names if _normal(name).casefold() in map(str.casefold, forms)]

    def _index(self, way: Spellings) -> dict[str, list[_Named]]:
        """Each is made when it is first needed: a city has many elements, and most names are exact."""
        if way not in self._indexes:
            index = self._indexes[way] = defaultdict(list)
            for network, kind, part in self._parts():
                named = _Named(Element(network, part.name), kind)
                for spelling in set(map(_normal, way(part))):
                    index[spelling].append(named)
        return self._indexes[way]

    def _parts(self) -> Iterator[tuple[str, str, Node | Link]]:
        for network in self._scenario.networks:
            yield from ((network.name, "node", node) for node in network.nodes)
            yield from ((network.name, "link", link) for link in network.links)
        serving = (job.element for job in self._scenario.jobs if job.serves)
        yield from ((network, "measure", Node(name)) for network, name in serving)


def crew_named(text: str, scenario: Scenario) -> Crew | None:
    """By its name, without the apostrophe that guards a formula, or else in whatever case."""
    for spelling in (text, text.removeprefix("'")):
        exact = [crew for crew in scenario.crews if key(crew.name).strip() == key(spelling)]
        loose = [crew for crew in scenario.crews if key(crew.name).casefold() == key(spelling).casefold()]
        if len(found := exact or loose) == 1:
            return found[0]
    return None


def _forms(text: str) -> list[str]:
    """The text as it stands; without the apostrophe that guards a formula in a CSV; and as a link's ends."""
    plain = _normal(text)
    return list(dict.fromkeys([plain, _normal(text.removeprefix("'")), _ARROW.sub("--", plain)]))


def _normal(name: str) -> str:
    return key(name).strip()
