"""The usual rules for what to harden: what a planner would do without planning any future."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from fairmend.analysis.prepare.inquiry import Inquiry
from fairmend.analysis.prepare.menu import NOTHING, Menu, Picks, members
from fairmend.analysis.prepare.screen import Screen
from fairmend.dsl.damage import Disasters
from fairmend.dsl.ir import Element, Harden

LIKELIEST = "the likeliest to fail"
MOST_USERS = "the most users for the cost"
MOST_FLOW = "the best for total flow"

_LEAST_DRAWS = 300  # from which an element's chance of damage is read


def by_rule(inquiry: Inquiry, menu: Menu, screen: Screen) -> dict[str, Picks]:
    """Each rule goes down its list of hardenings, and takes whatever still fits."""
    hardenings = menu.of_kind(Harden)
    if not hardenings:
        return {}
    effects = {single: menu.listed(single)[0].effect for single in members(hardenings)}
    elements = {single: effect.element for single, effect in effects.items() if isinstance(effect, Harden)}
    hits = _hits(inquiry, frozenset(elements.values()))
    users = dict(zip(elements, screen.users_behind(hardenings), strict=True))
    price = {single: menu.price(single) or 0.5 for single in elements}
    at_risk = {single: hits[element] for single, element in elements.items() if hits[element]}
    ranks: dict[str, dict[Picks, tuple[float, float]]] = {
        LIKELIEST: {single: (count, -price[single]) for single, count in at_risk.items()},
        MOST_USERS: {
            single: (users[single] / price[single], count / price[single])
            for single, count in at_risk.items()
        },
    }
    return {rule: _down_the_list(menu, menu.purse(inquiry.budget), rank) for rule, rank in ranks.items()}


def _hits(inquiry: Inquiry, elements: frozenset[Element]) -> Counter[Element]:
    """How often each is damaged, under seeds that no figure uses. The other elements need no draws."""
    distribution = inquiry.scenario.distribution
    others = {each for damage in distribution.damages for each in damage.exposure.elements} - elements
    disasters = Disasters(replace(distribution, hardened=tuple(map(Harden, others))))
    first = inquiry.fresh_seeds.stop
    seeds = range(first, first + max(inquiry.draws, _LEAST_DRAWS))
    return Counter(job.element for seed in seeds for job in disasters.jobs(seed))


def _down_the_list(menu: Menu, purse: int, rank: Mapping[Picks, tuple[float, float]]) -> Picks:
    picks = NOTHING
    for single in sorted(rank, key=rank.__getitem__, reverse=True):
        if menu.price(single) <= purse and not picks & menu.rivals(single):
            picks |= single
            purse -= menu.price(single)
    return picks
