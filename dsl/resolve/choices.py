"""`choices` blocks and `take` statements to the IR."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from fairmend.dsl import fields
from fairmend.dsl import value_types as types
from fairmend.dsl.choices import rivalry, rivals
from fairmend.dsl.hints import adding_option
from fairmend.dsl.ir import Base, Build, Buy, Choice, Effect, Harden, Hire, Span
from fairmend.dsl.names import key, show
from fairmend.dsl.resolve import values
from fairmend.dsl.resolve.crews import CrewScope
from fairmend.dsl.resolve.fragility import FragilityScope
from fairmend.dsl.resolve.options import read_options
from fairmend.dsl.resolve.scope import Scopes
from fairmend.dsl.resolve.stock import StockScope
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Block, ChoiceItem, Statement, Take, Token


def crews_for_hire(blocks: Sequence[Block]) -> list[str]:
    hires = (item.target for item in _items(blocks) if item.verb == "hire")
    return [crew.text for crew in hires if isinstance(crew, Token)]


def _items(blocks: Sequence[Block]) -> Iterator[ChoiceItem]:
    return (item for block in blocks for item in block.items if isinstance(item, ChoiceItem))


class ChoiceResolver:
    """The choices of a scenario. They have a namespace of their own."""

    def __init__(
        self,
        scopes: Scopes,
        crews: CrewScope,
        stock: StockScope,
        fragilities: FragilityScope,
        problems: Problems,
    ) -> None:
        self._scopes = scopes
        self._crews = crews
        self._stock = stock
        self._fragilities = fragilities
        self._problems = problems
        self._names: dict[str, Token] = {}
        self._choices: dict[str, Choice] = {}  # those with no error

    def declare(self, blocks: Sequence[Block]) -> tuple[Choice, ...]:
        for item in _items(blocks):
            name = item.name
            first = self._names.setdefault(key(name.text), name)
            if first is not name:
                message = f"there is already a choice {show(name.text)}"
                self._problems.repeated("repeated-name", message, name.span, first.span)
            elif choice := self._choice(item):
                self._choices[key(name.text)] = choice
        return tuple(self._choices.values())

    def taken(self, statements: Sequence[Statement]) -> tuple[str, ...]:
        spans: dict[str, Span] = {}
        for token in (name for each in statements if isinstance(each, Take) for name in each.names):
            name = key(token.text)
            if name not in self._names:
                message = f"there is no choice {show(name)}"
                self._problems.unknown(
                    "unknown-choice", message, token, self._names, "declare it in `choices`"
                )
            elif spans.setdefault(name, token.span) != token.span:
                self._problems.repeated(
                    "repeated-choice", f"{show(name)} is taken twice", token.span, spans[name]
                )
        choices = [replace(self._choices[name], span=spans[name]) for name in spans if name in self._choices]
        for pair in rivals(choices):
            self._problems.add(rivalry(*pair))
        return tuple(choice.name for choice in choices)

    def _choice(self, item: ChoiceItem) -> Choice | None:
        owner = fields.CHOICES[item.verb]
        options = read_options(item.options, owner, self._problems)
        is_understood = len(options) == len(item.options)
        for word in ("at", "cost") if is_understood else ():
            if word in owner.fields and word not in options:
                message = f"choice {show(item.name.text)} needs its `{word}`"
                self._problems.error(
                    "bad-choice", message, item.name.span, adding_option(owner.fields[word].usage)
                )
        effect = self._effect(item, options)
        return Choice(item.name.text, effect, options.get("cost", 0.0), item.name.span) if effect else None

    def _effect(self, item: ChoiceItem, options: dict[str, Any]) -> Effect | None:
        target = item.target
        if item.verb in ("harden", "build"):
            element = self._scopes.element(target)
            to = self._fragilities.find(options["to"]) if options.get("to") else None
            return element and (Harden(element, to) if item.verb == "harden" else Build(element))
        if not isinstance(target, Token):
            hint = "as in `base fitters at roads.north`"
            self._problems.error("bad-choice", "`base` needs the name of a crew", target.span, hint)
            return None
        if item.verb == "buy":
            stock = self._stock.find(target)
            amount = self._amount(item, types.POSITIVE)
            return Buy(stock.name, float(amount)) if stock else None
        crew = self._crews.crew(target)
        if item.verb == "hire":
            members = self._amount(item, types.MEMBER)
            return Hire(crew.name, int(members)) if crew else None
        site = self._scopes.site(options.get("at"))
        return Base(crew.name, site) if crew and site else None

    def _amount(self, item: ChoiceItem, kind: types.ValueType) -> float:
        given = item.size.values
        return (
            values.read_or_report(kind, f"the number to {item.verb}", given, self._problems) if given else 1
        )
