"""Which of two schedules loses less, proving no more of their states than it takes to tell."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from itertools import product

from fairmend.compiler.jobs import State
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.states import Rank, StateTable


def loses(
    table: StateTable,
    rival: Counter[State],
    relation: Callable[[Rank, Rank], bool],
    held: Counter[State],
    clock: Clock,
) -> bool:
    """Whether `rival` loses less (`operator.lt`) or no more (`operator.le`) than `held`.

    Each gives the periods that a schedule's states last. The priority sum is left out.
    """
    only_rival = rival - held
    to_beat = table.rank(table.exact_loss(held - rival, clock.quiet()))[:-1]

    def hopeful() -> bool:
        return relation(table.rank(table.summed(only_rival))[:-1], to_beat)

    table.quick_bound(only_rival, clock)
    for by_lp, state in product((False, True), only_rival):
        if not hopeful():
            return False
        clock.check()
        if by_lp:
            table.prove(state, clock)
        else:
            table.refine([state])
    return hopeful()
