"""Basic service in plain words, the same for the page and the terminal."""

from __future__ import annotations

from fairmend.analysis.metrics import BasicMetrics
from fairmend.dsl.basic import basic_words
from fairmend.dsl.ir import Basic
from fairmend.reports.shared.text_layout import number

SHORTFALL = (
    "Shortfall: in each period a user counts 1 with nothing, a quarter at half of basic service, "
    "and 0 once they have it."
)


def level(basic: Basic) -> str:
    return f"{basic_words(basic)} {'of the amount' if basic.by_share else 'for each user'}"


def definition(basic: Basic) -> str:
    return f"Basic service is {level(basic)}. {SHORTFALL}"


def shortfall(basic: BasicMetrics) -> str:
    """With that of the first tier, which ranks plans before the rest."""
    urgent = (
        f" ({number(basic.tiers[0].shortfall)} in tier {basic.tiers[0].tier})" if len(basic.tiers) > 1 else ""
    )
    # Whoever has no path counts 1 in every period.
    fixed = basic.user_periods_below - basic.reachable_user_periods_below
    aside = f", of which {fixed:,} is that of users whom no repair can reach" if fixed else ""
    return f"The shortfall is {number(basic.shortfall)}{urgent}{aside}."
