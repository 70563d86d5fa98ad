"""Uncertain damage and choices as text. The language's own writer would give one draw."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from fairmend.dsl.curves import Curve, Lognormal, Rate
from fairmend.dsl.ir import Choice, Damage, DamageState, Element, Fragility, Harden, Scenario
from fairmend.dsl.names import quote, quote_text
from fairmend.dsl.numerals import number_text, percentage_text
from fairmend.dsl.writer import job_line

_NOBODY = Element("a", "a")


def described_damage(scenario: Scenario) -> Iterator[list[str]]:
    """The sections of the text, each as its lines. The choices that build are left to the writer."""
    distribution = scenario.distribution
    choices = [choice for choice in scenario.preparation.choices if isinstance(choice.effect, Harden)]
    used = [damage.fragility for damage in distribution.damages]
    used += [choice.effect.to for choice in choices if isinstance(choice.effect, Harden)]
    yield from map(_fragility, {each.name: each for each in used if each}.values())
    lines: dict[str, list[str]] = {}
    for damage in distribution.damages:
        heading = "measures" if damage.measure else f"disruption {quote(damage.disruption)}"
        lines.setdefault(heading, []).append(_damage(damage))
    for group in distribution.alternatives:
        for name, _ in group.chances:  # one that reaches nothing must be declared too
            lines.setdefault(f"disruption {quote(name)}", [])
    yield from (_block(heading, items) for heading, items in lines.items())
    for group in distribution.alternatives:
        yield [f"one of {', '.join(f'{quote(name)} {percentage_text(p)}' for name, p in group.chances)}"]
    if choices:
        yield _block("choices", map(_choice, choices))


def _block(heading: str, items: Iterable[str]) -> list[str]:
    lines = [f"  {item}" for item in items]
    return [f"{heading} {{", *lines, "}"] if lines else [f"{heading} {{}}"]


def _damage(damage: Damage) -> str:
    words = [_job(damage, damage.exposure.elements[0])]
    if damage.chance:
        words.append(f"chance {percentage_text(damage.chance[0])}")
    if damage.fragility:
        words.append(f"fragility {quote(damage.fragility.name)} intensity {number_text(damage.intensity)}")
    if damage.size != 1:
        words.append(f"size {number_text(damage.size)}")
    return " ".join(words)


def _job(damage: Damage, element: Element) -> str:
    least, most = damage.work
    work = f"{least} to {most}" if least < most else str(most)
    return job_line(
        damage.job(element, most), {"work": work} if most > 1 or "work" in damage.stated else None
    )


def _fragility(fragility: Fragility) -> list[str]:
    words = [f"fragility {quote(fragility.name)}"]
    words += [f"{word} {quote_text(text)}" for word in ("unit", "per") if (text := getattr(fragility, word))]
    return _block(" ".join(words), map(_state, fragility.states))


def _state(state: DamageState) -> str:
    options = _job(state.damage, _NOBODY).partition(" ")[2]
    return f"{quote(state.name)}: {_curve(state.curve)} {options}".rstrip()


def _curve(curve: Curve) -> str:
    if isinstance(curve, Lognormal):
        return f"median {number_text(curve.median)} beta {number_text(curve.beta)}"
    if isinstance(curve, Rate):
        return f"rate {number_text(curve.rate)}" + (f" power {number_text(curve.power)}" * (curve.power != 1))
    return "chance " + ", ".join(f"{percentage_text(p)} at {number_text(at)}" for at, p in curve.points)


def _choice(choice: Choice) -> str:
    assert isinstance(choice.effect, Harden)
    element, to = choice.effect
    target = f"{quote(element.network)}.{quote(element.name)}" + (f" to {quote(to.name)}" if to else "")
    return f"{quote(choice.name)}: harden {target} cost {number_text(choice.cost)}"
