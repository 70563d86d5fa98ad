"""The paper's 20 experiments, each as a fair plan and a maximum-flow plan, in two tables.

Writes paper-effort and paper-service, as Markdown and CSV, into the folder given (default: out).
"""

import csv
import io
import statistics
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import fairmend
from fairmend import examples
from fairmend.analysis.compare import ComparedPlan, line_up
from fairmend.dsl.ir import Objective, Scenario
from fairmend.operations.output import make_folder, write_whole
from fairmend.stdlib.loading import read

# For each number of links down, the seconds that the paper reports for its DPFA and for its maximum flow.
PUBLISHED = {
    "Abilene": {1: (58, 2.4), 3: (115, 6.1), 4: (146, 8.1), 6: (243, 17.2)},
    "Atlanta": {2: (158, 4.7), 4: (355, 44), 7: (1375, 261), 9: (1242, 4144)},
    "France": {4: (1822, 39), 9: (2281, 275), 13: (3803, 357), 18: (4892, 752)},
    "Nobel-US": {2: (61, 2.5), 4: (167, 13), 6: (458, 156), 8: (591, 191)},
    "Janos-US": {4: (483, 13), 8: (1270, 108), 13: (4754, 48494), 16: (24775, 1891)},
}
TIME_LIMIT = 600

Cell = str | int | float | None
Row = dict[str, Cell]


@dataclass(frozen=True)
class Experiment:
    name: str
    fair: ComparedPlan
    maxflow: ComparedPlan

    @property
    def down(self) -> int:
        return len(self.fair.plan.scenario.jobs)


def scenarios(name: str) -> Iterator[Scenario]:
    reading = read(Path(examples.__file__).parent / "paper" / f"{name.lower()}.mend")
    links = len(reading.scenario.networks[0].links)
    return (reading.draw(reading.seed, down / links) for down in PUBLISHED[name])


def run(name: str, scenario: Scenario) -> Experiment:
    plans = {
        objective.value: fairmend.solve(replace(scenario, objective=objective), time_limit=TIME_LIMIT)
        for objective in (Objective.MMF, Objective.MAXFLOW)
    }
    if any(plan.interrupted for plan in plans.values()):
        raise KeyboardInterrupt
    return Experiment(name, *line_up(plans).plans.values())


def effort(experiment: Experiment) -> Row:
    fair = experiment.fair.plan
    maxflow = experiment.maxflow.plan
    network = fair.scenario.networks[0]
    published = PUBLISHED[experiment.name][experiment.down]
    return {
        "network": experiment.name,
        "nodes": len(network.nodes),
        "links": len(network.links),
        "demands": len(network.demands),
        "links down": experiment.down,
        "fair: status": fair.status,
        "fair: LPs": fair.effort.lps,
        "fair: seconds": fair.effort.seconds,
        "fair: published seconds": published[0],
        "maxflow: status": maxflow.status,
        "maxflow: seconds": maxflow.effort.seconds,
        "maxflow: published seconds": published[1],
    }


def service(experiment: Experiment) -> Row:
    row: Row = {"network": experiment.name, "links down": experiment.down}
    for label, compared in (("fair", experiment.fair), ("maxflow", experiment.maxflow)):
        mean = compared.metrics.mean
        row |= {
            f"{label}: connectivity": mean.connectivity,
            f"{label}: flow": mean.flow,
            f"{label}: flow resilience": mean.flow_resilience,
            f"{label}: scaled SAD": compared.scaled_sad,
            f"{label}: Gini": mean.gini,
        }
    return row | {"price of fairness": experiment.fair.mean_price_of_fairness}


def with_means(rows: Sequence[Row]) -> list[Row]:
    means: Row = {}
    for heading in rows[0]:
        figures = [figure for row in rows if isinstance(figure := row[heading], float)]
        means[heading] = statistics.fmean(figures) if figures else None
    return [*rows, means | {"network": "mean"}]


def as_markdown(rows: Sequence[Row]) -> str:
    def shown(cell: Cell) -> str:
        return f"{cell:.2f}" if isinstance(cell, float) else "" if cell is None else str(cell)

    lines = [list(rows[0]), ["---"] * len(rows[0]), *([shown(cell) for cell in row.values()] for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def as_csv(rows: Sequence[Row]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def write_tables(experiments: Sequence[Experiment], folder: Path) -> None:
    tables = {
        "paper-effort": [effort(experiment) for experiment in experiments],
        "paper-service": with_means([service(experiment) for experiment in experiments]),
    }
    for name, rows in tables.items():
        write_whole(folder / f"{name}.md", as_markdown(rows))
        write_whole(folder / f"{name}.csv", as_csv(rows))
        print(f"\n{as_markdown(rows)}\nWrote {folder / name}.md and .csv")


def main(folder: Path) -> None:
    make_folder(folder)
    began = time.monotonic()
    experiments = []
    for name in PUBLISHED:
        for scenario in scenarios(name):
            print(f"{name}, {len(scenario.jobs)} down", file=sys.stderr)
            experiments.append(run(name, scenario))
    write_tables(experiments, folder)
    print(f"{len(experiments)} experiments took {time.monotonic() - began:.1f} s.")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "out"))
