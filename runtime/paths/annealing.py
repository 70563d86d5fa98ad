"""Simulated annealing on the order of the jobs that can cut people off."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from graphlib import TopologicalSorter

import numpy as np

from fairmend.compiler.arrays import Floats, Ints, flat, ints
from fairmend.compiler.connectivity.reach import ANY
from fairmend.compiler.jobs import Jobs
from fairmend.compiler.kernels import compiled, is_loaded
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.parameters import AnnealingParameters
from fairmend.runtime.paths.annealing_kernel import Crews, Paths, walk
from fairmend.runtime.paths.waiting import Waiting, in_order_of_need

_BLOCK = 20_000  # jobs and arcs visited between two looks at the clock, in plain Python
_SPEEDUP = 100  # by compiling
_NEAR = 0.7  # the part of the moves that stay near their place
_SWAPS = 0.5  # the part of the moves in which both runs have jobs
_RUN_ENDS = 0.6  # the chance that a run of jobs ends with the next one
_STAY = np.zeros((1, 4), np.int64)


class Annealer:
    """It lowers the last tier's waiting, and gives up none of the others'.

    `needed` are the jobs that a good schedule does until all these have a path, and `seconds` is its time.
    """

    def __init__(
        self,
        tiers: Sequence[Waiting],
        needed: Sequence[int],
        parameters: AnnealingParameters,
        seed: int,
        seconds: float,
    ) -> None:
        waiting = tiers[-1]
        self._parameters = parameters
        self._random = np.random.default_rng(seed % 2**64)
        self._crews = _crews(waiting.problem.jobs)
        self._paths = _paths(in_order_of_need(tiers))
        self._known = _with_awaited(waiting.problem.jobs, waiting.problem.contraction.graph.cutting_jobs)
        self._places = max(len(self._known.intersection(needed)), 1)
        self._mean_gain = float(waiting.weight.sum()) / self._places
        origins = len(self._paths.first_root) - 1
        self._step_size = len(self._known) + origins * (len(self._paths.head) + len(self._paths.works)) + 1
        self._steps = min(4 * self._places**2, parameters.most_first_steps)
        self._may_compile = seconds > parameters.compile_seconds or is_loaded(walk)

    def improve(
        self, order: Sequence[int], hot: float, effort: int, enough: Callable[[float], bool], clock: Clock
    ) -> list[int]:
        """The best order met on cooling from `hot`. The walk ends early at a score that is `enough`."""
        orders = np.tile(ints(job for job in order if job in self._known), (3, 1))
        steps = effort * self._steps
        compiling = self._may_compile and steps * self._step_size > self._parameters.compile_from
        block = _BLOCK * (_SPEEDUP if compiling else 1) // self._step_size + 1
        scores = np.full(2, np.inf)

        def run(moves: Ints, slack: Floats) -> None:
            (compiled(walk) if compiling else walk)(self._crews, self._paths, orders, scores, moves, slack)

        score_the_start = partial(run, _STAY, np.zeros(1))
        if compiling:
            with suppress(OutOfTime):
                clock.wait_for(score_the_start)  # a first compiling takes seconds
        else:
            score_the_start()
        for first in range(0, steps, block):
            if enough(scores[1]) or clock.expired():
                break
            progress = np.arange(first, min(first + block, steps)) / steps
            temperature = hot * self._mean_gain * self._parameters.cooling**progress
            slack = temperature * self._random.exponential(size=len(progress))
            moves = _random_moves(len(progress), orders.shape[1], self._places, self._random)
            run(moves, slack)
        best: list[int] = orders[1].tolist()
        return best


def _random_moves(count: int, size: int, places: int, random: np.random.Generator) -> Ints:
    """Rows `a ≤ b ≤ c ≤ d ≤ size`: the runs `a:b` and `c:d` change places. One lies in the first `places`."""
    one = random.integers(0, max(places, 1), count)
    reach = np.rint(size ** random.random(count) * random.choice([-1, 1], count)).astype(np.int64)
    other = np.where(random.random(count) < _NEAR, one + reach, random.integers(0, size + 1, count))
    a = np.clip(np.minimum(one, other), 0, size)
    c = np.clip(np.maximum(one, other), 0, size)
    lengths = random.geometric(_RUN_ENDS, (2, count))
    lengths[random.integers(0, 2, count), np.arange(count)] *= random.random(count) < _SWAPS
    return np.stack([a, np.minimum(a + lengths[0], c), c, np.minimum(c + lengths[1], size)], axis=1)


def _with_awaited(jobs: Jobs, some: Ints) -> set[int]:
    known = set(some.tolist())
    for job in reversed([*TopologicalSorter(dict(enumerate(jobs.after))).static_order()]):
        if job in known:
            known.update(jobs.after[job])
    return known


def _crews(jobs: Jobs) -> Crews:
    staffed = [crew for crew, size in enumerate(jobs.crew_size) if size]
    crews = sorted(staffed, key=jobs.crew_scope.__getitem__)  # specialists win ties
    return Crews(
        ints(jobs.work),
        ints(jobs.release),
        np.array([[crew in by for crew in crews] for by in jobs.by], bool),
        *flat(jobs.after),
        first_member=np.cumsum([0, *(jobs.crew_size[crew] for crew in crews)]),
        free_from=np.zeros(sum(jobs.crew_size), np.int64),
        restored=np.zeros(len(jobs) + 1, np.int64),
    )


def _paths(waiting: Waiting) -> Paths:
    graph = waiting.problem.contraction.graph
    arcs = np.argsort(graph.tail, kind="stable")
    pairs = np.flatnonzero(waiting.weight)
    pairs = pairs[np.argsort(graph.source[pairs], kind="stable")]
    sources = np.union1d(graph.source[pairs], [ANY])
    first_supporter, supporter = flat([supporters for _, supporters in graph.needs])
    first_root, root = flat([graph.seeds.tolist(), *sources[1:, None].tolist()])
    return Paths(
        vertex_job=graph.vertex_job,
        first_arc=np.searchsorted(graph.tail[arcs], np.arange(len(graph) + 1)),
        head=graph.head[arcs],
        arc_job=graph.arc_job[arcs],
        dependent=ints(vertex for vertex, _ in graph.needs),
        first_supporter=first_supporter,
        supporter=supporter,
        first_root=first_root,
        root=root,
        first_pair=np.append(np.searchsorted(graph.source[pairs], sources), len(pairs)),
        sink=graph.sink[pairs],
        weight=waiting.weight[pairs],
        end=waiting.end,
        works=np.zeros(len(graph), np.int64),
        reached=np.zeros(len(graph), np.int64),
        queue=np.zeros(1 << len(graph).bit_length(), np.int64),
        queued=np.zeros(len(graph), bool),
    )
