"""Each source's output over a plan, in the networks whose physics decides it."""

from __future__ import annotations

import math

from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.shared.text_layout import number
from fairmend.runtime.plan import Plan

TITLE = "Output of the sources"
HEADER = ("source", "at first", "least", "most", "at the end", "limit")


def source_rows(plan: Plan) -> list[tuple[str, ...]]:
    """The largest come first. A hydraulic `supply` only marks a source, and is no limit."""
    wording = Wording(plan.scenario)
    rows = []
    for network in plan.scenario.networks:
        supplies = {node.name: math.inf if network.hydraulics else node.supply for node in network.nodes}
        for source in plan.stages[0].supplied.get(network.name, ()):
            outputs = [stage.supplied[network.name][source] for stage in plan.stages]
            limit = supplies[source] if math.isfinite(supplies[source]) else None
            figures = outputs[0], min(outputs), max(outputs), outputs[-1], limit
            rows.append((-max(outputs), (wording.name(network.name, source), *map(number, figures))))
    return [row for _, row in sorted(rows)]
