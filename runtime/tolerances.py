"""Every allowance that the search makes for rounding, with its reason.

Each is a part of some size, named beside it. Only the solver's own `FEASIBILITY` is absolute.
"""

from __future__ import annotations

from dataclasses import dataclass

from fairmend.backends.contract import FEASIBILITY

SAME_LEVEL = 1e-7
"""Of a level. Closer ones are equal: far above rounding, and below what `verify` allows."""

HYDRAULIC = 1e-4
"""Of a level, or of an amount: about how far EPANET's iterations may end from the true flow."""

DC_LEVEL = 1e-5
"""Of a level. A distribution factor can be tiny, so a state's levels differ by up to 1e-6 between starts."""

DC_TOTAL = 1e-8
"""Of one undamaged period's total. Ten times the most by which a total that is held may be eased."""

SAME_STAGE = 1e-9
"""Of a flow. Far inside `SAME_LEVEL`, so that merging two stages changes no comparison."""

SAME_TOTAL = 1e-10
"""Of one undamaged period's total. Plans closer than this carry as much, however much both of them lose."""

SAME_SHORTFALL = 1e-10
"""Of a tier's users. Plans closer than this fall as short: a cabin still counts beside millions."""

SHORTFALL_ROUNDING = 1e-12
"""Of a tier's users: what each period adds to the rounding of a plan's shortfall."""

TOTAL_ROUNDING = 1e-14
"""Of one undamaged period's total: what each period adds to the rounding of a plan's total."""

NO_LOSS = 1e-12
"""Of a network's undamaged total. A state that falls short by less has the same flows, added up otherwise."""

TIE = 1e-12
"""Of a level or a load: the same number, reached by another order of arithmetic."""

BROKEN = 1e-10
"""Of a cut's capacity. A cut that flows pass by less would teach the pool nothing."""

PROVES_SATURATION = 1e-6
"""Of the largest dual. Duals are distances, which stand in simple ratios whatever the capacities are."""

HOP = 1e-13
"""Added to the price of each link, so that of paths that cost the same the one with fewest links wins."""

EASINGS = (1e-12, 1e-11, 1e-10, 1e-9)
"""Of a floor: how far it is lowered, in turn, when a solver cannot route flows that it gave itself."""

LAST_DIGITS = 2.0**-51
"""Of a floor. It is rounded down by this much, so that the floors of a full link never add up to more."""

CLEAR = 100
"""A level that is above its error bound, but not by this factor, may be service or may be rounding."""

LEAST_BY_CUTS = 1e-8
"""Of a state's total. Arithmetic on cuts keeps no error bounds, so a smaller flow is left to the LPs."""

COARSEST_QUANTUM = 1e-9
"""Of the smallest capacity. Where whole quanta cannot count flows this finely, they are left to the LPs."""

WIDE_SPREAD = 1e3
"""Past this spread of a network's numbers, a real flow can be as small as the solver's tolerance."""

WIDEST_SPREAD = 1e8
"""Past this spread, the smallest flows are lost in the last digits of the largest, and nothing is proved."""


@dataclass(frozen=True, slots=True)
class Precision:
    """How well one network's flows are known."""

    refined: bool  # whether each LP is solved a second time, for its own error
    leftover: float  # of the capacities and flows that a level is left over from: its error bound


PLAIN = Precision(refined=False, leftover=FEASIBILITY / 10)
"""Where all numbers are of a size, no real flow comes near the solver's rounding."""

REFINED = Precision(refined=True, leftover=4e-15)
"""What remains is the rounding of the scenario's own decimals, and of a few sums of them."""


def precision_for(spread: float) -> Precision:
    return REFINED if spread > WIDE_SPREAD else PLAIN
