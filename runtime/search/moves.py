"""Policies that differ a little from the one that a schedule follows."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, combinations, product
from random import Random

from fairmend.compiler.jobs import jobs_in
from fairmend.runtime.scheduling.dispatch import order_taken
from fairmend.runtime.scheduling.policy import Policy, Queues
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import Schedule

_CHOOSING = 0.3  # of the moves, where there is optional work
_BY_QUEUES = 0.25  # of the moves; the others change the order, and let whoever is free take the next job
_BY_QUEUES_ON_ROADS = 0.7  # where it matters who goes, a new order would scatter every later route


def random_neighbour(rules: Rules, schedule: Schedule, until: int, random: Random) -> Policy:
    """Move a job or a short run, or swap two. One of the places is that of a job begun by period `until`."""
    order = order_taken(rules, schedule)
    if rules.jobs.optional and (not order or random.random() < _CHOOSING):
        return Policy(_rechosen(rules, order, jobs_in(schedule.undone), random), rules.promises_in(schedule))
    if not order:
        return Policy()
    early = max(sum(schedule.start[job] <= until for job in order), 1)
    source, target = _two_places(early, len(order), random)
    if random.random() < (_BY_QUEUES_ON_ROADS if rules.roads else _BY_QUEUES):
        return Policy(queues=_requeued(rules.queues(schedule), order[source], order[target], random))
    if random.random() < 0.3:
        order[source], order[target] = order[target], order[source]
    else:
        run = order[source : source + random.choice((1, 1, 1, 2, 3))]
        del order[source : source + len(run)]
        order[target:target] = run
    return Policy(order, rules.promises_in(schedule))


def hastened(rules: Rules, schedule: Schedule, back: int, random: Random) -> Policy:
    """Bring far forward one of the jobs that are back in this period, or all of them."""
    order = order_taken(rules, schedule)
    places = [place for place, job in enumerate(order) if schedule.restored[job] == back]
    if places and random.random() >= 0.2:
        places = [random.choice(places)]
    target = int(min(places, default=0) * random.random() ** 2)
    for place in places:
        order.insert(target, order.pop(place))
    return Policy(order, rules.promises_in(schedule))


def all_neighbours(rules: Rules, schedule: Schedule) -> Iterator[Policy]:
    """Two members trade the rest of their jobs, a job moves to any place, or two jobs trade places."""
    queues = rules.queues(schedule)
    return (Policy(queues=each) for each in chain(_tails_traded(queues), _moved(queues), _traded(queues)))


def _rechosen(rules: Rules, order: list[int], undone: list[int], random: Random) -> list[int]:
    """An optional job is dropped, or one is added with all that it awaits, or both."""
    done = [job for job in order if rules.jobs.optional >> job & 1]
    place = int(len(order) * random.random() ** 2)
    draw = random.random()
    if done and (draw < 0.7 or not undone):
        place = order.index(random.choice(done))
        del order[place]
    if undone and (draw > 0.2 or not done):
        added = [random.choice(undone)]
        for job in added:
            added += [other for other in rules.jobs.after[job] if other in undone and other not in added]
        order[place:place] = reversed(added)
    return order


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
