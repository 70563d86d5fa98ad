"""`disruption` blocks to damage that can be drawn."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from fairmend.dsl import fields
from fairmend.dsl.diagnostics import warning
from fairmend.dsl.ir import Damage, Element, Exposure, Span
from fairmend.dsl.names import show, show_some
from fairmend.dsl.resolve.crews import CrewScope
from fairmend.dsl.resolve.library import Caller, Library
from fairmend.dsl.resolve.options import read_options
from fairmend.dsl.resolve.scope import Scopes
from fairmend.dsl.resolve.times import Timing
from fairmend.dsl.syntax.tree import Block, Call, DamageItem, Option, Reference, Token
from fairmend.dsl.validate.jobs import idle_crews


class DamageResolver:
    """Resolves all the disruptions of a scenario, which strike together."""

    def __init__(
        self, scopes: Scopes, crews: CrewScope, library: Library, caller: Caller, timing: Timing
    ) -> None:
        self._scopes = scopes
        self._crews = crews
        self._timing = timing
        self._library = library
        self._caller = caller
        self._problems = timing.problems
        self._named: dict[Element, Span] = {}
        self._awaited: dict[Element, Span] = {}

    def resolve(self, blocks: Sequence[Block]) -> tuple[Damage, ...]:
        damages: list[Damage] = []
        for block in blocks:
            disruption = block.name.text if block.name else ""
            for item in block.items:
                if isinstance(item, DamageItem):
                    damages += self._named_damage(item, disruption)
                elif isinstance(item, Call):
                    damages += self._hazard(item, disruption)
        named = frozenset(self._named)
        damages = [self._sparing(damage, named) if damage.exposure.label else damage for damage in damages]
        self._warn_of_met_waits(damages)
        return tuple(damages)

    def _named_damage(self, item: DamageItem, disruption: str) -> Iterator[Damage]:
        template = self._template(item.options, Exposure(()), disruption, item.targets[0].span)
        if not self._affords(len(item.targets), template, item.targets[0].span):
            return
        for target in item.targets:
            element = self._scopes.element(target)
            if element in self._named:
                message = f"{show(element)} is damaged twice"
                self._problems.repeated("repeated-damage", message, target.span, self._named[element])
            elif element is not None:
                self._named[element] = target.span
                yield replace(template, exposure=Exposure((element,)), span=target.span)

    def _hazard(self, call: Call, disruption: str) -> Iterator[Damage]:
        exposure = self._caller.call(call, self._library.hazards)
        damage = self._template(call.options, exposure or Exposure((), reach=()), disruption, call.span)
        if exposure is None or not self._affords(len(exposure.elements), damage, call.span):
            return
        if not exposure.elements and exposure.reach is not None:
            hint = "a point is (x, y): longitude first, then latitude"
            self._problems.add(warning("empty-hazard", "this hazard reaches nothing", call.span, hint))
        yield damage

    def _affords(self, count: int, damage: Damage, span: Span) -> bool:
        return self._caller.affords(count, len(damage.after) + len(damage.by), span)

    def _template(self, given: Sequence[Option], exposure: Exposure, disruption: str, span: Span) -> Damage:
        options = read_options(given, fields.DAMAGE, self._problems, self._timing)
        chance = options.get("chance")
        if chance and chance[0] != chance[1] and exposure.reach is None:
            hint = "give one chance, or use `links_within` or `nodes_within`"
            self._problems.error(
                "bad-value", "only a hazard with a centre has a range of chances", span, hint
            )
        options["by"] = self._allowed_crews(options.get("by", ()), span)
        options["after"] = self._awaited_elements(options.get("after", ()))
        if "at" in options:
            options["at"] = self._scopes.site(options["at"])
        return Damage(exposure, disruption, span=span, **options)

    def _allowed_crews(self, names: Sequence[Token], span: Span) -> tuple[str, ...]:
        crews = [crew for name in names if (crew := self._crews.crew(name))]
        if len(crews) == len(names) and (fault := idle_crews(crews, span)):
            self._problems.add(fault)
        return tuple(dict.fromkeys(crew.name for crew in crews))

    def _awaited_elements(self, references: Sequence[Reference]) -> tuple[Element, ...]:
        spans = {element: each.span for each in references if (element := self._scopes.element(each))}
        self._awaited.update(spans)
        return tuple(spans)

    def _sparing(self, hazard: Damage, named: frozenset[Element]) -> Damage:
        """An element that is named has the damage of its own line, whatever the hazards do."""
        exposure = hazard.exposure.without(named)
        available = len(exposure.elements)
        if exposure.pick is not None and exposure.pick.of(available) > available:
            message = f"cannot pick {exposure.pick.number:,} of {available:,} elements"
            self._problems.error("bad-call", message, hazard.span, "ask for fewer, or for a percentage")
        return replace(hazard, exposure=exposure)

    def _warn_of_met_waits(self, damages: Sequence[Damage]) -> None:
        exposed = {element for damage in damages for element in damage.exposure.elements}
        met = [element for element in self._awaited if element not in exposed]
        if met:
            verb = "is" if len(met) == 1 else "are"
            message = f"{show_some(met)} {verb} not damaged, so there is nothing to wait for"
            hint = "damage it, or take it out of `after`"
            self._problems.add(warning("after-undamaged", message, self._awaited[met[0]], hint))
