"""`disruption`, `survey` and `measures` blocks to damage that can be drawn."""

from collections import ChainMap
from collections.abc import Iterable, Iterator, MutableMapping, Sequence
from dataclasses import replace

from fairmend.dsl import fields
from fairmend.dsl.diagnostics import place, warning
from fairmend.dsl.ir import Damage, Element, Exposure, Isolation, OneOf, Sighting, Span
from fairmend.dsl.names import key, show, show_some
from fairmend.dsl.resolve.job_options import JobReader
from fairmend.dsl.resolve.library import Caller, Library
from fairmend.dsl.resolve.measures import Serving
from fairmend.dsl.resolve.scope import Scopes
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Block, Call, DamageItem, Item, ServesItem


class DamageResolver:
    """Resolves all the disruptions of a scenario, and what overrides them."""

    def __init__(
        self,
        scopes: Scopes,
        jobs: JobReader,
        serving: Serving,
        library: Library,
        caller: Caller,
        problems: Problems,
        alternatives: Sequence[OneOf] = (),
    ) -> None:
        self._rivals = {
            name: dict(group.chances).keys() - {name} for group in alternatives for name, _ in group.chances
        }
        self._scopes = scopes
        self._jobs = jobs
        self._serving = serving
        self._library = library
        self._caller = caller
        self._problems = problems
        self._named: dict[str | None, dict[Element, Span]] = {None: {}}  # by alternative; None always happens
        self._measures: dict[Element, Span] = {}
        self._lines: dict[Element, Span] = {}
        self._rows: dict[Element, Span] = {}
        self._seen: dict[Element, Damage | None] = {}  # None for what was found whole

    def resolve(self, blocks: Sequence[Block], rows: Iterable[DamageItem]) -> tuple[Damage, ...]:
        """In the order of the text. `rows` are lines of `survey` that replace those of the blocks."""
        damages = [damage for block in blocks for item in block.items for damage in self._item(item, block)]
        damages += [damage for row in rows for damage in self._surveyed(row, fields.SURVEY_ROW, self._rows)]
        self._refuse_damaged_measures()
        spared = frozenset(self._named[None] | self._measures)
        damages = [self._sparing(damage, spared) if damage.exposure.label else damage for damage in damages]
        self._warn_of_lost_isolations(damages)
        damages = list(self._as_seen(damages))
        self._warn_of_met_waits(damages)
        return tuple(damages)

    def sightings(self) -> tuple[Sighting, ...]:
        spans = self._lines | self._rows
        return tuple(Sighting(element, seen is None, spans[element]) for element, seen in self._seen.items())

    def _item(self, item: Item, block: Block) -> Iterable[Damage]:
        disruption = block.name.text if block.name else ""
        match item, block.keyword.type:
            case Call() as call, _:
                return self._marked(self._hazard(call, disruption))
            case ServesItem() as serving, _:
                return self._serving_measure(serving)
            case DamageItem() as line, "MEASURES":
                measures = self._each(line, fields.MEASURE, self._measures, "is a measure twice")
                return (replace(each, optional=True, measure=True) for each in measures)
            case DamageItem() as line, "SURVEY":
                return self._surveyed(line, fields.SURVEY, self._lines)
            case DamageItem() as line, _:
                named = self._named_beside(disruption)
                return self._marked(self._each(line, fields.DAMAGE, named, "is damaged twice", disruption))
        return ()

    def _marked(self, damages: Iterable[Damage]) -> Iterator[Damage]:
        for damage in damages:
            yield replace(damage, alternative=True) if key(damage.disruption) in self._rivals else damage

    def _named_beside(self, disruption: str) -> ChainMap[Element, Span]:
        """What is named by the disruptions that can happen together with this one, its own first."""
        own = key(disruption) if key(disruption) in self._rivals else None
        apart = {own, *self._rivals.get(key(disruption), ())}
        others = [spans for name, spans in self._named.items() if name not in apart]
        return ChainMap(self._named.setdefault(own, {}), *others)

    def _each(
        self,
        item: DamageItem,
        owner: fields.Owner,
        taken: MutableMapping[Element, Span],
        twice: str,
        disruption: str = "",
    ) -> Iterator[Damage]:
        """The damage of each element of a line. `taken` has those that lines of its kind have named."""
        targets = [(self._scopes.element(target), target.span) for target in item.targets]
        first, span = targets[0]
        template = self._jobs.damage(
            item.options, owner, Exposure((first,) if first else ()), disruption, span
        )
        if not self._affords(len(targets), template, span):
            return
        for element, span in targets:
            if element is None:
                continue
            if element in taken:
                self._problems.repeated("repeated-damage", f"{show(element)} {twice}", span, taken[element])
            else:
                taken[element] = span
                yield replace(template, exposure=Exposure((element,)), span=span)

    def _surveyed(
        self, item: DamageItem, owner: fields.Owner, taken: dict[Element, Span]
    ) -> Iterator[Damage]:
        whole = any(option.word.word == "whole" for option in item.options)
        for damage in self._each(item, owner, taken, "is surveyed twice", "survey"):
            self._seen[damage.exposure.elements[0]] = None if whole else damage
            yield damage

    def _serving_measure(self, item: ServesItem) -> Iterator[Damage]:
        span = item.name.span
        template = self._jobs.damage(item.options, fields.MEASURE, Exposure(()), "", span)
        if item.name in self._serving:
            element, serves = self._serving[item.name]
            self._measures[element] = span
            yield replace(template, exposure=Exposure((element,)), optional=True, measure=True, serves=serves)

    def _hazard(self, call: Call, disruption: str) -> Iterator[Damage]:
        exposure = self._caller.call(call, self._library.hazards)
        reached = exposure or Exposure((), reach=())
        damage = self._jobs.damage(call.options, fields.DAMAGE, reached, disruption, call.span)
        if exposure is None or not self._affords(len(exposure.elements), damage, call.span):
            return
        if not exposure.elements and exposure.reach is not None:
            hint = "a point is (x, y): longitude first, then latitude"
            self._problems.add(warning("empty-hazard", "this hazard reaches nothing", call.span, hint))
        yield damage

    def _affords(self, count: int, damage: Damage, span: Span) -> bool:
        closing = damage.isolate.closing if damage.isolate else ()
        return self._caller.affords(
            count, sum(map(len, (damage.after, damage.by, damage.uses, closing))), span
        )

    def _refuse_damaged_measures(self) -> None:
        named = {element: span for spans in self._named.values() for element, span in spans.items()}
        for spans, verb in ((named, "damaged"), (self._lines | self._rows, "surveyed")):
            for element in filter(self._measures.__contains__, spans):
                message = f"{show(element)} is a measure, so it cannot be {verb}"
                hint = f"it is not there until a crew puts it in; see {place(self._measures[element])}"
                self._problems.error("damaged-measure", message, spans[element], hint)

    def _sparing(self, hazard: Damage, spared: frozenset[Element]) -> Damage:
        """An element that is named has the damage of its own line, whatever the hazards do."""
        exposure = hazard.exposure.without(spared)
        own = self._named.get(key(hazard.disruption), {})
        available = sum(element not in own for element in exposure.elements)
        if exposure.pick is not None and exposure.pick.of(available) > available:
            message = f"cannot pick {exposure.pick.number:,} of {available:,} elements"
            self._problems.error("bad-call", message, hazard.span, "ask for fewer, or for a percentage")
        return replace(hazard, exposure=exposure)

    def _as_seen(self, damages: Sequence[Damage]) -> Iterator[Damage]:
        """What was last seen of an element takes the place of the first line about it, and the others go."""
        surveyed = frozenset(self._seen)
        unplaced = dict(self._seen)
        for damage in damages:
            exposure = damage.exposure
            if exposure.label:
                yield replace(damage, exposure=exposure.after_survey(surveyed)) if surveyed else damage
            elif surveyed.isdisjoint(exposure.elements):
                yield damage
            elif seen := unplaced.pop(exposure.elements[0], None):
                yield seen

    def _warn_of_lost_isolations(self, damages: Sequence[Damage]) -> None:
        """Inspectors give a hole's size, and seldom what to close, which the row replaces all the same."""
        lost = {
            element: self._rows[element]
            for damage in damages
            if damage.isolate
            for element in damage.exposure.elements
            if element in self._rows and _drops(self._seen[element], damage.isolate)
        }
        if lost:
            message = f"the sheet leaves out the isolation of {show_some(list(lost))}, or what that closes"
            hint = (
                "a row replaces all that was said of its pipe; "
                "import with --valves and --isolate, or give the columns `isolate` and `closing`"
            )
            self._problems.add(warning("lost-isolation", message, next(iter(lost.values())), hint))

    def _warn_of_met_waits(self, damages: Sequence[Damage]) -> None:
        exposed = {element for damage in damages for element in damage.exposure.elements}
        awaited = self._jobs.awaited
        met = [element for element in awaited if element not in exposed and element not in self._seen]
        if met:
            verb = "is" if len(met) == 1 else "are"
            message = f"{show_some(met)} {verb} not damaged, so there is nothing to wait for"
            hint = "damage it, or take it out of `after`"
            self._problems.add(warning("after-undamaged", message, awaited[met[0]], hint))


def _drops(seen: Damage | None, isolation: Isolation) -> bool:
    """Whether a pipe that still has a hole is left with no isolation, or with none of its other links."""
    if seen is None or seen.leak is None:
        return False
    return seen.isolate is None or (bool(isolation.closing) and not seen.isolate.closing)
