"""Random draws that are the same on every machine, and in every version of Python and of fairmend.

A draw is a hash of the seed and of what it is for, not the next number of a stream. So it does not depend on
the order of statements, or on which other draws are made.
"""

import math
from functools import cache, lru_cache
from hashlib import sha256
from itertools import count, islice

from fairmend.dsl.names import key

_BITS = 53
_TURN = 1 << 128  # fine enough that the largest seed still has all its bits


class Draw:
    """What one draw is for. It can then be made under any seed."""

    __slots__ = ("_purpose",)

    def __init__(self, *labels: str) -> None:
        self._purpose = "".join(f"{len(part)}:{part}" for part in map(key, labels)).encode()

    def uniform(self, seed: int) -> float:
        """A number from 0 up to, but not including, 1."""
        return self._bits(seed) / (1 << _BITS)

    def below(self, count: int, seed: int) -> int:
        """A whole number from 0 to `count - 1`."""
        return self._bits(seed) * count >> _BITS

    def _bits(self, seed: int) -> int:
        return int.from_bytes(sha256(_opening(seed) + self._purpose).digest()[:8]) >> (64 - _BITS)


@lru_cache(maxsize=8)
def _opening(seed: int) -> bytes:
    return f"{len(str(seed))}:{seed}".encode()


def uniform(seed: int, *labels: str) -> float:
    return Draw(*labels).uniform(seed)


def below(count: int, seed: int, *labels: str) -> int:
    return Draw(*labels).below(count, seed)


def evenly(seed: int, dimension: int = 0) -> float:
    """A number from 0 up to 1, such that any run of seeds covers that range evenly (a Kronecker sequence).

    Together, different dimensions cover their square or cube evenly too.
    """
    return (int(seed) * _step(dimension) % _TURN * (1 << _BITS) // _TURN) / (1 << _BITS)


@cache
def _step(dimension: int) -> int:
    """The golden ratio, and then the roots of the primes but 5, of which that is made."""
    if dimension == 0:
        return (_TURN + math.isqrt(5 * _TURN**2)) // 2
    primes = (n for n in count(2) if n != 5 and all(n % factor for factor in range(2, math.isqrt(n) + 1)))
    return math.isqrt(next(islice(primes, dimension - 1, None)) * _TURN**2)
