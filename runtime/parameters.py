"""How much effort each method may spend, and where one takes over from another.

None of these changes what is proved. Effort is counted in steps and not in seconds, so that one seed gives
one plan unless the clock cuts in.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class AllocationParameters:
    """Node cuts settle a state quickly, but general metrics tail off, and an LP for each level takes over.

    With flows on paths it does so at once. On a small network the metrics also serve other states.
    """

    metric_rounds: int = 40
    metric_rounds_on_paths: int = 1
    paths_from: int = 6000  # sources × arcs
    minimum_cuts_from: int = 1000  # arcs, with one source; on fewer, loading the kernel costs more than LPs
    dense_pool: bool = True  # where the network is small enough


@dataclass(frozen=True, slots=True)
class SearchParameters:
    """Memory is in cells: about one number each."""

    first_cells: int = 1_500_000
    second_cells: int = 4_500_000
    last_cells: int = 40_000_000
    few_jobs: int = 30  # with more, a proof is seldom in reach and a good plan comes first


@dataclass(frozen=True, slots=True)
class HeuristicParameters:
    annealing_steps: int = 300
    chains: int = 4
    trials: int = 128  # for each chain at each step; scoring many orders costs little more than scoring one
    hot: float = 0.5  # temperatures are in units of the typical small change of the score
    cold: float = 0.03
    local_steps_a_round: int = 40
    rounds_in_vain: int = 12


@dataclass(frozen=True, slots=True)
class FinishingParameters:
    """For ordering the jobs past the horizon."""

    reserve: float = 0.05  # of the time limit
    every_order_up_to: int = 5  # jobs
    few_jobs: int = 16  # more are ordered greedily, with no local search
    trials: int = 1000
    lp_effort: int = 100_000  # LPs × sources × arcs


@dataclass(frozen=True, slots=True)
class Parameters:
    allocation: AllocationParameters = AllocationParameters()
    search: SearchParameters = SearchParameters()
    heuristics: HeuristicParameters = HeuristicParameters()
    finishing: FinishingParameters = FinishingParameters()
