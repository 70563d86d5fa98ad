import pytest

from fairmend.backends.choice import choose_backend
from fairmend.compiler.problem import compile_scenario
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.parameters import AllocationParameters


@pytest.fixture
def flows_of():
    """The flows of a scenario's first network, in order, while the named elements are down."""

    def flows(scenario, *down, backend="highs"):
        table = StateTable(compile_scenario(scenario), choose_backend(backend, None), AllocationParameters())
        state = sum(1 << j for j, job in enumerate(scenario.jobs) if job.element.name in down)
        return list(table.caches[0].network.named(table.flows(state)[0]).values())

    return flows
