"""How much effort each method may spend, and where one takes over from another.

None of these changes what is proved. Effort is counted in steps and not in seconds, so that one seed gives
one plan unless the clock cuts in.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Balancing:
    """EPANET's settings for one attempt at a state. The file's own are too coarse to compare states by."""

    trials: int = 40
    accuracy: float = 1e-5  # rounding keeps some networks from a finer one
    check_every: int = 2  # trials, for the status of pumps and check valves before the flows have settled
    check_until: int = 0  # such early checks make the pumps of large networks cycle
    damp_below: float = 0.0  # the error from which steps are damped, and before which valves are left alone


_ATTEMPTS = (
    Balancing(),
    Balancing(check_until=10),
    Balancing(trials=200, accuracy=1e-4),
    Balancing(trials=200, accuracy=1e-4, check_until=10),
    Balancing(trials=500, accuracy=1e-4, check_every=10, check_until=100, damp_below=0.01),
    Balancing(trials=500, accuracy=1e-4, check_every=5, check_until=200, damp_below=10.0),
)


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
    balancing: tuple[Balancing, ...] = _ATTEMPTS  # in turn, until a hydraulic state balances


@dataclass(frozen=True, slots=True)
class SearchParameters:
    """Memory is in cells: about one number each."""

    first_cells: int = 1_500_000
    second_cells: int = 4_500_000
    last_cells: int = 40_000_000
    few_jobs: int = 30  # with more, a proof is seldom in reach and a good plan comes first
    most_first_choices: int = 20_000  # ways for one crew to begin; with more, no search is tried
    few_prompt_jobs: int = 8  # the same as `few_jobs`, where all prompt schedules must be searched
    most_signed_jobs: int = 14  # with more, and a repair that can hurt, no search is tried
    most_points: int = 1_000_000
    most_queues: int = 100_000  # ways to queue the jobs, up to which all are tried for many futures


@dataclass(frozen=True, slots=True)
class AnnealingParameters:
    """Temperatures are parts of what one job gains on average. Many jobs want cold ones, and few want hot."""

    temperatures: tuple[float, ...] = (0.003, 0.05, 2.5)
    cooling: float = 0.05  # over one walk
    most_first_steps: int = 20_000
    cycles_in_vain: int = 4
    compile_from: int = 100_000  # steps × the jobs and arcs that each visits
    compile_seconds: float = 4  # with less time, a first compilation would use it all


@dataclass(frozen=True, slots=True)
class Heat:
    """One stage of a race. Temperatures are parts of what it costs if a member loses one job's time."""

    hot: float
    cold: float
    share: float  # of the race's steps


@dataclass(frozen=True, slots=True)
class RouteParameters:
    heats: tuple[Heat, ...] = (
        Heat(hot=0.7, cold=0.015, share=0.3),
        Heat(hot=0.15, cold=0.01, share=0.25),
        Heat(hot=0.08, cold=0.001, share=0.45),
    )
    gentle: float = 0.1  # the first walk is never warmer: with many jobs, a good start is worth keeping
    warmth_over_futures: float = 0.03  # those walks begin with a good plan, and their steps are costly
    steps_a_job: int = 500  # in the first round
    growth: int = 4  # from each round to the next
    rounds_in_vain: int = 3
    most_jobs: int = 7000  # the table of trips grows with their square


@dataclass(frozen=True, slots=True)
class FinishingParameters:
    """For choosing among equally good plans."""

    reserve: float = 0.05  # of the time limit
    every_order_up_to: int = 5  # jobs past the horizon
    few_jobs: int = 16  # more are ordered greedily, with no local search
    trials: int = 1000
    lp_effort: int = 100_000  # LPs × sources × arcs
    neighbour_effort: int = 60_000  # trials × jobs


@dataclass(frozen=True, slots=True)
class LocalParameters:
    """A round is a walk of annealing for each criterion, and then a descent."""

    steps_a_job: int = 30  # in the first round's walks, for each job begun while anything is lost
    hot: float = 0.1  # of what is lost for each such job
    cooling: float = 0.03  # over one walk
    trials_in_vain: int = 500  # in a row, which end a descent
    rounds_in_vain: int = 3


@dataclass(frozen=True, slots=True)
class Parameters:
    allocation: AllocationParameters = AllocationParameters()
    search: SearchParameters = SearchParameters()
    annealing: AnnealingParameters = AnnealingParameters()
    finishing: FinishingParameters = FinishingParameters()
    local: LocalParameters = LocalParameters()
    routes: RouteParameters = RouteParameters()
