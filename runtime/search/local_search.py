"""Local search on the order of all the jobs, by the objective's whole key."""

from __future__ import annotations

import numpy as np

from fairmend.compiler.problem import Problem
from fairmend.runtime.clock import Clock
from fairmend.runtime.paths.moves import moved, random_moves
from fairmend.runtime.scheduling.serial import serial_schedule
from fairmend.runtime.search.incumbent import Incumbent


def improve_locally(
    problem: Problem, incumbent: Incumbent, trials: int, random: np.random.Generator, clock: Clock
) -> bool:
    """Try so many small changes, and keep the first that is better."""
    order = incumbent.schedule.order
    horizon = problem.scenario.horizon
    judged = sum(horizon is None or start < horizon for start in incumbent.schedule.start)
    moves = random_moves(trials, len(order), judged, random).tolist()
    for move in dict.fromkeys(map(tuple, moves)):
        clock.check()
        if incumbent.offer(serial_schedule(problem.jobs, moved(order, move)), clock):
            return True
    return False
