"""What the plans of one case make of measures, optional repairs and stock, over the draws."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from fairmend.analysis.optional import Account
from fairmend.analysis.study.estimates import Proportion
from fairmend.dsl.ir import Element


class StockOutcome(NamedTuple):
    name: str
    used: float
    held_back: bool


class OptionalOutcome(NamedTuple):
    """Of one plan. `undone` has repairs only, since most measures are never meant to be taken."""

    put_in: tuple[Element, ...] = ()
    undone: tuple[Element, ...] = ()
    stock: tuple[StockOutcome, ...] = ()

    @classmethod
    def of(cls, account: Account) -> OptionalOutcome:
        return cls(
            tuple(each.job.element for each in account.put_in),
            tuple(each.job.element for each in account.undone if not each.job.measure),
            tuple(StockOutcome(each.name, each.used, each.held_back) for each in account.stock),
        )


@dataclass(frozen=True, slots=True)
class StockFindings:
    name: str
    mean_used: float
    most_used: float
    held_back: Proportion


@dataclass(frozen=True, slots=True)
class OptionalFindings:
    """The most frequent come first."""

    put_in: tuple[tuple[Element, Proportion], ...] = ()
    undone: tuple[tuple[Element, Proportion], ...] = ()
    stock: tuple[StockFindings, ...] = ()


class OptionalTally:
    def __init__(self) -> None:
        self._plans = 0
        self._put_in: Counter[Element] = Counter()
        self._undone: Counter[Element] = Counter()
        self._stock: dict[str, tuple[float, float, int]] = defaultdict(lambda: (0.0, 0.0, 0))

    def add(self, outcome: OptionalOutcome) -> None:
        self._plans += 1
        self._put_in.update(outcome.put_in)
        self._undone.update(outcome.undone)
        for name, used, held_back in outcome.stock:
            total, most, held = self._stock[name]
            self._stock[name] = total + used, max(most, used), held + held_back

    def findings(self) -> OptionalFindings:
        plans = self._plans
        put_in, undone = (
            tuple((element, Proportion(count, plans)) for element, count in counts.most_common())
            for counts in (self._put_in, self._undone)
        )
        stock = (
            StockFindings(name, total / plans, most, Proportion(held, plans))
            for name, (total, most, held) in self._stock.items()
        )
        return OptionalFindings(put_in, undone, tuple(stock))
