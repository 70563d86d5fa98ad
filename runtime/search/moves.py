"""Schedules that differ a little from a given one. All are prompt."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, combinations, product
from random import Random

from fairmend.runtime.scheduling.dispatch import dispatched, order_taken
from fairmend.runtime.scheduling.rules import Queues, Rules
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.search.feasibility import promises_in

_BY_QUEUES = 0.25  # of the moves; the others change the order, and let whoever is free take the next job
_BY_QUEUES_ON_ROADS = 0.7  # where it matters who goes, a new order would scatter every later route


def random_neighbour(rules: Rules, schedule: Schedule, until: int, random: Random) -> Schedule | None:
    """Move a job or a short run, or swap two. One of the places is that of a job begun by period `until`."""
    order = order_taken(rules, schedule)
    if not order:
        return None
    early = max(sum(schedule.start[job] <= until for job in order), 1)
    source, target = _two_places(early, len(order), random)
    if random.random() < (_BY_QUEUES_ON_ROADS if rules.roads else _BY_QUEUES) and len(rules.members) > 1:
        return _prompt(rules, _requeued(rules.queues(schedule), order[source], order[target], random))
    if random.random() < 0.3:
        order[source], order[target] = order[target], order[source]
    else:
        run = order[source : source + random.choice((1, 1, 1, 2, 3))]
        del order[source : source + len(run)]
        order[target:target] = run
    return dispatched(rules, order, promises_in(rules, schedule))


def hastened(rules: Rules, schedule: Schedule, back: int, random: Random) -> Schedule | None:
    """Bring far forward one of the jobs that are back in this period, or all of them."""
    order = order_taken(rules, schedule)
    places = [place for place, job in enumerate(order) if schedule.restored[job] == back]
    if not places:
        return None
    places = places if random.random() < 0.2 else [random.choice(places)]
    target = int(places[0] * random.random() ** 2)
    for place in places:
        order.insert(target, order.pop(place))
    return dispatched(rules, order, promises_in(rules, schedule))


def all_neighbours(rules: Rules, schedule: Schedule) -> Iterator[Schedule]:
    """Two members trade the rest of their jobs, a job moves to any place, or two jobs trade places."""
    queues = rules.queues(schedule)
    for changed in chain(_tails_traded(queues), _moved(queues), _traded(queues)):
        if found := _prompt(rules, changed):
            yield found


def _prompt(rules: Rules, queues: Queues) -> Schedule | None:
    allowed = all(may >> job & 1 for may, queue in zip(rules.may, queues, strict=True) for job in queue)
    return dispatched(rules, queues=queues) if allowed else None


def _two_places(early: int, size: int, random: Random) -> tuple[int, int]:
    one = int(early * random.random() ** 1.5)  # most is lost at first
    if random.random() < 0.5:
        other = one + random.choice((-1, 1)) * (1 + int(random.expovariate(1 / random.choice((2, 6)))))
    else:
        other = random.randrange(random.choice((early, size)))
    other = min(abs(other), size - 1)
    return (one, other) if random.random() < 0.5 else (other, one)


def _requeued(queues: Queues, job: int, other: int, random: Random) -> Queues:
    """The job trades places with the other, or goes just before or after it, or to any member's end."""
    draw = random.random()
    if draw < 0.4 or job == other:
        return _with_traded(queues, job, other)
    rest = [[each for each in queue if each != job] for queue in queues]
    if draw < 0.45:
        random.choice(rest).append(job)
    else:
        queue = next(queue for queue in rest if other in queue)
        queue.insert(queue.index(other) + random.randrange(2), job)
    return rest


def _with_traded(queues: Queues, job: int, other: int) -> Queues:
    trade = {job: other, other: job}
    return [[trade.get(each, each) for each in queue] for queue in queues]


def _tails_traded(queues: Queues) -> Iterator[Queues]:
    for one, other in combinations(range(len(queues)), 2):
        for cut, other_cut in product(range(len(queues[one]) + 1), range(len(queues[other]) + 1)):
            changed = list(queues)
            changed[one] = [*queues[one][:cut], *queues[other][other_cut:]]
            changed[other] = [*queues[other][:other_cut], *queues[one][cut:]]
            yield changed


def _moved(queues: Queues) -> Iterator[Queues]:
    for job in (job for queue in queues for job in queue):
        rest = [[each for each in queue if each != job] for queue in queues]
        for member, queue in enumerate(rest):
            for place in range(len(queue) + 1):
                yield [*rest[:member], [*queue[:place], job, *queue[place:]], *rest[member + 1 :]]


def _traded(queues: Queues) -> Iterator[Queues]:
    for job, other in combinations([job for queue in queues for job in queue], 2):
        yield _with_traded(queues, job, other)
