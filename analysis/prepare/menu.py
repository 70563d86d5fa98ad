"""The choices that are still open, by number, and the sets of them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations

from scipy.cluster.hierarchy import DisjointSet

from fairmend.dsl.choices import chosen, rivals
from fairmend.dsl.ir import Base, Build, Buy, Choice, Element, Harden, Scenario

Picks = int
"""A set of choices as bits: choice `c` is in it when bit `c` is set."""

NOTHING: Picks = 0
_MOST_NEIGHBOURS = 6  # the pairs round a busier node would outnumber all the others


def members(picks: Picks) -> Iterator[Picks]:
    """Each choice of a set, as a set of its own."""
    while picks:
        lowest = picks & -picks
        yield lowest
        picks ^= lowest


def number_of(single: Picks) -> int:
    return single.bit_length() - 1


class Menu:
    """Prices are whole numbers of a small coin, so that 0.1 and 0.2 fit into 0.3."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        taken = chosen(scenario, ())
        self.choices = tuple(
            choice
            for choice in scenario.preparation.choices
            if choice not in taken and not any(rivals([*taken, choice]))
        )
        costs = [Fraction(str(choice.cost)) for choice in self.choices]
        self._spent = sum(Fraction(str(choice.cost)) for choice in taken)
        self._coins = math.lcm(*(cost.denominator for cost in costs))
        self._prices = [int(cost * self._coins) for cost in costs]
        self._bits = {choice.name: 1 << number for number, choice in enumerate(self.choices)}
        self._rivals = _rivals(self.choices)
        self.everything: Picks = (1 << len(self.choices)) - 1
        self.unseen = self.of_kind(Base, Buy)  # the screen knows nothing of trips or stock

    def picks(self, names: Iterable[str]) -> Picks:
        return sum(self._bits.get(name, NOTHING) for name in names)

    def of_kind(self, *kinds: type) -> Picks:
        return self.picks(choice.name for choice in self.choices if isinstance(choice.effect, kinds))

    def listed(self, picks: Picks) -> list[Choice]:
        return [self.choices[number_of(single)] for single in members(picks)]

    def names(self, picks: Picks) -> tuple[str, ...]:
        return tuple(choice.name for choice in self.listed(picks))

    def price(self, picks: Picks) -> int:
        return sum(self._prices[number_of(single)] for single in members(picks))

    def purse(self, budget: float) -> int:
        """What a budget leaves for the open choices. It is below 0 if too much is taken already."""
        if budget == math.inf:
            return self.price(self.everything)
        return math.floor((Fraction(str(budget)) - self._spent) * self._coins)

    def rivals(self, picks: Picks) -> Picks:
        """The choices that cannot be taken beside these."""
        found = NOTHING
        for single in members(picks):
            found |= self._rivals[number_of(single)]
        return found

    def adding(self, picks: Picks, more: Picks) -> Picks:
        """The new choices take the places of their rivals."""
        return picks & ~self.rivals(more) | more

    def allowed(self, purse: int, most: int) -> list[Picks] | None:
        """Every set that the purse pays for, or None if there are more than `most`."""
        priced = [(NOTHING, 0)]
        for number, price in enumerate(self._prices):
            priced += [
                (picks | 1 << number, spent + price)
                for picks, spent in priced
                if spent + price <= purse and not picks & self._rivals[number]
            ]
            if len(priced) > most:
                return None
        return [picks for picks, _ in priced]

    def bundles(self) -> list[Picks]:
        """Choices that may pay only together: neighbours, whatever is built in one piece, and all stock."""
        at_node = self._by_node()
        pairs = (
            one | other
            for near in at_node.values()
            if near.bit_count() <= _MOST_NEIGHBOURS
            for one, other in combinations(members(near), 2)
        )
        builds = self.of_kind(Build)
        pieces = DisjointSet(members(builds))
        for near in at_node.values():
            for one, other in combinations(members(near & builds), 2):
                pieces.merge(one, other)
        found = {*pairs, *map(sum, pieces.subsets()), self.of_kind(Buy)}
        return sorted(each for each in found if each.bit_count() > 1 and not each & self.rivals(each))

    def _by_node(self) -> dict[Element, Picks]:
        """The choices on each node, on its links, and on the nodes that it depends on."""
        preparation = self._scenario.preparation
        nodes: dict[Element, list[Element]] = defaultdict(list)
        for network in preparation.networks or self._scenario.networks:
            for link in network.links:
                ends = (Element(network.name, end) for end in (link.tail, link.head))
                nodes[Element(network.name, link.name)] += ends
        for dependence in preparation.dependences or self._scenario.dependences:
            for supporter in dependence.supporters:
                nodes[supporter].append(dependence.node)
        at_node: dict[Element, Picks] = defaultdict(int)
        for number, choice in enumerate(self.choices):
            if isinstance(choice.effect, Harden | Build):
                for node in (choice.effect.element, *nodes[choice.effect.element]):
                    at_node[node] |= 1 << number
        return at_node


def _rivals(choices: tuple[Choice, ...]) -> list[Picks]:
    """For each choice, the others that harden the same element or base the same crew."""
    groups: dict[object, Picks] = defaultdict(int)
    subjects = [_subject(choice) for choice in choices]
    for number, subject in enumerate(subjects):
        groups[subject] |= 1 << number
    return [groups[subject] & ~(1 << number) for number, subject in enumerate(subjects)]


def _subject(choice: Choice) -> object:
    effect = choice.effect
    if isinstance(effect, Harden):
        return effect.element
    return effect.crew if isinstance(effect, Base) else (choice.name,)
