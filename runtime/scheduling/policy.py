"""What is chosen, as against what then happens."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

Queues = Sequence[Sequence[int]]
"""For each member, jobs in the order in which they are done."""


@dataclass(frozen=True, slots=True)
class Policy:
    """Members do their `queues`, and then whoever is free takes the first job of `order` that they can start.

    Of the first `window` such jobs they take the nearest. A policy holds no times: `dispatch` works them out.
    Optional jobs that it does not name are left undone, as are those of `order` that lack stock or time.
    """

    order: Sequence[int] = ()
    queues: Queues = ()
    window: int = 1
