"""Uncertain damage as text. The language's own writer would give one draw of it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from fairmend.dsl.ir import Damage, Scenario
from fairmend.dsl.names import quote
from fairmend.dsl.numerals import percentage_text
from fairmend.dsl.writer import job_line


def uncertain_damage(scenario: Scenario) -> Iterator[list[str]]:
    """The sections of the text, each as its lines."""
    lines = defaultdict(list)
    for damage in scenario.distribution.damages:
        lines["measures" if damage.measure else f"disruption {quote(damage.disruption)}"].append(
            _line(damage)
        )
    yield from (_block(heading, items) for heading, items in lines.items())


def _line(damage: Damage) -> str:
    least, most = damage.work
    job = damage.job(damage.exposure.elements[0], most)
    line = job_line(job, {"work": f"{least} to {most}"} if least < most else None)
    return f"{line} chance {percentage_text(damage.chance[0])}" if damage.chance else line


def _block(heading: str, items: Iterable[str]) -> list[str]:
    return [f"{heading} {{", *(f"  {item}" for item in items), "}"]
