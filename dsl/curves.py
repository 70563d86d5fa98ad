"""Fragility curves. Each gives the chance of a state of damage, or a worse one, at an intensity."""

import math
from dataclasses import dataclass
from itertools import pairwise

_SURE = 7.0  # from this logarithm of the expected faults on, the chance of none rounds to 0


@dataclass(frozen=True, slots=True)
class Lognormal:
    """`median M beta B`."""

    median: float
    beta: float

    def chance(self, intensity: float, size: float = 1.0) -> float:
        if intensity == 0:
            return 0.0
        return math.erfc(-math.log(intensity / self.median) / self.beta / math.sqrt(2)) / 2


@dataclass(frozen=True, slots=True)
class Rate:
    """`rate R power K`: faults fall at random, `R × intensity^K` of them for each unit of size."""

    rate: float
    power: float = 1.0

    def chance(self, intensity: float, size: float = 1.0) -> float:
        if 0 in (self.rate, intensity, size):
            return 0.0
        log_faults = math.log(self.rate * size) + self.power * math.log(intensity)
        return -math.expm1(-math.exp(min(log_faults, _SURE)))


@dataclass(frozen=True, slots=True)
class Piecewise:
    """`chance P at I, ...`: linear between the points, and level beyond them."""

    points: tuple[tuple[float, float], ...]  # each an intensity and its chance, by rising intensity

    def chance(self, intensity: float, size: float = 1.0) -> float:
        if intensity <= self.points[0][0]:
            return self.points[0][1]
        for (left, low), (right, high) in pairwise(self.points):
            if intensity < right:
                return low + (high - low) * (intensity - left) / (right - left)
        return self.points[-1][1]


Curve = Lognormal | Rate | Piecewise


def are_in_order(milder: Curve, worse: Curve) -> bool | None:
    """Whether the worse state is no likelier than the milder, or None if that depends on the element.

    Lognormal curves with different betas always cross in a tail, so only their medians count.
    """
    match milder, worse:
        case Lognormal(), Lognormal():
            return milder.median <= worse.median
        case Rate(), Rate() if milder.power == worse.power:
            return milder.rate >= worse.rate
        case Piecewise(), Piecewise():
            corners = (intensity for intensity, _ in milder.points + worse.points)
            return all(milder.chance(corner) >= worse.chance(corner) - 1e-12 for corner in corners)
    return None
