"""What is down when under a schedule. Metrics, explanations and reports all learn it here."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fairmend.compiler.arrays import ints
from fairmend.compiler.expansion import isolation_of, with_isolations
from fairmend.compiler.jobs import State
from fairmend.compiler.problem import Problem, compile_scenario
from fairmend.dsl.ir import Element, Job, Scenario
from fairmend.runtime.plan import Plan, Repair

ALWAYS = 0
NEVER = int(np.iinfo(np.int64).max)


class Span(NamedTuple):
    """The periods from `first` until `after`, which may be `NEVER`."""

    first: int
    after: int

    def holds(self, period: int) -> bool:
        return self.first <= period < self.after


class Closure(NamedTuple):
    """The links that are shut for the repair of `pipe`, itself among them."""

    pipe: Element
    links: tuple[Element, ...]
    span: Span


class Timeline:
    """An element is *down* from when it fails until its job is done, so a measure is down until it is put in.

    A node may also stop working for want of support. An *era* is a run of periods in which nothing more
    fails, so that within one whatever has come back stays.
    """

    def __init__(
        self, scenario: Scenario, repairs: Sequence[Repair], isolations: Sequence[Repair] = ()
    ) -> None:
        self.scenario = scenario
        self._repairs = {Element(repair.network, repair.element): repair for repair in repairs}
        self._isolated = {Element(each.network, each.element): each.restored for each in isolations}
        self._jobs = {job.element: job for job in scenario.jobs}
        self._back = dict.fromkeys(self._jobs, NEVER)
        self._returning: dict[int, list[Element]] = defaultdict(list)
        for element, repair in self._repairs.items():
            self._back[element] = repair.restored
            self._returning[repair.restored].append(element)
        self.eras = sorted({1, *(job.fails for job in scenario.jobs)})
        """The first period of each."""
        self._works: dict[int, dict[Element, int]] = {}

    @classmethod
    def of(cls, plan: Plan) -> Timeline:
        return cls(plan.scenario, plan.repairs, plan.isolations)

    @cached_property
    def problem(self) -> Problem:
        """The compiled scenario. What measures serve on the spot is no part of its networks."""
        jobs = tuple(replace(job, serves=None) if job.serves else job for job in self.scenario.jobs)
        return compile_scenario(replace(self.scenario, jobs=jobs))

    @cached_property
    def numbered_jobs(self) -> tuple[Job, ...]:
        """Those of a `state`: the scenario's, and then the isolations."""
        return with_isolations(self.scenario).jobs

    @property
    def changes(self) -> list[int]:
        """The periods in which something comes back, fails or is isolated, in order."""
        return sorted({*self._returning, *self.eras[1:], *(each.span.first for each in self.closures)})

    @property
    def all_back(self) -> int:
        """The first period by which every job that is done is back."""
        return max(self._returning, default=1)

    def era_of(self, period: int) -> Span:
        index = bisect_right(self.eras, period)
        return Span(self.eras[index - 1], self.eras[index] if index < len(self.eras) else NEVER)

    def fails(self, element: Element) -> int:
        return self._jobs[element].fails if element in self._jobs else 1

    def back(self, element: Element) -> int:
        """The period from which an element is whole: `ALWAYS` if it has no job, `NEVER` if that is undone."""
        return self._back.get(element, ALWAYS)

    def back_in(self, period: int) -> tuple[Element, ...]:
        """The elements that come back in a period, in the order of their repairs."""
        return tuple(self._returning.get(period, ()))

    def is_down(self, element: Element, period: int) -> bool:
        return self.fails(element) <= period < self.back(element)

    def down_spans(self, element: Element) -> list[Span]:
        """The runs of periods in which an element is down."""
        return _spans(self.fails(element), self.back(element))

    def down_in(self, period: int) -> set[Element]:
        return {element for element in self._back if self.is_down(element, period)}

    def pending_in(self, period: int) -> set[Element]:
        """What is down, and the isolations that are still to be done, as the runtime names them."""
        jobs = zip(self.numbered_jobs, self.backs_seen_from(period), strict=True)
        return {job.element for job, back in jobs if back > period}

    def state(self, period: int) -> State:
        return sum(1 << job for job, back in enumerate(self.backs_seen_from(period)) if back > period)

    @property
    def normal_state(self) -> State:
        """With nothing damaged, and no measure in place."""
        return sum(1 << number for number, job in enumerate(self.scenario.jobs) if job.measure)

    @cached_property
    def job_backs(self) -> list[int]:
        """`back` for each of the `numbered_jobs`."""
        isolated = {
            isolation_of(job.element): self._isolated_from(job) for job in self.scenario.jobs if job.isolate
        }
        return [isolated.get(job.element) or self.back(job.element) for job in self.numbered_jobs]

    def backs_seen_from(self, period: int) -> list[int]:
        """`job_backs`, with `ALWAYS` for what has yet to fail."""
        if period >= self.eras[-1]:
            return self.job_backs
        jobs = zip(self.numbered_jobs, self.job_backs, strict=True)
        return [back if job.fails <= period else ALWAYS for job, back in jobs]

    def works_from(self, element: Element, seen_from: int = NEVER) -> int:
        """The period from which a node is neither wholly damaged nor without support, perhaps `NEVER`.

        What fails after `seen_from` is taken to be whole. To ask about one period, pass that period.
        """
        era = self.era_of(seen_from).first
        if era not in self._works:
            self._works[era] = self._work_out(era)
        return self._works[era].get(element, ALWAYS)

    def _work_out(self, era: int) -> dict[Element, int]:
        contraction = self.problem.contraction
        backs = self.backs_seen_from(era)
        works, _ = contraction.graph.timeline(ints(backs)[:, None])
        return {
            Element(network.name, node): period
            for network, vertex in zip(self.problem.networks, contraction.vertex, strict=True)
            for node, period in zip(network.nodes, works[vertex[: network.root], 0].tolist(), strict=True)
            if period != ALWAYS
        }

    def out_spans(self, node: Element) -> list[Span]:
        """The runs of periods in which a node does not work, for whatever reason."""
        eras = map(self.era_of, self.eras)
        return _joined(Span(first, min(after, self.works_from(node, first))) for first, after in eras)

    def stopped_spans(self, node: Element) -> list[Span]:
        """The runs of periods in which a node is whole or only weakened, but lacks support."""
        return _without(self.out_spans(node), self._wrecked_spans(node))

    def _wrecked_spans(self, element: Element) -> list[Span]:
        job = self._jobs.get(element)
        return self.down_spans(element) if job and not job.remaining and not job.leak else []

    @cached_property
    def closures(self) -> list[Closure]:
        """What the isolations shut, the earliest first."""
        found = (
            Closure(job.element, tuple(dict.fromkeys((job.element, *job.isolate.closing))), span)
            for job in self.scenario.jobs
            if job.isolate
            for span in _spans(self._isolated_from(job), self.back(job.element))
        )
        return sorted(found, key=lambda closure: closure.span.first)

    def _isolated_from(self, job: Job) -> int:
        """A repair that has started, or is back, was isolated by then."""
        repair = self._repairs.get(job.element)
        return min(
            self._isolated.get(job.element, NEVER), (repair.start or repair.restored) if repair else NEVER
        )

    @cached_property
    def _closing(self) -> dict[Element, list[Closure]]:
        closing = defaultdict(list)
        for closure in self.closures:
            for link in closure.links:
                closing[link].append(closure)
        return dict(closing)

    def closures_of(self, link: Element) -> list[Closure]:
        return self._closing.get(link, [])

    def closed_spans(self, link: Element, ends: Iterable[str] = ()) -> list[Span]:
        """The runs of periods in which a link is wholly damaged or isolated, or one of these ends is out.

        A pipe with a leak or a burst is not closed by its damage.
        """
        isolated = (closure.span for closure in self.closures_of(link))
        out = (span for end in ends for span in self.out_spans(Element(link.network, end)))
        return _joined([*self._wrecked_spans(link), *isolated, *out])

    def leaking_spans(self, pipe: Element, ends: Iterable[str] = ()) -> list[Span]:
        """The runs of periods in which a pipe has a hole, and is not closed."""
        job = self._jobs.get(pipe)
        return _without(self.down_spans(pipe), self.closed_spans(pipe, ends)) if job and job.leak else []


def _spans(first: int, after: int) -> list[Span]:
    return [Span(first, after)] if first < after else []


def _joined(spans: Iterable[Span]) -> list[Span]:
    """The same periods in as few spans as can be, in order."""
    joined: list[Span] = []
    for span in sorted(each for each in spans if each.first < each.after):
        if joined and span.first <= joined[-1].after:
            joined[-1] = Span(joined[-1].first, max(joined[-1].after, span.after))
        else:
            joined.append(span)
    return joined


def _without(spans: list[Span], gaps: Iterable[Span]) -> list[Span]:
    for gap in gaps:
        spans = [
            part
            for first, after in spans
            for part in (*_spans(first, min(after, gap.first)), *_spans(max(first, gap.after), after))
        ]
    return spans
