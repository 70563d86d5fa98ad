"""`fragility` blocks to the IR, and the names of fragilities elsewhere to them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from fairmend.dsl import fields
from fairmend.dsl.curves import Curve, Lognormal, Piecewise, Rate
from fairmend.dsl.ir import Damage, DamageState, Exposure, Fragility, Span
from fairmend.dsl.names import key, quote, show, show_some
from fairmend.dsl.resolve.options import read_options
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Block, Option, StateItem, Token
from fairmend.dsl.validate.fragility import check_order

ReadDamage = Callable[[Sequence[Option], fields.Owner, Exposure, str, Span], Damage]

_CURVES: dict[frozenset[str], Callable[..., Curve]] = {
    frozenset({"median", "beta"}): Lognormal,
    frozenset({"rate"}): Rate,
    frozenset({"rate", "power"}): Rate,
    frozenset({"points"}): Piecewise,
}
_FORMS = "write `median M beta B`, `rate R`, `rate R power K` or `chance P at I, P at I`"


class FragilityScope:
    """The fragilities of a scenario. They have a namespace of their own."""

    def __init__(self, problems: Problems) -> None:
        self._problems = problems
        self._blocks: dict[str, Block] = {}
        self._fragilities: dict[str, Fragility | None] = {}  # None where the reason has been reported

    def declare(self, blocks: Sequence[Block], read: ReadDamage) -> None:
        for block in blocks:
            name = _name(block)
            first = self._blocks.setdefault(key(name.text), block)
            if first is not block:
                message = f"there is already a fragility {show(name.text)}"
                self._problems.repeated("repeated-name", message, name.span, _name(first).span)
        headings = {
            name: read_options(block.options, fields.FRAGILITY, self._problems)
            for name, block in self._blocks.items()
        }
        for first_name in self._blocks:
            for each in reversed(self._ancestry(first_name, headings)):
                self._fragilities[each] = self._resolved(self._blocks[each], headings[each], read)

    def declared(self) -> tuple[Fragility, ...]:
        return tuple(filter(None, self._fragilities.values()))

    def find(self, name: Token) -> Fragility | None:
        if key(name.text) not in self._blocks:
            known = [_name(block).text for block in self._blocks.values()]
            hint = f"declare it with `fragility {quote(name.text)} {{ ... }}`"
            if module := next((each for each in ("hazus", "ala") if name.text.startswith(f"{each}_")), None):
                hint = f'the library\'s curves need `include "stdlib:{module}"`'
            message = f"there is no fragility {show(name.text)}"
            self._problems.unknown("unknown-fragility", message, name, known, hint)
        return self._fragilities.get(key(name.text))

    def _ancestry(self, name: str, headings: dict[str, dict[str, Any]]) -> list[str]:
        """This one, the one that it is like, and so on, as far as they are still to be resolved."""
        chain: dict[str, None] = {}
        while name in self._blocks and name not in self._fragilities:
            if name in chain:
                span = _name(self._blocks[name]).span
                message = f"fragility {show(name)} is given in terms of itself"
                self._problems.error("circular-name", message, span, "give one of them curves, and no `like`")
                break
            chain[name] = None
            if not headings[name].get("like"):
                break
            name = key(headings[name]["like"].text)
        return list(chain)

    def _resolved(self, block: Block, heading: dict[str, Any], read: ReadDamage) -> Fragility | None:
        name = _name(block)
        like = heading.get("like")
        base = self.find(like) if like else Fragility("", ())
        if base is None:
            return None
        faults = self._problems.faults
        states = {key(state.name): state for state in base.states}
        states |= {key(state.name): state for state in self._states(block, base, read)}
        if self._problems.faults > faults or (self._problems.incomplete and not states):
            return None
        if not states:
            hint = "list them from the mildest, as in `moderate: median 0.29 beta 0.55 work 3`"
            self._problems.error("bad-curve", f"fragility {show(name.text)} has no states", name.span, hint)
            return None
        own = {word: value for word, value in heading.items() if word != "like"}
        fragility = replace(base, name=name.text, states=tuple(states.values()), span=name.span, **own)
        for fault in check_order(fragility):
            self._problems.add(fault)
        return fragility

    def _states(self, block: Block, base: Fragility, read: ReadDamage) -> Iterator[DamageState]:
        inherited = {key(state.name): state for state in base.states}
        spans: dict[str, Span] = {}
        for item in (item for item in block.items if isinstance(item, StateItem)):
            name = item.name
            older = inherited.get(key(name.text))
            of_job = [option for option in item.options if option.word.word not in fields.CURVE.fields]
            damage = read(of_job, fields.STATE, Exposure(()), "", name.span)
            if spans.setdefault(key(name.text), name.span) != name.span:
                message = f"there is already a state {show(name.text)}"
                self._problems.repeated("repeated-name", message, name.span, spans[key(name.text)])
            elif inherited and older is None:
                message = f"fragility {show(base.name)} has no state {show(name.text)}"
                hint = f"it has {show_some(list(inherited))}"
                self._problems.unknown("unknown-state", message, name, inherited, hint)
            elif curve := self._curve(item, older):
                yield DamageState(name.text, curve, damage.over(older.damage) if older else damage)

    def _curve(self, item: StateItem, older: DamageState | None) -> Curve | None:
        given = [option for option in item.options if option.word.word in fields.CURVE.fields]
        if older and not given:
            return older.curve
        numbers = read_options(given, fields.CURVE, self._problems)
        if kind := _CURVES.get(frozenset(numbers)):
            return kind(**numbers)
        message = f"state {show(item.name.text)} needs {'one whole' if given else 'a'} curve"
        self._problems.error("bad-curve", message, item.name.span, _FORMS)
        return None


def _name(block: Block) -> Token:
    return block.name or block.keyword
