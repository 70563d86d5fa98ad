"""From the rules and a schedule to the arrays of the compiled search."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

import numpy as np

from fairmend.compiler.arrays import Ints, Mask, flat, ints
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


class Case(NamedTuple):
    """One future."""

    rules: Rules
    awaiting: Awaiting
    cuts: Mask | bool = True  # the jobs that can keep anybody waiting in it


def lay_out(
    rules: Rules, held: Schedule, cases: Sequence[Case], clock: Clock, *, keep_roads: bool
) -> Layout | None:
    """None if there is nothing to arrange. `rules` are those with every job of the cases damaged.

    With `keep_roads`, the roads that the held schedule mends on its way must still open in time.
    """
    opener = openers(rules, held)
    movable = _movable(rules, held, cases, opener, keep_roads=keep_roads)
    at_stake = sum(case.awaiting.at_stake for case in cases)
    if not (movable and at_stake):
        return None
    sites = list(dict.fromkeys([*filter(rules.needs_trip, movable), *rules.first_sites]))
    opening = sum(1 << job for job in {opener[job] for job in movable if job in opener})
    timed = {*movable, *rules.settled}
    table = phases(rules.roads, held, sites, timed, opening, clock) if rules.roads else _NO_ROADS
    site_number = {site: number for number, site in enumerate(sites)}

    common = _jobs(rules, held, opener, site_number, table.counted_on if keep_roads else {})
    crew, calendar = _members(rules, site_number)
    queue = _queue(rules.queues(held, only=timed), common, crew)
    jobs = np.tile(common, (len(cases), 1))
    members = np.tile(crew, (len(cases), 1))
    nodes = _table((len(cases), max(len(case.awaiting.inputs) for case in cases)), NODE, below=NONE)
    lists = [ints([])]
    for case, own_jobs, own_members, own_nodes in zip(cases, jobs, members, nodes, strict=True):
        clock.check()
        _suit(case, own_jobs, own_members)
        _start_nodes(case.awaiting, own_jobs, own_nodes)
        lists.append(_lists(case, own_jobs, own_nodes[: len(case.awaiting.inputs)], sum(map(len, lists))))

    state = _table(1, STATE, best=np.inf, score=(nodes.weight * (nodes.time - 1)).sum())
    state.coupled = any(job in opener or rules.jobs.after[job] for job in movable)
    state.penalty = nodes.weight.sum() * max(rules.jobs.work) + 1
    nearest = _nearest(ints(movable), common.site, table.trips[-1])
    may = rules.jobs.down(rules.may)
    field = Field(ints(movable), nearest, may, np.concatenate(lists), calendar, table.first, table.trips)
    tails = np.zeros((2, len(movable)), np.int64)
    return Layout(field, Queues(state, jobs, members, queue, _table(2, CHANGE), tails), nodes, at_stake)


def _movable(
    rules: Rules, held: Schedule, cases: Sequence[Case], opener: Mapping[int, int], *, keep_roads: bool
) -> list[int]:
    """The open jobs that matter, with those that they await and those that open the way to them."""
    mattering = (case.awaiting.matters(len(rules.jobs)) & case.cuts for case in cases)
    todo = [*np.flatnonzero(reduce(or_, mattering)).tolist(), *rules.promised]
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
) -> Table:
    """As far as they are the same in every future."""
    jobs = _table(len(rules.jobs), JOB, due=NEVER, back=1, site=NONE, opener=NONE, member=NONE)
    jobs.opener[ints(opener)] = ints(opener.values())
    jobs.due[ints(due)] = ints(due.values())
    jobs.back[jobs_in(held.undone)] = NEVER
    for job in filter(rules.needs_trip, rules.open_jobs):
        jobs.site[job] = site_number.get(job, NONE)
    return jobs


def _suit(case: Case, jobs: Table, members: Table) -> None:
    """A promise is a release and a due date."""
    rules = case.rules
    jobs.work = rules.jobs.work
    jobs.release = rules.jobs.release
    jobs.release[ints(rules.promised)] = [promise.start for promise in rules.promised.values()]
    jobs.due[ints(rules.promised)] = [promise.back for promise in rules.promised.values()]
    jobs.back[ints(rules.settled)] = [booking.back for booking in rules.settled.values()]
    jobs.back[jobs.work == 0] = 1
    jobs.end = np.where(case.cuts, case.awaiting.end, 1)
    jobs.judged = np.minimum(jobs.back, jobs.end)
    members.first_count = [member.shift.worked_before(member.free) for member in rules.members]


def _start_nodes(awaiting: Awaiting, jobs: Table, nodes: Table) -> None:
    time = jobs.judged.tolist()
    critical = list(range(len(jobs)))
    for inputs in awaiting.inputs[len(jobs) :]:
        last = max(inputs, key=time.__getitem__)
        time.append(time[last])
        critical.append(critical[last])
    jobs.critical_weight = np.bincount(critical, awaiting.weight, len(jobs))
    own = nodes[: len(time)]
    own.time, own.critical, own.weight = time, critical, awaiting.weight


def _members(rules: Rules, site_number: Mapping[int, int]) -> tuple[Table, Ints]:
    """Their table, and the calendar of their shifts."""
    shifts = list(dict.fromkeys(member.shift for member in rules.members))
    calendar = np.zeros((len(shifts), 2, max(shift.cycle for shift in shifts)), np.int64)
    for row, shift in zip(calendar, shifts, strict=True):
        row[0, : shift.cycle] = working_time(shift).before
        row[1, : shift.length] = working_time(shift).working
    members = _table(len(rules.members), MEMBER, until=[member.until for member in rules.members])
    for row, member, site in zip(members, rules.members, rules.first_sites, strict=True):
        row.first_site = site_number[site]
        row.shift = shifts.index(member.shift)
        row.cycle = member.shift.cycle
        row.length = member.shift.length
    return members, calendar


def _lists(case: Case, jobs: Table, nodes: Table, offset: int) -> Ints:
    """All lists in one, with each record told where its own will begin and end."""
    outputs: list[list[int]] = [[] for _ in case.awaiting.inputs]
    for node, inputs in enumerate(case.awaiting.inputs):
        for each in inputs:
            outputs[each].append(node)
    awaited = [
        after if work else () for after, work in zip(case.rules.jobs.after, case.rules.jobs.work, strict=True)
    ]
    edges, lists = flat([*case.awaiting.inputs, *outputs, *awaited])
    parts = [len(nodes), 2 * len(nodes)]
    nodes.first_input, nodes.first_output, jobs.first_awaited = np.split(offset + edges[:-1], parts)
    nodes.last_input, nodes.last_output, jobs.last_awaited = np.split(offset + edges[1:], parts)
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


def _table(rows: int | tuple[int, int], fields: np.dtype[Any], **values: Any) -> Table:
    table = np.zeros(rows, fields).view(np.recarray)
    for name, value in values.items():
        table[name] = value
    return table
