"""Every way of putting the jobs into the members' queues, but for trades between members who are alike."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence

from fairmend.runtime.scheduling.policy import Queues
from fairmend.runtime.scheduling.rules import Rules


def ways_to_queue(rules: Rules) -> int:
    """About how many there are."""
    members = len(rules.members)
    ways = math.prod(
        members + place + (rules.jobs.optional >> job & 1) for place, job in enumerate(rules.open_jobs)
    )
    return ways // math.factorial(min(members - len(set(_likeness(rules))) + 1, len(rules.open_jobs)))


def every_queue(rules: Rules) -> Iterator[Queues]:
    return _with(rules, _likeness(rules), rules.open_jobs, [[] for _ in rules.members])


def _likeness(rules: Rules) -> list[Hashable]:
    traits = zip(rules.kind, rules.first_sites, rules.members, strict=True)
    return [(kind, site, member.free, member.facts) for kind, site, member in traits]


def _with(
    rules: Rules, likeness: Sequence[Hashable], jobs: Sequence[int], queues: Queues
) -> Iterator[Queues]:
    if not jobs:
        yield queues
        return
    job, *rest = jobs
    if rules.jobs.optional >> job & 1:
        yield from _with(rules, likeness, rest, queues)
    idle: set[Hashable] = set()
    for member, queue in enumerate(queues):
        if rules.may[member] >> job & 1 and (queue or likeness[member] not in idle):
            if not queue:
                idle.add(likeness[member])
            for place in range(len(queue) + 1):
                longer = [*queue[:place], job, *queue[place:]]
                yield from _with(rules, likeness, rest, [*queues[:member], longer, *queues[member + 1 :]])
