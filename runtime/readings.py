"""What an engineer would measure in one state of a `dc` or `hydraulic` network."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from fairmend.backends.choice import choose_backend
from fairmend.compiler.arrays import floats
from fairmend.compiler.problem import compile_scenario
from fairmend.dsl.ir import Element, Scenario
from fairmend.runtime.clock import Clock
from fairmend.runtime.flows.protocol import FlowModel, PhysicalModel, Readings
from fairmend.runtime.flows.registry import choose_model
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Flows

_DEFAULTS = Options()


class StateReader:
    """Keeps each network's model open, so that reading many states is quick."""

    def __init__(self, scenario: Scenario, options: Options = _DEFAULTS) -> None:
        self._problem = compile_scenario(scenario)
        self._options = options
        self._index = {network.name: i for i, network in enumerate(scenario.networks)}
        self._models: dict[int, FlowModel] = {}

    def read(self, network: str, down: Collection[Element], flows: Mapping[str, float]) -> Readings | None:
        """With these elements not yet back and these flows of a plan. None if the network has no physics."""
        index = self._index[network]
        lowered = self._problem.networks[index]
        if not len(lowered.demands) or not isinstance(model := self._model(index), PhysicalModel):
            return None
        state = sum(1 << j for j, job in enumerate(self._problem.scenario.jobs) if job.element in down)
        scaled = floats(flows[name] for name in lowered.demands.name) / lowered.unit
        return model.readings(self._problem.outages([state])[index], scaled)

    def flows(self, down: Collection[Element]) -> Flows:
        """The objective's best in every network, of any model, with these elements not yet back."""
        state = sum(1 << j for j, job in enumerate(self._problem.scenario.jobs) if job.element in down)
        pairs = enumerate(zip(self._problem.networks, self._problem.outages([state]), strict=True))
        return {
            network.name: network.named(self._model(index).exact(outage, Clock()))
            for index, (network, outage) in pairs
            if len(network.demands)
        }

    def _model(self, index: int) -> FlowModel:
        if index not in self._models:
            options = self._options
            backend = choose_backend(options.backend, options.solver)
            self._models[index] = choose_model(self._problem, index, backend, options.parameters.allocation)
        return self._models[index]
