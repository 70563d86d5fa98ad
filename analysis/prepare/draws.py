"""The futures of some seeds, with all that any choice can make of their damage."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from fairmend.analysis.prepare.menu import Menu, Picks
from fairmend.dsl.choices import refits, touching
from fairmend.dsl.damage import Disasters
from fairmend.dsl.futures import known_damage
from fairmend.dsl.ir import Job, Scenario


@dataclass(frozen=True, eq=False, slots=True)
class Future:
    """Seeds that draw the same share one, so that a rare hazard's many quiet years are planned once."""

    seed: int
    touched_by: Picks
    jobs: tuple[Job, ...]  # with everything built
    refitted: Mapping[str, Job | None]  # by choice of another fragility, its element's job once it is taken

    @property
    def is_damaged(self) -> bool:
        return any(not job.measure for job in self.jobs)


def drawn(scenario: Scenario, menu: Menu, seeds: Iterable[int]) -> list[Future]:
    """A future for each seed."""
    seeds = list(seeds)
    built = replace(scenario.distribution, unbuilt=())
    known = known_damage(scenario)
    batches = list(refits(menu.choices))
    plain = Disasters(built, known)
    others = [Disasters(replace(built, hardened=(*built.hardened, *b.values())), known) for b in batches]
    distinct: dict[tuple[tuple[Job, ...], ...], Future] = {}
    futures = []
    for seed, names in zip(seeds, touching(scenario, seeds), strict=True):
        damage = tuple(disasters.jobs(seed) for disasters in (plain, *others))
        if damage not in distinct:
            refitted: dict[str, Job | None] = {}
            for batch, jobs in zip(batches, damage[1:], strict=True):
                by_element = {job.element: job for job in jobs}
                refitted |= {name: by_element.get(at) for name, (at, _) in batch.items() if name in names}
            distinct[damage] = Future(seed, menu.picks(names), damage[0], refitted)
        futures.append(distinct[damage])
    return futures
