"""`fairmend prepare` on Shelby County's four networks and on the town of 10,000 links.

Run it on two quiet cores. Each must keep to its time and to 2 GB in all its processes, and on fresh draws
leave less waiting than every rule. A miss is exit status 1. Shelby County needs FAIRMEND_CORPUS.
"""

import argparse
import json
import math
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import psutil
from measuring import cases
from towns import town

from fairmend.dsl.ir import Scenario
from fairmend.dsl.writer import write_scenario
from fairmend.stdlib.loading import load

MOST_MEGABYTES = 2000
BUDGET = 0.15  # of the cost of all the choices
SEARCHING = 5 / 6  # of the time allowed, as `--time-limit`


class Benchmark(NamedTuple):
    text: Callable[[int], str | None]
    choices: int
    draws: int
    seconds: float


def shelby(choices: int) -> str | None:
    """The published networks and dependences. The chances, work and costs are made up."""
    path = next((path for path in cases("utility") if path.stem == "shelby-all-101"), None)
    if path is None:
        return None
    scenario = load(path)
    draw = random.Random(1)
    crews = [crew.name for crew in scenario.crews]
    chances = {}
    damage = []
    for network in scenario.networks:
        by = f"{network.name}_crew" if f"{network.name}_crew" in crews else ", ".join(crews)
        for parts, most in ((network.nodes, 0.4), (network.links, 0.2)):
            for part in parts:
                name = f"{network.name}.{part.name}"
                chances[name] = draw.uniform(0.01, most)
                damage.append(f"{name} chance {100 * chances[name]:.1f}% work 1 to 3 by {by}")
    return _text(replace(scenario, horizon=60), damage, chances, choices, draw)


def made_up_town(choices: int) -> str:
    """About 500 pipes break, most of them near a fault that crosses the town."""
    scenario = town()
    (network,) = scenario.networks
    places = {node.name: node.at for node in network.nodes if node.at}
    draw = random.Random(1)
    chances = {}
    for link in network.links:
        x, y = places[link.tail]
        chances[link.name] = (0.01 + 0.2 * math.exp(-(((y - 0.6 * x - 18) / 10) ** 2))) * draw.uniform(
            0.5, 1.5
        )
    damage = [f"{name} chance {100 * chance:.2f}% work 1 to 5" for name, chance in chances.items()]
    return _text(replace(scenario, horizon=200), damage, chances, choices, draw)


def _text(
    scenario: Scenario, damage: list[str], chances: dict[str, float], count: int, draw: random.Random
) -> str:
    """The choices are a sample of the more exposed half of the elements."""
    exposed = sorted(chances, key=chances.__getitem__)[len(chances) // 2 :]
    costs = {name: draw.randint(5, 30) for name in draw.sample(exposed, count)}
    choices = [f"c{number}: harden {name} cost {cost}" for number, (name, cost) in enumerate(costs.items())]
    budget = round(BUDGET * sum(costs.values()))
    blocks = ["disruption quake {", *damage, "}", "choices {", *choices, "}", f"budget {budget}"]
    return (
        write_scenario(replace(scenario, jobs=(), distribution=Scenario(()).distribution))
        + "\n".join(blocks)
        + "\n"
    )


BENCHMARKS = {"shelby": Benchmark(shelby, 100, 200, 180), "town": Benchmark(made_up_town, 500, 100, 600)}


def run(name: str, benchmark: Benchmark, text: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.mend").write_text(text)
        limit = str(SEARCHING * benchmark.seconds)
        words = ["case.mend", "--draws", str(benchmark.draws), "--time-limit", limit, "--workers", "2"]
        began = time.perf_counter()
        megabytes = _peak([sys.executable, "-m", "fairmend", "prepare", *words, "--json", "set.json"], folder)
        seconds = time.perf_counter() - began
        answer = json.loads(Path(folder, "set.json").read_text())
    print(
        f"{name}: {benchmark.choices} choices, {answer['chosen_on']} of {benchmark.draws} draws: "
        f"{seconds:.0f} s of {benchmark.seconds:.0f}, "
        f"{megabytes:.0f} MB; {len(answer['taken'])} taken, {answer['sets_tried']} sets planned, "
        f"{answer['fresh_draws']} fresh draws, by {answer['waiting_by']}"
    )
    for row in (
        {"rule": "chosen", **answer["chosen"]},
        {"rule": "nothing", **answer["nothing"]},
        *answer["rules"],
    ):
        more = row["more_than_chosen"]
        ends = " to ".join(f"{end:,.1f}" for end in more["interval"] or ())
        print(f"  {row['rule']:30}{row['waiting']['mean']:14,.1f}{more['mean']:+14,.1f}  {ends}", flush=True)
    wins = all(rule["more_than_chosen"]["mean"] > 0 for rule in answer["rules"])
    is_whole = answer["chosen_on"] == benchmark.draws
    return wins and is_whole and seconds <= benchmark.seconds and megabytes <= MOST_MEGABYTES


def _peak(command: list[str], folder: str) -> float:
    """The most memory that the command and its workers hold together, looked at every second."""
    process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    peak = 0
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children())))
        time.sleep(1)
    if process.returncode:
        sys.exit(f"failed: {' '.join(command)}")
    return peak / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(BENCHMARKS), help=" or ".join(BENCHMARKS))
    for option, kind in (("choices", int), ("draws", int), ("seconds", float)):
        parser.add_argument(f"--{option}", type=kind, help="in place of the benchmark's")
    arguments = vars(parser.parse_args())
    names = arguments.pop("names")
    held = []
    for name in names:
        benchmark = BENCHMARKS[name]._replace(
            **{option: given for option, given in arguments.items() if given}
        )
        if text := benchmark.text(benchmark.choices):
            held.append(run(name, benchmark, text))
        else:
            print(f"{name}: skipped without FAIRMEND_CORPUS")
    sys.exit(not all(held))


if __name__ == "__main__":
    main()
