"""Names and numbers as they stand in a witness."""

from __future__ import annotations

from collections.abc import Iterable

from fairmend.analysis.verify.isolations import IsolationOf
from fairmend.dsl.ir import Element, Scenario
from fairmend.dsl.wording import some


def named(scenario: Scenario, element: Element | tuple[str, str]) -> str:
    """The name alone, unless the scenario has several networks."""
    network, name = element
    shown = f"`{network}.{name}`" if len(scenario.networks) > 1 else f"`{name}`"
    return f"the isolation of {shown}" if isinstance(element, IsolationOf) else shown


def listed(names: Iterable[str]) -> str:
    """The first few names, each once."""
    return some(dict.fromkeys(names), 5)


def apart(one: float, other: float) -> tuple[str, str]:
    """Two numbers with enough digits to tell them apart."""
    digits = next((n for n in range(6, 17) if f"{one:.{n - 1}g}" != f"{other:.{n - 1}g}"), 6)
    return f"{one:.{digits}g}", f"{other:.{digits}g}"


def periods(first: int, last: int) -> str:
    return f"period {first}" if first == last else f"periods {first} to {last}"
