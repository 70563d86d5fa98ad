"""Checks that a fragility's states are in order, and that it fits the element that has it."""

from collections.abc import Iterator
from itertools import pairwise

from fairmend.dsl.curves import are_in_order
from fairmend.dsl.diagnostics import Diagnostic
from fairmend.dsl.ir import Damage, DamageState, Fragility, Span
from fairmend.dsl.names import quote, show, show_some

_CROSSING = 0.01  # curves of different kinds may cross by this much, as they do in their tails


def check_order(fragility: Fragility) -> Iterator[Diagnostic]:
    for milder, worse in pairwise(fragility.states):
        if are_in_order(milder.curve, worse.curve) is False:
            yield _out_of_order(milder, worse, "", worse.damage.span)


def check_fit(damage: Damage, fragility: Fragility, span: Span | None) -> Iterator[Diagnostic]:
    """What can be told only from a fragility and the line of a disruption together."""
    for milder, worse in pairwise(fragility.states):
        if are_in_order(milder.curve, worse.curve) is None:
            low, high = (state.curve.chance(damage.intensity, damage.size) for state in (milder, worse))
            if high > low + _CROSSING:
                yield _out_of_order(milder, worse, " at this intensity", span)
    if fragility.untimed and "work" not in damage.stated:
        yield from _untimed(fragility, span)
    speaks_of_isolation = damage.isolate or any(state.damage.isolate for state in fragility.states)
    if speaks_of_isolation and not any(damage.in_state(state).isolate for state in fragility.states):
        message = f"no state of {show(fragility.name)} has both a hole and an `isolate` here"
        hint = "`closing` needs `isolate`, which needs a `leak` or a `burst`, on the state or on this line"
        yield Diagnostic("bad-leak", message, span, hint)


def _untimed(fragility: Fragility, span: Span | None) -> Iterator[Diagnostic]:
    if lacking := [state.name for state in fragility.states if "work" not in state.damage.stated]:
        message = f"fragility {show(fragility.name)} gives no `work` for {show_some(lacking)}"
        own = f"fragility mine like {quote(fragility.name)} {{ {quote(lacking[0])}: work 2; ... }}"
        hint = f"its source has no repair times: give the element a `work`, or each state one, as in `{own}`"
        yield Diagnostic("needs-work", message, span, hint)


def _out_of_order(milder: DamageState, worse: DamageState, where: str, span: Span | None) -> Diagnostic:
    message = f"state {show(worse.name)} is likelier than the milder {show(milder.name)}{where}"
    hint = "list the states from the mildest; each curve gives the chance of its state or a worse one"
    return Diagnostic("curves-out-of-order", message, span, hint)
