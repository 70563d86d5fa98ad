"""The jobs that a plan gives to someone else, or starts at another time, than an earlier plan did."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from fairmend.runtime.plan import Plan, Repair


class Change(NamedTuple):
    old: Repair | None  # nothing for a job that was not planned
    new: Repair


def still_to_start(plan: Plan) -> list[Repair]:
    return [repair for repair in plan.repairs if (repair.start or 0) >= plan.scenario.now]


def changes_of(plan: Plan, previous: Sequence[Repair]) -> list[Change]:
    before = {(repair.network, repair.element): repair for repair in previous}
    pairs = (Change(before.get((new.network, new.element)), new) for new in still_to_start(plan))
    return [pair for pair in pairs if pair.old is None or _orders(pair.old) != _orders(pair.new)]


def _orders(repair: Repair) -> tuple[object, ...]:
    return repair.crew, repair.member, repair.start
