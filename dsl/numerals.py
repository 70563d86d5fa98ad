"""Numbers as a scenario spells them. Each reads back as the very same float."""

import math
from decimal import Decimal

NUMBER = r"[+-]?+(?:[0-9]++(?:\.[0-9]*+)?+|\.[0-9]++)(?:[eE][+-]?+[0-9]++)?+"


def number_text(value: float) -> str:
    return "unlimited" if value == math.inf else repr(float(value)).removesuffix(".0")


def percentage_text(fraction: float) -> str:
    percent = Decimal(repr(float(fraction))).scaleb(2)
    return f"{percent:f}%"
