"""Finds the nodes and links that a scenario's names refer to, and reports those that it cannot."""

from collections.abc import Sequence
from functools import cached_property

from fairmend.dsl.hints import Action, Fix, Hint, hint_to, writing
from fairmend.dsl.ir import Element, Link, LinkKind, Network
from fairmend.dsl.names import key, quote, show, show_some
from fairmend.dsl.resolve.library import Caller
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Ends, Qualified, Reference, Token

_MOST_NAMED = 5


class Scope:
    """The names of one network. Each look-up gives the name as it was declared."""

    def __init__(self, network: Network, problems: Problems) -> None:
        self.network = network
        self._problems = problems
        self._nodes = {key(node.name): node.name for node in network.nodes}

    @cached_property
    def names(self) -> dict[str, str]:
        """Nodes, links and the measures that serve a demand, by key."""
        return self._nodes | {key(link.name): link.name for link in self.network.links}

    @cached_property
    def _between(self) -> dict[frozenset[str], list[Link]]:
        between: dict[frozenset[str], list[Link]] = {}
        for link in self.network.links:
            between.setdefault(frozenset((link.tail, link.head)), []).append(link)
        return between

    def has_node(self, name: str) -> bool:
        return key(name) in self._nodes

    def node(self, name: Token) -> str | None:
        found = self._nodes.get(key(name.text))
        if found is not None:
            return found
        message = f"network {show(self.network.name)} has no node {show(name.text)}"
        if key(name.text) in self.names:
            self._problems.error("unknown-node", message, name.span, "this is a link: name one of its ends")
        else:
            node = f"node {quote(name.text)}"
            hint = hint_to(f"declare it with {show(node)}", Fix(node, Action.DECLARE_NODE))
            self._problems.unknown("unknown-node", message, name, self._nodes.values(), hint)
        return None

    def element(self, name: Token) -> str | None:
        found = self.names.get(key(name.text))
        if found is None:
            message = f"network {show(self.network.name)} has no node or link {show(name.text)}"
            hint = "name a node, a link, or a link's ends as in `a -- b`"
            self._problems.unknown("unknown-element", message, name, self.names.values(), hint)
        return found

    def link_between(self, tail: str, head: str, ends: Ends) -> str | None:
        """The one link with these ends. The arrow only has to tell parallel links apart."""
        links = self._between.get(frozenset((tail, head)), [])
        arrow = LinkKind(ends.arrow.text)
        fitting = links
        if arrow is LinkKind.ONE_WAY:
            fitting = [link for link in links if link.kind is not arrow or link.tail == tail]
        fitting = [link for link in fitting if link.kind is arrow] or fitting
        if len(fitting) == 1:
            return fitting[0].name
        pair = f"{show(tail)} to {show(head)}"
        if fitting:
            message = f"{len(fitting)} links join {pair}"
            self._problems.error("ambiguous-name", message, ends.span, _naming(fitting, ends))
        elif links or not self._problems.incomplete:
            hint = f"{show(links[0].name)} runs the other way" if links else "name the two ends of one link"
            self._problems.error("unknown-element", f"no link goes from {pair}", ends.span, hint)
        return None


class Scopes:
    """The names of all networks. A name needs its network in front only where several have it."""

    def __init__(
        self, scopes: Sequence[Scope], travel_on: str | None, caller: Caller, problems: Problems
    ) -> None:
        self._scopes = {scope.network.name: scope for scope in scopes}
        self._travel_on = travel_on
        self._caller = caller
        self._problems = problems

    @cached_property
    def _owners(self) -> dict[str, list[Scope]]:
        owners: dict[str, list[Scope]] = {}
        for scope in self._scopes.values():
            for name in scope.names:
                owners.setdefault(name, []).append(scope)
        return owners

    def declare(self, network: str, name: Token) -> Element | None:
        """Take a name for a measure that is no node or link, or report that it is taken."""
        scope = self._scopes[network]
        if key(name.text) in scope.names:
            message = f"network {show(network)} already has a node, link or measure {show(name.text)}"
            self._problems.error("repeated-name", message, name.span, "choose another name")
            return None
        self._owners.setdefault(key(name.text), []).append(scope)
        scope.names[key(name.text)] = name.text
        return Element(network, name.text)

    def element_near(self, reference: Reference, network: str | None) -> Element | None:
        """A bare name is first looked for in this network."""
        if network is not None and isinstance(reference, Token):
            name = self._scopes[network].names.get(key(reference.text))
            if name is not None:
                return Element(network, name)
        return self.element(reference)

    def element(self, reference: Reference) -> Element | None:
        if isinstance(reference, Ends):
            return self._link(reference)
        scope = self._scope_of(reference)
        name = scope.element(_name(reference)) if scope else None
        return None if scope is None or name is None else Element(scope.network.name, name)

    def node(self, reference: Reference) -> Element | None:
        if isinstance(reference, Ends):
            self._problems.error("unknown-node", "a node must stand here", reference.span, "this is a link")
            return None
        scope = self._scope_of(reference)
        name = scope.node(_name(reference)) if scope else None
        return None if scope is None or name is None else Element(scope.network.name, name)

    def site(self, reference: Reference | None) -> Element | None:
        """The node of an `at`. A bare name is first looked for in the network that is travelled on."""
        roads = None if self._travel_on is None else self._scopes[self._travel_on]
        if roads and isinstance(reference, Token) and roads.has_node(reference.text):
            return Element(roads.network.name, roads.node(reference) or reference.text)
        site = None if reference is None else self.node(reference)
        if site is None:
            self._problems.skipped([])
        return site

    def _link(self, ends: Ends) -> Element | None:
        qualified = [end for end in (ends.tail, ends.head) if isinstance(end, Qualified)]
        if len({key(end.network.text) for end in qualified}) > 1:
            hint = "both ends must be in one network"
            self._problems.error("unknown-element", "no link joins two networks", ends.span, hint)
            return None
        scope = self._scope_of(qualified[0] if qualified else ends.tail)
        if scope is None:
            return None
        tail = scope.node(_name(ends.tail))
        head = scope.node(_name(ends.head))
        name = None if tail is None or head is None else scope.link_between(tail, head, ends)
        return None if name is None else Element(scope.network.name, name)

    def _scope_of(self, reference: Token | Qualified) -> Scope | None:
        if isinstance(reference, Qualified):
            network = self._caller.network(reference.network)
            return self._scopes[network.name] if network else None
        if len(self._scopes) == 1:
            return next(iter(self._scopes.values()))
        owners = self._owners.get(key(reference.text), [])
        if len(owners) == 1:
            return owners[0]
        name = show(reference.text)
        if owners:
            qualified = f"{quote(owners[0].network.name)}.{quote(reference.text)}"
            hint = writing(f"say which, as in `{qualified}`", [qualified])
            self._problems.error(
                "ambiguous-name", f"{len(owners)} networks have {name}", reference.span, hint
            )
        else:
            message = f"no network has a node or link {name}"
            self._problems.unknown("unknown-element", message, reference, self._owners, "declare it first")
        return None


def _naming(links: Sequence[Link], ends: Ends) -> Hint:
    names = [link.name for link in links]
    network = f"{quote(ends.tail.network.text)}." if isinstance(ends.tail, Qualified) else ""
    spellings = [network + quote(name) for name in names[:_MOST_NAMED]]
    return writing(f"name one of {show_some(names, _MOST_NAMED)}", spellings)


def _name(reference: Token | Qualified) -> Token:
    return reference.name if isinstance(reference, Qualified) else reference
