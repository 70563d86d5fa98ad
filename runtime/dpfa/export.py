"""The first MILP that the method `dpfa` solves, as a file with its objective in the user's units."""

from __future__ import annotations

import json
from collections.abc import Iterator

from fairmend.backends.model_files import FileKind, model_text
from fairmend.compiler.linear_model import ModelBuilder
from fairmend.compiler.network import FlowNetwork
from fairmend.compiler.problem import Problem, compile_scenario
from fairmend.compiler.time_indexed.horizon import Horizon, add_horizon, add_level, paper_unit
from fairmend.dsl.features import refuse_features
from fairmend.dsl.ir import Scenario


def export_model(scenario: Scenario, kind: FileKind) -> str:
    """The maximum-flow MILP where the total comes first, and otherwise the first PFLOW."""
    refuse_features(scenario, "an LP or MPS file")
    problem = compile_scenario(scenario)
    builder = ModelBuilder()
    horizon = add_horizon(builder, problem, _file_unit)
    pairs = horizon.pairs
    names = _names(horizon)
    if scenario.objective.total_first:
        model = builder.build()
        model.cost[pairs.flow] = -pairs.unit * pairs.repeats
        aim = f"the total flow over periods 1 to {scenario.horizon or horizon.periods}"
    else:
        level = add_level(builder, pairs, pairs.tier == min(pairs.tier, default=0))
        model = builder.build()
        model.cost[level.column] = -level.unit
        names[int(level.column[0])] = "level"
        value = "share of an amount" if scenario.objective.by_share else "flow per user"
        aim = f"the lowest {value} in any period, within the first tier"
    return model_text(model, kind, names, aim, list(_legend(problem, horizon)))


def _file_unit(network: FlowNetwork) -> float:
    """The user's own unit, unless that would strain a solver's tolerances."""
    return 1.0 if 0.01 <= network.unit <= 10_000 else paper_unit(network)


def _names(horizon: Horizon) -> dict[int, str]:
    repairs = horizon.repairs
    pairs = horizon.pairs
    starts = zip(repairs.chosen.tolist(), repairs.job + 1, repairs.crew + 1, repairs.start, strict=True)
    flows = zip(pairs.flow.tolist(), pairs.network + 1, pairs.demand + 1, pairs.period, strict=True)
    names = {column: f"start_j{job}_c{crew}_t{period}" for column, job, crew, period in starts}
    names |= {column: f"flow_n{network}_d{demand}_t{period}" for column, network, demand, period in flows}
    for job, columns in enumerate(repairs.back.tolist(), 1):
        names |= {column: f"back_j{job}_t{period}" for period, column in enumerate(columns, 1)}
    return names


def _legend(problem: Problem, horizon: Horizon) -> Iterator[str]:
    scenario = problem.scenario
    yield "start_jJ_cC_tT is 1 if crew C starts job J in period T, and back_jJ_tT once J is in service."
    yield "flow_nN_dD_tT is what demand D of network N gets in period T."
    if (scenario.horizon or 0) > horizon.periods:
        yield f"Period {horizon.periods}, with everything back, also stands for all later ones."
    for number, job in enumerate(scenario.jobs, 1):
        yield f"j{number}: {json.dumps(job.element.network)}.{json.dumps(job.element.name)}"
    for number, crew in enumerate(scenario.crews, 1):
        yield f"c{number}: {json.dumps(crew.name)}"
    for number, network in enumerate(problem.networks, 1):
        yield f"n{number}, with flows in units of {_file_unit(network)!r}: {json.dumps(network.name)}"
        for demand, name in enumerate(network.demands.name, 1):
            yield f"n{number}_d{demand}: {json.dumps(name)}"
