"""A bound that also counts those who have a path, but too little.

Minimum cuts give rows to the time-indexed model of paths, round after round, as in Benders' decomposition.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from fairmend.backends.contract import Backend, Stop
from fairmend.compiler.arrays import Floats, ints
from fairmend.compiler.formulations.unserved import Bottleneck, ConnectivityCut, Lack, unserved_model
from fairmend.compiler.problem import Problem
from fairmend.runtime.clock import Clock
from fairmend.runtime.exact.asks import Ask, Cutter, Measure
from fairmend.runtime.paths.bounds.alone import each_alone
from fairmend.runtime.paths.bounds.ladder import spaced
from fairmend.runtime.paths.bounds.separation import broken_cuts
from fairmend.runtime.paths.bounds.time_indexed import SOLVER_SLACK
from fairmend.runtime.paths.waiting import weighted
from fairmend.runtime.scheduling.schedule import Schedule

_MODEL_SIZE = 40_000  # periods × arcs
_PERIODS = (8, 64)  # the fewest and the most
_LARGEST_WEIGHT = 100.0  # in the model
_POWERS = (4, 1.5, 10)  # of a job's progress, for its capacity: rows count it for less than flows would
_LEAST_GAIN = 0.001  # of the bound, for which another cycle of rounds is worth while


class Floor(NamedTuple):
    """No schedule has less than `total` of a measure in the first `periods`, nor than `later` in another."""

    total: float
    periods: int
    later: float = 0.0


def floors(
    problem: Problem, measure: Measure, known: Schedule, last: int, backend: Backend, clock: Clock
) -> Iterator[Floor]:
    """Rising bounds up to the period `last`, for the demands that a repair can reach."""
    if not all(np.isfinite(weights).all() for weights in measure.weights):
        return
    waiting = weighted(problem, measure.weights)
    scale = float(waiting.weight.max(initial=0)) / _LARGEST_WEIGHT
    if not scale:
        return
    task = each_alone(waiting).task
    task = replace(task, weight=task.weight / scale)
    periods = spaced(last, task.workforce, int(np.clip(_MODEL_SIZE // (len(task.graph.tail) + 1), *_PERIODS)))
    cutters = []
    for place, asks in measure.asks.items():
        pair = problem.contraction.pair[place]
        counted = [Ask(ask.flows * (waiting.weight[pair] > 0), ask.worth / scale) for ask in asks]
        cutters.append(Cutter(problem.networks[place], counted, task.graph.sink[pair]))

    def lacking(done: Floats, reached: Floats, power: float) -> Iterator[tuple[float, list[Bottleneck]]]:
        for found in (each for cutter in cutters for each in cutter.bottlenecks(done**power, reached)):
            yield sum(max(bottleneck.lack(done, reached), 0) for bottleneck in found), found

    always = sum(lack for lack, _ in lacking(np.ones(len(problem.jobs)), np.ones(len(task.graph)), 1))
    done = 1.0 * (ints(known.restored) <= periods[:, None])
    reached = (task.graph.growth(ints(known.restored))[0] <= periods[:, None]).astype(np.float64)
    allowed = np.zeros((len(periods), sum(map(len, measure.asks.values()))))
    lacks: list[Lack] = []
    cuts: list[ConnectivityCut] = []
    bounds = [0.0] * len(_POWERS)
    for round_ in count():
        for period in range(len(periods)):
            clock.check()
            found = enumerate(lacking(done[period], reached[period], _POWERS[round_ % len(_POWERS)]))
            lacks += [
                Lack(period, ask, parts) for ask, (lack, parts) in found if lack > 1.01 * allowed[period, ask]
            ]
        built = unserved_model(task, periods, cuts, integer=False, lacks=lacks, asks=allowed.shape[1])
        solution = backend(built.model).solve(seconds=clock.left, cancelled=clock.expired)
        if solution.stop is not Stop.OPTIMAL or solution.values is None:
            return
        bounds.append(
            max(
                (built.offset + solution.bound) * (1 - SOLVER_SLACK) - built.offset * SOLVER_SLACK, bounds[-1]
            )
        )
        yield Floor(bounds[-1] * scale, last, always * scale * (1 - SOLVER_SLACK))
        if bounds[-1] <= bounds[-1 - len(_POWERS)] * (1 + _LEAST_GAIN):
            return
        done[:] = 0.0
        done[:, built.jobs] = solution.values[built.done].clip(0, 1)
        reached = solution.values[built.reached].clip(0, 1)
        allowed = solution.values[built.lacking].clip(min=0)
        cuts += broken_cuts(task.graph, reached, solution.values[built.in_tree], clock)
