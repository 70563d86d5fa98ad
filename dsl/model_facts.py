"""One row of facts for each model. Code asks `network.model.facts`, and not which model it is.

Only the tables that give each model its own code name one. `verify` and the oracle keep their own account.
"""

from typing import NamedTuple


class ModelFacts(NamedTuple):
    """What the rest of the program may assume of a model."""

    steered: bool  # the objective chooses the flows, by LPs; otherwise the state alone fixes them
    monotone: bool  # no repair makes the best flows worse
    named_sources: bool  # a demand may name its source; otherwise all draw on `any`
    partial_damage: bool  # a damaged element may have some capacity `remaining`
    reads_capacity: bool  # the size of a link's `capacity` counts
    reads_time: bool  # each link needs a `time`
    reads_reactance: bool  # each link needs a `reactance`
    reads_file: bool  # the physics is in an EPANET file


MODEL_FACTS = {
    "capacity": ModelFacts(
        steered=True,
        monotone=True,
        named_sources=True,
        partial_damage=True,
        reads_capacity=True,
        reads_time=False,
        reads_reactance=False,
        reads_file=False,
    ),
    "distance": ModelFacts(
        steered=False,
        monotone=True,
        named_sources=True,
        partial_damage=True,
        reads_capacity=False,
        reads_time=True,
        reads_reactance=False,
        reads_file=False,
    ),
    "dc": ModelFacts(
        steered=True,
        monotone=False,
        named_sources=False,
        partial_damage=True,
        reads_capacity=True,
        reads_time=False,
        reads_reactance=True,
        reads_file=False,
    ),
    "hydraulic": ModelFacts(
        steered=False,
        monotone=False,
        named_sources=False,
        partial_damage=False,
        reads_capacity=False,
        reads_time=False,
        reads_reactance=False,
        reads_file=True,
    ),
}
