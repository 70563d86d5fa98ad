"""How much effort the search over prompt schedules may spend."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class PromptParameters:
    """For scenarios with other models, `basic` or field work."""

    few_jobs: int = 8  # a proof is tried before anything else
    most_jobs: int = 14  # with more, and a repair that can hurt, none is tried
    most_points: int = 1_000_000
    paths_share: float = 0.25  # of the time, for the order that paths alone would give
    steps_a_job: int = 30  # in the first round of annealing, for each job begun while anything is lost
    hot: float = 0.1  # of what is lost for each such job
    cooling: float = 0.03  # over one round
    descent_steps: int = 100
    rounds_in_vain: int = 3
    tie_effort: int = 60_000  # trials × jobs
