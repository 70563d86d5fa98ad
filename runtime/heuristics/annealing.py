"""Simulated annealing on the order of the jobs that can cut people off."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fairmend.compiler.arrays import Floats, Ints
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.unserved import Unserved
from fairmend.runtime.parameters import HeuristicParameters
from fairmend.runtime.scheduling.serial import SerialGenerator, keys_of, neighbours


class Annealer:
    def __init__(
        self, service: Unserved, parameters: HeuristicParameters, random: np.random.Generator
    ) -> None:
        problem = service.problem
        self._service = service
        self._random = random
        self._parameters = parameters
        self._work = np.array(problem.jobs.work)
        self._generator = SerialGenerator(
            problem.jobs, problem.contraction.graph.cutting_jobs.tolist(), service.period_type
        )

    def improve(self, order: Sequence[int], steps: int, target: float, clock: Clock) -> list[int]:
        """The best order met, cut after the last job that matters. Stops on reaching `target`."""
        size = len(self._work)
        start = self._generator.orders(keys_of(order, size)[None])
        orders = np.repeat(start, self._parameters.chains, axis=0)
        scores, places = self._score(orders)
        best = orders[0, : places[0]]
        best_score = scores[0]
        unit = float(np.median(self._service.weight[self._service.weight > 0])) * self._work.mean()
        hot = unit * self._parameters.hot
        cooling = self._parameters.cold / self._parameters.hot
        for step in range(steps):
            if best_score <= target or clock.expired():
                break
            temperature = hot * cooling ** (step / steps)
            orders, scores, places = self._step(orders, places, temperature)
            if scores.min() < best_score:
                chain = scores.argmin()
                best = orders[chain, : places[chain]]
                best_score = scores[chain]
        return [int(job) for job in best]

    def needed(self, order: Sequence[int]) -> list[int]:
        """The jobs of an order that can cut people off, up to the last reconnection."""
        if not self._service.weight.any() or not len(self._generator.some):
            return []
        orders = self._generator.orders(keys_of(order, len(self._work))[None])
        return [int(job) for job in orders[0, : self._score(orders)[1][0]]]

    def _step(self, orders: Ints, places: Ints, temperature: float) -> tuple[Ints, Floats, Ints]:
        """Each chain moves to one of its trials, or stays, with the odds of the Boltzmann distribution."""
        chains = self._parameters.chains
        each = self._parameters.trials
        keys = np.repeat([keys_of(order, len(self._work)) for order in orders], each, axis=0)
        trials = neighbours(keys, np.repeat(places, each), self._random)
        trials[::each] = keys[::each]
        tried = self._generator.orders(trials)
        scores, places = self._score(tried)
        luck = temperature * self._random.gumbel(size=len(scores))
        chosen = (scores - luck).reshape(chains, each).argmin(axis=1) + each * np.arange(chains)
        return tried[chosen], scores[chosen], places[chosen]

    def _score(self, orders: Ints) -> tuple[Floats, Ints]:
        """Each order's score, and how many of its places hold the jobs done before the last reconnection."""
        restored, _ = self._generator.run(orders)
        waits = self._service.waits(restored)
        last = waits[self._service.weight > 0].max(axis=0) + 1
        early = np.take_along_axis(restored.T, orders, axis=1) <= last[:, None]
        return self._service.weight @ waits, (early * np.arange(1, orders.shape[1] + 1)).max(axis=1)
