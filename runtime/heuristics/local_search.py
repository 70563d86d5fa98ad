"""Local search on the order of all the jobs, by the objective's whole key."""

from __future__ import annotations

import numpy as np

from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.unserved import Unserved
from fairmend.runtime.heuristics.incumbent import Incumbent
from fairmend.runtime.scheduling.serial import SerialGenerator, keys_of, neighbours

_TRIALS = 64


def improve_locally(
    incumbent: Incumbent,
    generator: SerialGenerator,
    service: Unserved,
    random: np.random.Generator,
    clock: Clock,
) -> bool:
    """Try a batch of small changes, and keep the first that is better."""
    now = incumbent.schedule
    size = len(service.problem.jobs)
    judged = sum(restored < service.end for restored in now.restored) + 1
    keys = np.tile(keys_of(now.order, size), (_TRIALS, 1))
    orders = generator.orders(neighbours(keys, np.full(_TRIALS, min(judged, size)), random))
    restored, _ = generator.run(orders)
    worth_trying = (restored.T - now.restored).any(axis=1)
    if incumbent.paths_decide:
        worth_trying &= service.weight @ service.waits(restored) <= incumbent.score
    for order in orders[worth_trying].tolist():
        clock.check()
        if incumbent.offer(generator.schedule(order), clock):
            return True
    return False
