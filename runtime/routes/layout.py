"""From the rules and a schedule to the arrays of the compiled search."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fairmend.compiler.arrays import Ints, flat, ints
from fairmend.compiler.jobs import jobs_in
from fairmend.compiler.working_time import working_time
from fairmend.runtime.clock import Clock
from fairmend.runtime.routes.access import Phases, openers, phases
from fairmend.runtime.routes.awaiting import Awaiting
from fairmend.runtime.routes.records import CHANGE, JOB, MEMBER, NODE, NONE, STATE, Field, Queues, Table
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import NEVER, Schedule

_NEAREST = 24
_NO_ROADS = Phases(ints([1]), np.zeros((1, 1, 1), np.int32), {})


class Layout(NamedTuple):
    """The start of a walk. Its jobs are not yet timed, and count as back in period 1."""

    field: Field
    queues: Queues
    nodes: Table
    weight: float  # of those for whom the walk is made, apart from earlier tiers


def lay_out(
    rules: Rules, held: Schedule, awaiting: Awaiting, clock: Clock, *, keep_roads: bool
) -> Layout | None:
    """None if there is nothing to arrange.

    With `keep_roads`, the roads that the held schedule mends on its way must still open in time.
    """
    opener = openers(rules, held)
    movable = _movable(rules, held, awaiting, opener, keep_roads=keep_roads)
    if not (movable and awaiting.at_stake):
        return None
    sites = list(dict.fromkeys([*filter(rules.needs_trip, movable), *rules.first_sites]))
    opening = sum(1 << job for job in {opener[job] for job in movable if job in opener})
    timed = {*movable, *rules.settled}
    table = phases(rules.roads, held, sites, timed, opening, clock) if rules.roads else _NO_ROADS
    site_number = {site: number for number, site in enumerate(sites)}

    jobs = _jobs(rules, held, opener, site_number, table.counted_on if keep_roads else {}, awaiting.end)
    nodes = _nodes(awaiting, jobs)
    members, calendar = _members(rules, site_number)
    lists = _lists(rules, awaiting, jobs, nodes)
    queue = _queue(rules.queues(held, only=timed), jobs, members)

    state = _table(1, STATE, end=awaiting.end, best=np.inf, score=nodes.weight @ (nodes.time - 1))
    state.coupled = any(job in opener or rules.jobs.after[job] for job in movable)
    state.penalty = awaiting.weight.sum() * max(rules.jobs.work) + 1
    nearest = _nearest(ints(movable), jobs.site, table.trips[-1])
    field = Field(
        ints(movable), nearest, rules.jobs.down(rules.may), lists, calendar, table.first, table.trips
    )
    tails = np.zeros((2, len(movable)), np.int64)
    return Layout(
        field, Queues(state, jobs, members, queue, _table(2, CHANGE), tails), nodes, awaiting.at_stake
    )


def _movable(
    rules: Rules, held: Schedule, awaiting: Awaiting, opener: Mapping[int, int], *, keep_roads: bool
) -> list[int]:
    """The open jobs that matter, with those that they await and those that open the way to them."""
    todo = [*awaiting.jobs_that_matter(len(rules.jobs)), *rules.promised]
    if keep_roads and rules.roads:
        last = max((held.start[job] for job in todo if held.start[job] < NEVER), default=0)
        todo += [job for job in rules.open_jobs if rules.roads.jobs >> job & 1 and held.restored[job] <= last]
    found: set[int] = set()
    while todo:
        job = todo.pop()
        if job not in found and job not in rules.settled and held.restored[job] < NEVER:
            found.add(job)
            todo += [*rules.jobs.after[job], opener.get(job, job)]
    return sorted(found)


def _jobs(
    rules: Rules,
    held: Schedule,
    opener: Mapping[int, int],
    site_number: Mapping[int, int],
    due: Mapping[int, int],
    end: int,
) -> Table:
    """A promise is a release and a due date."""
    jobs = _table(len(rules.jobs), JOB, work=rules.jobs.work, release=rules.jobs.release, due=NEVER, back=1)
    jobs.site = jobs.opener = jobs.member = NONE
    jobs.opener[ints(opener)] = ints(opener.values())
    jobs.due[ints(due)] = ints(due.values())
    for job in filter(rules.needs_trip, rules.open_jobs):
        jobs.site[job] = site_number.get(job, NONE)
    for job, promise in rules.promised.items():
        jobs.release[job] = promise.start
        jobs.due[job] = promise.back
    fixed = ints([*rules.settled, *jobs_in(held.undone)])
    jobs.back[fixed] = ints(held.restored)[fixed]
    jobs.judged = jobs.back.clip(max=end)
    return jobs


def _nodes(awaiting: Awaiting, jobs: Table) -> Table:
    time = jobs.judged.tolist()
    critical = list(range(len(jobs)))
    for inputs in awaiting.inputs[len(jobs) :]:
        last = max(inputs, key=time.__getitem__)
        time.append(time[last])
        critical.append(critical[last])
    jobs.critical_weight = np.bincount(critical, awaiting.weight, len(jobs))
    return _table(len(time), NODE, time=time, critical=critical, weight=awaiting.weight, below=NONE)


def _members(rules: Rules, site_number: Mapping[int, int]) -> tuple[Table, Ints]:
    """Their table, and the calendar of their shifts."""
    shifts = list(dict.fromkeys(member.shift for member in rules.members))
    calendar = np.zeros((len(shifts), 2, max(shift.cycle for shift in shifts)), np.int64)
    for row, shift in zip(calendar, shifts, strict=True):
        row[0, : shift.cycle] = working_time(shift).before
        row[1, : shift.length] = working_time(shift).working
    members = _table(len(rules.members), MEMBER, until=[member.until for member in rules.members])
    for row, member, site in zip(members, rules.members, rules.first_sites, strict=True):
        row.first_count = working_time(member.shift).count_before(ints([member.free]))[0]
        row.first_site = site_number[site]
        row.shift = shifts.index(member.shift)
        row.cycle = member.shift.cycle
        row.length = member.shift.length
    return members, calendar


def _lists(rules: Rules, awaiting: Awaiting, jobs: Table, nodes: Table) -> Ints:
    """All lists in one, with each record told where its own begin and end."""
    outputs: list[list[int]] = [[] for _ in awaiting.inputs]
    for node, inputs in enumerate(awaiting.inputs):
        for each in inputs:
            outputs[each].append(node)
    edges, lists = flat([*awaiting.inputs, *outputs, *rules.jobs.after])
    nodes.first_input, nodes.first_output, jobs.first_awaited = np.split(
        edges[:-1], [len(nodes), 2 * len(nodes)]
    )
    nodes.last_input, nodes.last_output, jobs.last_awaited = np.split(edges[1:], [len(nodes), 2 * len(nodes)])
    return lists


def _queue(queues: Sequence[Collection[int]], jobs: Table, members: Table) -> Ints:
    members.queued = [len(own) for own in queues]
    queue = np.zeros((len(queues), sum(map(len, queues))), np.int64)
    for member, own in enumerate(queues):
        queue[member, : len(own)] = ints(own)
        jobs.member[ints(own)] = member
        jobs.place[ints(own)] = range(len(own))
    return queue


def _nearest(movable: Ints, site: Ints, trips: Table) -> Ints:
    """For each job, those to which the trip is shortest. Without roads there are none."""
    placed = movable[site[movable] != NONE]
    nearest = np.tile(placed[1 : _NEAREST + 1], (len(site), 1))
    for job in placed.tolist():
        others = placed[placed != job]
        nearest[job] = others[np.argsort(trips[site[job], site[others]], kind="stable")[:_NEAREST]]
    return nearest


def _table(rows: int, fields: np.dtype[Any], **values: Any) -> Table:
    table = np.zeros(rows, fields).view(np.recarray)
    for name, value in values.items():
        table[name] = value
    return table
