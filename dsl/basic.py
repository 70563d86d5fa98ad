"""Basic service: its words, and the flow that it asks for."""

import re
from decimal import Decimal, DecimalException

from fairmend.dsl.diagnostics import Diagnostic, ScenarioError
from fairmend.dsl.ir import Basic, Demand
from fairmend.dsl.names import show
from fairmend.dsl.numerals import NUMBER, number_text, percentage_text
from fairmend.dsl.value_types import BASIC

_WORDS = re.compile(rf"\s*({NUMBER})\s*(%?)\s*")


def need(demand: Demand, basic: Basic) -> float:
    """The flow that gives a demand the basic level, or its amount if that is less."""
    if basic.by_share:
        return basic.level * demand.amount
    return min(basic.level * demand.users, demand.amount)


def basic_words(basic: Basic | None) -> str:
    """As in `50%`, `15` and `none`, which `parse_basic` reads back."""
    if basic is None:
        return "none"
    return percentage_text(basic.level) if basic.by_share else number_text(basic.level)


def parse_basic(words: str) -> Basic | None:
    """The level that `--basic` gives, or None for `none`. Raises ScenarioError for any other words."""
    if words.strip().lower() == "none":
        return None
    basic = _level(words)
    if basic is None:
        hint = "give a per cent of the amount as in `50%`, a flow for each user as in `15`, or `none`"
        raise ScenarioError([Diagnostic("bad-value", f"{show(words)} is no level of `basic`", hint=hint)])
    if fault := BASIC.fault("`basic`", basic, None):
        raise ScenarioError([fault])
    return basic


def _level(words: str) -> Basic | None:
    match = _WORDS.fullmatch(words)
    if match is None:
        return None
    if not match[2]:
        return Basic(float(match[1]))
    try:
        return Basic(float(Decimal(match[1]).scaleb(-2)), by_share=True)
    except DecimalException:  # an exponent beyond all use
        return None
