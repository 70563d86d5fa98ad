"""`crews` blocks to the IR, and the names of crews elsewhere to the crews."""

from collections.abc import Iterable, Sequence

from fairmend.dsl import fields
from fairmend.dsl.ir import Crew
from fairmend.dsl.names import key, show
from fairmend.dsl.resolve import values
from fairmend.dsl.resolve.options import read_options
from fairmend.dsl.resolve.scope import Scopes
from fairmend.dsl.resolve.times import Timing
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Block, CrewItem, Token
from fairmend.dsl.validate.jobs import nobody_in, unknown_crew

_DEFAULT_CREW = Crew("crew", 1)


def resolve_crews(
    blocks: Sequence[Block], scopes: Scopes, timing: Timing, problems: Problems
) -> tuple[Crew, ...]:
    crews: dict[str, Crew] = {}
    for item in (item for block in blocks for item in block.items if isinstance(item, CrewItem)):
        crew = _crew(item, scopes, timing, problems)
        first = crews.setdefault(key(crew.name), crew)
        if first is not crew:
            message = f"there is already a crew {show(crew.name)}"
            problems.repeated("repeated-name", message, crew.span, first.span)
    if blocks and not crews and not problems.incomplete:
        problems.add(nobody_in(blocks[0].keyword.span))
    return tuple(crews.values()) or (_DEFAULT_CREW,)


def _crew(item: CrewItem, scopes: Scopes, timing: Timing, problems: Problems) -> Crew:
    name = item.name.text if item.name else _DEFAULT_CREW.name
    size = values.read_or_report(fields.CREW_SIZE.type, "a crew's size", item.size.values, problems)
    options = read_options(item.options, fields.CREW, problems, timing)
    if "at" in options:
        options["at"] = scopes.site(options["at"])
    return Crew(name, size, item.size.word.span, **options)


class CrewScope:
    """Finds the crews that a scenario's names refer to, and reports those that it cannot."""

    def __init__(self, crews: Sequence[Crew], problems: Problems, for_hire: Iterable[str] = ()) -> None:
        self._for_hire = frozenset(map(key, for_hire))
        self._crews = {key(crew.name): crew for crew in crews}
        self._problems = problems

    def crew(self, name: Token) -> Crew | None:
        crew = self._crews.get(key(name.text))
        if crew is None:
            self._problems.faults += 1
            if not self._problems.doubts(name.text):
                self._problems.add(unknown_crew(name.text, name.span, list(self._crews.values())))
        return crew

    def may_grow(self, crew: Crew) -> bool:
        """Whether a choice can give it members."""
        return key(crew.name) in self._for_hire

    def name_of(self, name: Token) -> str:
        """The name as it was declared, or else as it stands: a fact may name a crew that is gone."""
        crew = self._crews.get(key(name.text))
        return crew.name if crew else name.text
