"""`progress` blocks to the IR."""

from collections.abc import Iterator, Sequence

from fairmend.dsl import fields
from fairmend.dsl.ir import Progress
from fairmend.dsl.resolve.crews import CrewScope
from fairmend.dsl.resolve.options import read_options
from fairmend.dsl.resolve.scope import Scopes
from fairmend.dsl.resolve.times import Timing
from fairmend.dsl.syntax.tree import Block, DamageItem


def resolve_progress(
    blocks: Sequence[Block], scopes: Scopes, crews: CrewScope, timing: Timing
) -> tuple[Progress, ...]:
    """The lines as they are written. A crew that is left out is filled in once the jobs are known."""
    items = (item for block in blocks for item in block.items if isinstance(item, DamageItem))
    return tuple(line for item in items for line in _lines(item, scopes, crews, timing))


def _lines(item: DamageItem, scopes: Scopes, crews: CrewScope, timing: Timing) -> Iterator[Progress]:
    options = read_options(item.options, fields.PROGRESS, timing.problems, timing)
    start, start_moment = options.get("start", (None, None))
    back, back_moment = options.get("back", (None, None))
    crew = options.get("crew")
    for target in item.targets:
        if element := scopes.element(target):
            yield Progress(
                element,
                start,
                back,
                crews.name_of(crew) if crew else None,
                options.get("member"),
                start_moment,
                back_moment,
                target.span,
                item.isolation,
                crew.span if crew else None,
            )
