"""The options of a job, with the names in them looked up."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fairmend.dsl.fields import STATE, Owner
from fairmend.dsl.hints import adding_option
from fairmend.dsl.ir import Damage, Element, Exposure, Isolation, Span
from fairmend.dsl.resolve.crews import CrewScope
from fairmend.dsl.resolve.fragility import FragilityScope
from fairmend.dsl.resolve.options import read_options
from fairmend.dsl.resolve.scope import Scopes
from fairmend.dsl.resolve.stock import StockScope
from fairmend.dsl.resolve.times import Timing
from fairmend.dsl.syntax.tree import Option, Reference, Token
from fairmend.dsl.validate.fragility import check_fit
from fairmend.dsl.validate.jobs import idle_crews, isolation_without_leak


class JobReader:
    """Reads the options of disruptions, surveys and measures alike."""

    def __init__(self, scopes: Scopes, crews: CrewScope, stock: StockScope, timing: Timing) -> None:
        self.awaited: dict[Element, Span] = {}  # all that an `after` has named
        self.fragilities = FragilityScope(timing.problems)
        self._scopes = scopes
        self._crews = crews
        self._stock = stock
        self._timing = timing
        self._problems = timing.problems

    def damage(
        self, given: Sequence[Option], owner: Owner, exposure: Exposure, disruption: str, span: Span
    ) -> Damage:
        options = read_options(given, owner, self._problems, self._timing)
        is_partial = owner is STATE or "fragility" in options
        stated = _stated(options) if is_partial else ()
        words = {option.word.word: option.word.span for option in given}
        if options.pop("whole", False) and options:
            hint = "give either `whole` or the options of its repair"
            self._problems.error("bad-value", "what is whole has no other options", words["whole"], hint)
            options = {}
        chance = options.get("chance")
        if chance and chance[0] != chance[1] and exposure.reach is None:
            hint = "give one chance, or use `links_within` or `nodes_within`"
            self._problems.error(
                "bad-value", "only a hazard with a centre has a range of chances", span, hint
            )
        options["by"] = self._allowed_crews(options.get("by", ()), span)
        options["after"] = self._awaited_elements(options.get("after", ()))
        options["uses"] = self._stock.uses(options.get("uses", ()))
        if "at" in options:
            options["at"] = self._scopes.site(options["at"])
        self._join_leak(options, words)
        network = exposure.elements[0].network if exposure.elements else None
        self._join_isolation(options, words, network, is_partial)
        self._join_fragility(options, words)
        damage = Damage(exposure, disruption, span=span, stated=stated, **options)
        for fault in check_fit(damage, damage.fragility, span) if damage.fragility else ():
            self._problems.add(fault)
        return damage

    def _join_fragility(self, options: dict[str, Any], words: dict[str | None, Span]) -> None:
        if "fragility" not in options:
            for word in options.keys() & {"intensity", "size"}:
                hint = "name its curves, as in `fragility substation`"
                self._problems.error("needs-fragility", f"`{word}` needs a `fragility`", words[word], hint)
            return
        options["fragility"] = options["fragility"] and self.fragilities.find(options["fragility"])
        if "intensity" not in words:
            message = "`fragility` needs an `intensity`"
            self._problems.error(
                "needs-intensity", message, words["fragility"], adding_option("intensity 0.42")
            )

    def _allowed_crews(self, names: Sequence[Token], span: Span) -> tuple[str, ...]:
        crews = [crew for name in names if (crew := self._crews.crew(name))]
        is_final = len(crews) == len(names) and not any(map(self._crews.may_grow, crews))
        if is_final and (fault := idle_crews(crews, span)):
            self._problems.add(fault)
        return tuple(dict.fromkeys(crew.name for crew in crews))

    def _awaited_elements(self, references: Sequence[Reference]) -> tuple[Element, ...]:
        spans = {element: each.span for each in references if (element := self._scopes.element(each))}
        self.awaited.update(spans)
        return tuple(spans)

    def _join_leak(self, options: dict[str, Any], words: dict[str | None, Span]) -> None:
        if "burst" not in options:
            return
        if "leak" in options:
            self._problems.error(
                "bad-leak", "a pipe has a `leak` or a `burst`, not both", words["burst"], "keep one"
            )
        options["leak"] = options.pop("burst")

    def _join_isolation(
        self, options: dict[str, Any], words: dict[str | None, Span], network: str | None, is_partial: bool
    ) -> None:
        """A state and an element that has it may each give a part of the leak and its isolation."""
        closing = [self._scopes.element_near(each, network) for each in options.pop("closing", ())]
        isolation = options.pop("isolate", None)
        if (isolation and "leak" in options) or (is_partial and (isolation or closing)):
            links = tuple(dict.fromkeys(filter(None, closing)))
            options["isolate"] = replace(isolation or Isolation(), closing=links)
        elif isolation:
            self._problems.add(isolation_without_leak(words["isolate"]))
        elif closing:
            hint = "say how long that takes, as in `isolate 1 closing ...`"
            self._problems.error("bad-leak", "`closing` needs `isolate`", words["closing"], hint)


def _stated(options: dict[str, Any]) -> tuple[str, ...]:
    """The attributes that these options give, of those that a state and an element can both give."""
    attributes = {"leak" if name == "burst" else name for name in options}
    return tuple(sorted(attributes - {"chance", "fragility", "intensity", "size"}))
