"""Simulated annealing on the members' queues: the inner loop.

A move exchanges two runs of jobs. It is first priced by the weight for which each job is now the last one
awaited, which is quick and, unless members wait for each other, never too high. Only a move that passes is
made and priced in full. Prices are added up over the futures, of which there is mostly one. They only guide:
queues that come of them are dispatched like any others.
"""

from __future__ import annotations

import math

from fairmend.compiler.arrays import Ints
from fairmend.compiler.kernels import kernel
from fairmend.runtime.routes.records import NONE, Field, Queues, Record, Table

_NEARBY = 0.6  # of the moves, which bring a job next to one of its nearest
_SAME_TIME = 0.3  # and those that take it to any member, at about the same time
_FEWEST_FUTURES = 4  # that must speak against a move before the others are not asked
_MODULUS = 2**31 - 1
_BOTTOM = -2  # of the stack of nodes


@kernel
def anneal(field: Field, queues: Queues, nodes: Table, best: Ints, steps: int, temperature: float) -> None:
    """Go on with a walk, and keep the best queues. The first step only times the present ones."""
    state = queues.state[0]
    for step in range(steps):
        changed = _propose(field, queues) if step else 0
        slack = -temperature * math.log(_draw(state)) if step else math.inf
        if step and not (changed and _is_promising(field, queues, changed, slack)):
            continue
        limit = state.score + slack
        for undoing in range(2):
            _exchange(queues, changed)
            timed = True
            for future in range(len(nodes)):
                timed = _retime(field, queues, nodes[future], future) and timed
            if (timed and state.score <= limit) or undoing:
                break
        if state.score < state.best:
            _keep(queues, best)


@kernel
def _draw(state: Record) -> float:
    """Lehmer's generator."""
    state.seed = state.seed * 48271 % _MODULUS
    return float(state.seed) / _MODULUS


@kernel
def _propose(field: Field, queues: Queues) -> int:
    """Write a random move to `changes` and `tails`, and return how many queues it changes."""
    state = queues.state[0]
    job = field.movable[int(_draw(state) * len(field.movable))]
    jobs = queues.jobs[0]
    members = queues.members[0]
    one = jobs[job].member
    first = jobs[job].place
    other, place = _target(state, field.nearest[job], jobs, members, queues.queue, jobs[job])
    size = members[one].queued
    other_size = members[other].queued
    end = min(first + 1 + _run(state, size), size)
    other_end = min(place + _run(state, other_size), other_size)
    kind = _draw(state)
    if other == one:
        change = queues.changes[0]
        change.member = one
        change.queued = size
        change.first = _rearrange(
            queues.queue[one], queues.tails[0], size, first, end, place, other_end, kind
        )
        return 1 if change.first < size else 0
    if kind < 0.15:  # the members trade the rest of their queues
        end = size
        other_end = other_size
    for row in range(2):
        change = queues.changes[row]
        change.member = one
        change.first = first
        written = _copy(queues.queue[other], place, other_end, kind > 0.85, queues.tails[row], first)
        change.queued = _copy(queues.queue[one], end, size, False, queues.tails[row], written)
        one, other, first, place, end, other_end, size = other, one, place, first, other_end, end, other_size
    return 2


@kernel
def _target(
    state: Record, nearest: Ints, jobs: Table, members: Table, queue: Ints, job: Record
) -> tuple[int, int]:
    """A member and a place in their queue, for a job to go to."""
    kind = _draw(state)
    where = _draw(state)
    if kind < _NEARBY and len(nearest):
        near = jobs[nearest[int(where * where * len(nearest))]]
        return near.member, near.place + int(2 * kind / _NEARBY)
    member = int(where * len(members))
    size = members[member].queued
    if kind > _NEARBY + _SAME_TIME:
        return member, int(_draw(state) * (size + 1))
    place = min(job.place, size)
    while place > 0 and jobs[queue[member, place - 1]].count > job.count:
        place -= 1
    while place < size and jobs[queue[member, place]].count < job.count:
        place += 1
    return member, min(max(place + int(_draw(state) * 7) - 3, 0), size)


@kernel
def _run(state: Record, size: int) -> int:
    """The length of a run: mostly none or a few."""
    kind = _draw(state)
    return 0 if kind < 0.5 else 1 if kind < 0.75 else 2 if kind < 0.87 else int(_draw(state) * size)


