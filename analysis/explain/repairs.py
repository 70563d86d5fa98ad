"""What each repair of a plan brings: who it reconnects, and whose flow it lifts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fairmend.analysis.explain.explanation import Course, Explanation
from fairmend.analysis.explain.reasons import Hold, Reason, Trouble
from fairmend.analysis.metrics import TOLERANCE
from fairmend.compiler.arrays import Ints, Mask
from fairmend.compiler.problem import Outages
from fairmend.dsl.ir import Element, Job

_STATES_AT_ONCE = 32  # each holds every capacity of every network


@dataclass(frozen=True, eq=False)
class Effect:
    """What changes in the period in which a repair is back. Demands are numbered through all the networks.

    Where repairs end together, `shared_with` has the others that can claim some of the same demands.
    """

    reconnected: Ints
    lifted: Ints
    lowered: Ints  # they now share with others what they had
    shared_with: tuple[Element, ...]


class _Credit(NamedTuple):
    """Each has a row for each of the jobs that end together, and a column for each demand."""

    reconnected: Mask
    lifted: Mask
    lowered: Mask


def effects_of(course: Course, explanations: Sequence[Explanation]) -> dict[Element, Effect]:
    """The effect of each repair that is back within the listed periods, and not from the first."""
    ending = defaultdict(list)
    for job, back in enumerate(course.timeline.job_backs[: len(course.timeline.scenario.jobs)]):
        ending[back].append(job)
    return {
        element: effect
        for phase, period in enumerate(course.firsts)
        if phase and ending[period]
        for element, effect in _effects(course, explanations, phase, ending[period])
    }


def dependants_of(course: Course) -> dict[Element, list[int]]:
    """For each repair, the demands of other networks that would have no path if it alone were left undone."""
    problem = course.problem
    jobs = course.timeline.scenario.jobs
    supporting = {each.network for need in problem.scenario.dependences for each in need.supporters}
    numbers = [
        number for number, job in enumerate(jobs) if job.element.network in supporting and not job.measure
    ]
    homes = np.repeat([n.name for n in problem.networks], [len(n.demands.name) for n in problem.networks])
    normal = course.timeline.normal_state
    found = {}
    for first in range(0, len(numbers), _STATES_AT_ONCE):
        batch = numbers[first : first + _STATES_AT_ONCE]
        outages = problem.outages([normal, *(normal | 1 << number for number in batch)])
        whole, *damaged = np.hstack([each.reachable for each in outages])
        for number, reachable in zip(batch, damaged, strict=True):
            element = jobs[number].element
            found[element] = np.flatnonzero(whole & ~reachable & (homes != element.network)).tolist()
    return found


def _effects(
    course: Course, explanations: Sequence[Explanation], phase: int, jobs: Sequence[int]
) -> Iterator[tuple[Element, Effect]]:
    period = course.firsts[phase]
    stated = [course.timeline.scenario.jobs[job] for job in jobs]
    elements = [job.element for job in stated]
    earlier = course.timeline.state(period - 1)
    later = course.timeline.state(period)
    states = [earlier, later, *(earlier & ~(1 << job) for job in jobs), *(later | 1 << job for job in jobs)]
    networks = zip(course.problem.outages(states), explanations, strict=True)
    credits = [_credit(outages, explanation, phase, stated) for outages, explanation in networks]
    reconnected, lifted, lowered = map(np.hstack, zip(*credits, strict=True))
    claims = reconnected | lifted
    for row, element in enumerate(elements):
        others = np.flatnonzero(claims[:, claims[row]].any(axis=1)).tolist()
        shared = tuple(elements[other] for other in others if other != row)
        found = [np.flatnonzero(change[row]) for change in (reconnected, lifted, lowered)]
        yield element, Effect(found[0], found[1], found[2], shared)


def _credit(outages: Outages, explanation: Explanation, phase: int, jobs: Sequence[Job]) -> _Credit:
    """Share one network's changes among the jobs, by the sharpest test that picks any of them.

    `outages` has the states before and after, each job done alone, and all done but each. A job has a part
    in a change if the change needs it, or if it alone would do.
    """
    elements = [job.element for job in jobs]
    on_the_spot = np.array([job.serves is not None for job in jobs])
    path = outages.reachable
    capacity = outages.capacity
    alone = slice(2, 2 + len(elements))
    without = slice(2 + len(elements), None)
    opens = ~path[0] & path[1] & (path[alone] | ~path[without])
    widens = (capacity[alone] != capacity[0]).any(axis=1) | (capacity[without] != capacity[1]).any(axis=1)
    reasons, demands = np.unique(explanation.why[phase - 1], return_inverse=True)
    named = [_named(explanation.reasons[reason], elements, explanation.firsts[phase]) for reason in reasons]
    awaited = np.array(named, bool).reshape(-1, len(elements)).T[:, demands]
    parts = _or_else(opens, _or_else(awaited, _or_else(widens[:, None], np.array(True))))
    served = _served(explanation, phase, elements)
    parts = served | parts & ~on_the_spot[:, None] & (opens | ~served.any(axis=0))

    before, after = explanation.flows[phase - 1 : phase + 1]
    reconnected = parts & (before <= 0) & (after > 0)
    lifted = parts & (before > 0) & (after > before * (1 + TOLERANCE))
    gainers = (reconnected | lifted).any(axis=1, keepdims=True)
    return _Credit(reconnected, lifted, _or_else(gainers, parts) & (after < before * (1 - TOLERANCE)))


def _served(explanation: Explanation, phase: int, elements: Sequence[Element]) -> Mask:
    """Which of the elements serve each demand on the spot."""
    reasons, demands = np.unique(explanation.why[phase], return_inverse=True)
    serving = [[each in explanation.reasons[reason].on_the_spot for each in elements] for reason in reasons]
    return np.array(serving, bool).reshape(-1, len(elements)).T[:, demands]


def _named(reason: Reason, elements: Sequence[Element], period: int) -> list[bool]:
    """Which of the elements a demand's bottleneck was missing, unless support comes back to it as well."""
    ending = [obstacle for obstacle in reason.obstacles if obstacle.until == period]
    clear = reason.hold is Hold.BOTTLENECK and all(o.trouble is not Trouble.UNSUPPORTED for o in ending)
    missing = {obstacle.element for obstacle in ending if clear}
    return [element in missing for element in elements]


def _or_else(picked: Mask, fallback: Mask) -> Mask:
    """Each column of `picked`, or of `fallback` where it picks no job."""
    return np.where(picked.any(axis=0), picked, fallback)