@kernel
def _rearrange(
    queue: Ints, tail: Ints, size: int, first: int, end: int, place: int, other_end: int, kind: float
) -> int:
    """Reverse all between two places of one queue, or exchange two runs. Returns the first place changed."""
    turn_early = kind > 0.7 and first < place
    turn_late = kind > 0.7 and first > place
    if kind < 0.3 or first <= place < end or place <= first < other_end:
        first = min(first + 1, place) if first < place else first
        first, end = min(first, place), max(first, place)
        if end < first + 2:
            return size
        place = other_end = end
        turn_early = True
    elif place < first:
        first, end, place, other_end = place, other_end, first, end
    written = _copy(queue, place, other_end, turn_late, tail, first)
    written = _copy(queue, end, place, False, tail, written)
    written = _copy(queue, first, end, turn_early, tail, written)
    _copy(queue, other_end, size, False, tail, written)
    return first


@kernel
def _copy(queue: Ints, first: int, end: int, backwards: bool, tail: Ints, place: int) -> int:
    for step in range(end - first):
        tail[place + step] = queue[end - 1 - step if backwards else first + step]
    return place + end - first


@kernel
def _is_promising(field: Field, queues: Queues, changed: int, slack: float) -> bool:
    added = 0.0
    for future in range(len(queues.jobs)):
        for row in range(changed):
            added += _estimate(field, queues, future, row, queues.changes[changed - 1 - row].member)
        if added > slack and future + 1 >= _FEWEST_FUTURES:
            return False
    return added <= slack


@kernel
def _estimate(field: Field, queues: Queues, future: int, row: int, other: int) -> float:
    """What one member's new queue would add to the score, if all but one `other` did as before."""
    state = queues.state[0]
    jobs = queues.jobs[future]
    change = queues.changes[row]
    member = queues.members[future, change.member]
    count, site = _before(member, jobs, queues.queue[change.member], change.first)
    added = 0.0
    for place in range(change.first, change.queued):
        if not field.may[change.member, queues.tails[row, place]]:
            return math.inf
        job = jobs[queues.tails[row, place]]
        opens, ready = (
            _ready(field.lists, jobs, job, change.member, other) if state.coupled else (1, job.release)
        )
        count, back = _do(
            field.calendar, field.phase_from, field.trips, member, job, count, site, opens, ready
        )
        site = site if job.site == NONE else job.site
        added += job.critical_weight * (min(back, job.end) - job.judged)
        added += state.penalty * (max(back - min(job.due, member.until), 0) - job.overdue)
    return added


@kernel
def _exchange(queues: Queues, changed: int) -> None:
    """Exchange the queues' ends with the move's, so that a second call takes the move back."""
    for future in range(len(queues.jobs)):
        for number in range(len(queues.queue)):
            member = queues.members[future, number]
            member.timed = 0 if queues.state[0].coupled or not changed else member.queued
    for row in range(changed):
        change = queues.changes[row]
        queue = queues.queue[change.member]
        queued = change.queued
        change.queued = queues.members[0, change.member].queued
        for place in range(change.first, max(change.queued, queued)):
            queues.tails[row, place], queue[place] = queue[place], queues.tails[row, place]
        for future in range(len(queues.jobs)):
            for place in range(change.first, queued):
                queues.jobs[future, queue[place]].member = change.member
                queues.jobs[future, queue[place]].place = place
            member = queues.members[future, change.member]
            member.queued = queued
            member.timed = min(member.timed, change.first)


@kernel
def _retime(field: Field, queues: Queues, nodes: Table, future: int) -> bool:
    """Bring one future up to date, and the score. False if members wait for each other in a ring."""
    state = queues.state[0]
    jobs = queues.jobs[future]
    members = queues.members[future]
    advanced = True
    finished = False
    while advanced and not finished:
        advanced = False
        finished = True
        for number in range(len(members)):
            member = members[number]
            while member.timed < member.queued:
                index = queues.queue[number, member.timed]
                job = jobs[index]
                if state.coupled and _must_wait(field.lists, jobs, members, job):
                    finished = False
                    break
                count, site = _before(member, jobs, queues.queue[number], member.timed)
                opens, ready = _ready(field.lists, jobs, job, _BOTTOM, _BOTTOM)
                job.count, job.back = _do(
                    field.calendar, field.phase_from, field.trips, member, job, count, site, opens, ready
                )
                job.at = site if job.site == NONE else job.site
                overdue = max(job.back - min(job.due, member.until), 0)
                state.score += state.penalty * (overdue - job.overdue)
                job.overdue = overdue
                if min(job.back, job.end) != job.judged:
                    job.judged = min(job.back, job.end)
                    state.score += _pass_on(field.lists, nodes, jobs, index)
                member.timed += 1
                advanced = True
    return finished


@kernel
def _must_wait(lists: Ints, jobs: Table, members: Table, job: Record) -> bool:
    """Whether the job waits for one that is not yet timed."""
    for index in range(job.first_awaited - (job.opener != NONE), job.last_awaited):
        other = jobs[job.opener if index < job.first_awaited else lists[index]]
        if other.work and other.member != NONE and other.place >= members[other.member].timed:
            return True
    return False


@kernel
def _before(member: Record, jobs: Table, queue: Ints, place: int) -> tuple[int, int]:
    """A member's count and site before a place in their queue."""
    if place == 0:
        return member.first_count, member.first_site
    return jobs[queue[place - 1]].count, jobs[queue[place - 1]].at


@kernel
def _ready(lists: Ints, jobs: Table, job: Record, one: int, other: int) -> tuple[int, int]:
    """From when the trip to a job can begin, and the job itself. Two members' jobs are not waited for."""
    opens = 1
    ready = job.release
    if job.opener != NONE and jobs[job.opener].member != one and jobs[job.opener].member != other:
        opens = jobs[job.opener].back
    for index in range(job.first_awaited, job.last_awaited):
        awaited = jobs[lists[index]]
        if awaited.member != one and awaited.member != other:
            ready = max(ready, awaited.back)
    return opens, ready


@kernel
def _do(
    calendar: Ints,
    phase_from: Ints,
    trips: Table,
    member: Record,
    job: Record,
    count: int,
    site: int,
    opens: int,
    ready: int,
) -> tuple[int, int]:
    """The member's count when the job is done, and the period in which it is back."""
    if opens > 1:
        count = max(count, _count_before(calendar, member, opens))
    if job.site != NONE:
        arrival = count + trips[0, site, job.site]
        for phase in range(1, len(phase_from)):
            leaves = max(count, _count_before(calendar, member, phase_from[phase]))
            arrival = min(arrival, leaves + trips[phase, site, job.site])
        count = arrival
    if ready > 1:
        count = max(count, _count_before(calendar, member, ready))
    count += job.work
    if not job.work:
        return count, 1
    if member.length == member.cycle:
        return count, count + 1
    cycles = (count - 1) // member.length
    return count, cycles * member.cycle + calendar[member.shift, 1, count - 1 - cycles * member.length] + 1


@kernel
def _count_before(calendar: Ints, member: Record, period: int) -> int:
    cycles = (period - 1) // member.cycle
    count: int = cycles * member.length + calendar[member.shift, 0, period - 1 - cycles * member.cycle]
    return count


@kernel
def _pass_on(lists: Ints, nodes: Table, jobs: Table, job: int) -> float:
    """Tell a job's new time to all that waits for it, and return what that adds to the score."""
    added = 0.0
    node = nodes[job]
    time = jobs[job].judged
    critical = job
    top = _BOTTOM
    while True:
        if time != node.time or critical != node.critical:
            added += node.weight * (time - node.time)
            jobs[node.critical].critical_weight -= node.weight
            jobs[critical].critical_weight += node.weight
            node.time = time
            node.critical = critical
            for index in range(node.first_output, node.last_output):
                if nodes[lists[index]].below == NONE:
                    nodes[lists[index]].below = top
                    top = lists[index]
        if top == _BOTTOM:
            return added
        node = nodes[top]
        top = node.below
        node.below = NONE
        time = 0
        for index in range(node.first_input, node.last_input):
            if nodes[lists[index]].time > time:
                time = nodes[lists[index]].time
                critical = nodes[lists[index]].critical


@kernel
def _keep(queues: Queues, best: Ints) -> None:
    queues.state[0].best = queues.state[0].score
    for number in range(len(best)):
        member = queues.members[0, number]
        member.best_queued = member.queued
        for place in range(member.queued):
            best[number, place] = queues.queue[number, place]
