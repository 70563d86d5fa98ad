"""Time and memory of `fairmend import`, and how they grow.

Targets: 100,000 lines within 30 s and 2 GB, at about the same cost for each line as 10,000. With
FAIRMEND_CORPUS set, also Beira from its files to a plan, within 2 minutes on the clock.
"""

import json
import math
import os
import random
import sys
import tempfile
import time
from pathlib import Path

from measuring import Cost, measure

SIZES = (10_000, 100_000)
MOST_SECONDS = 30
MOST_MEGABYTES = 2000
MOST_GROWTH = 1.5  # of the time for each line, from the smallest size to the largest
BEIRA_SECONDS = 120
BLOCK = 0.001  # degrees, about 100 m


def write_streets(path: Path, lines: int, *, jitter: float = 0, ids: bool = False) -> None:
    """A grid of streets with five vertices each, whose ends stray by up to `jitter` blocks."""
    side = math.ceil(math.sqrt(lines / 2)) + 1
    rng = random.Random(0)
    blocks = [(x, y, dx, 1 - dx) for x in range(side) for y in range(side) for dx in (0, 1)][:lines]
    with path.open("w") as file:
        file.write('{"type": "FeatureCollection", "features": [\n')
        for number, (x, y, dx, dy) in enumerate(blocks):
            shift = rng.uniform(-jitter, jitter), rng.uniform(-jitter, jitter)
            points = [(x + dx * step / 4 + shift[0], y + dy * step / 4 + shift[1]) for step in range(5)]
            fields = {"id": f"way/{number}", "name": f"Street {x if dy else y}", "lanes": 1 + number % 3}
            fields |= {"from": f"{x}-{y}", "to": f"{x + dx}-{y + dy}"} if ids else {}
            shape = [[round(15 + a * BLOCK, 7), round(45 + b * BLOCK, 7)] for a, b in points]
            geometry = {"type": "LineString", "coordinates": shape}
            file.write("," * bool(number) + json.dumps({"properties": fields, "geometry": geometry}) + "\n")
        file.write("]}")


def write_flood(path: Path) -> None:
    ring = [[15 + 0.02 * math.cos(a / 100), 45 + 0.05 * math.sin(a / 100)] for a in range(628)]
    path.write_text(json.dumps({"type": "Polygon", "coordinates": [[*ring, ring[0]]]}))


def show(name: str, lines: int, cost: Cost) -> None:
    print(f"{name:34}{lines:9,}{cost.seconds:8.2f}{cost.megabytes:9.0f}", flush=True)


def streets(folder: Path, name: str, *options: str | Path, jitter: float = 0, ids: bool = False) -> bool:
    source = folder / "streets.geojson"
    costs = []
    for lines in SIZES:
        write_streets(source, lines, jitter=jitter, ids=ids)
        costs.append(measure("import", source, *options, "-o", folder / "streets.mend", "--force"))
        show(name, lines, costs[-1])
    growth = (costs[-1].seconds / SIZES[-1]) / (costs[0].seconds / SIZES[0])
    met = costs[-1].seconds < MOST_SECONDS and costs[-1].megabytes < MOST_MEGABYTES and growth < MOST_GROWTH
    print(f"  time for each line grows {growth:.2f} times: targets {'met' if met else 'MISSED'}")
    return met


def beira(folder: Path, data: Path) -> bool:
    scenario = folder / "beira.mend"
    plan = folder / "plan.json"
    start = time.monotonic()
    words = (
        *(data / "base_graph_hazard_edges.gpkg", "--crs", "EPSG:4326", "--damaged", "EV1_me > 0"),
        *("--sources", data / "destinations.shp", "--sources-where", "category = 'hospital'"),
        *("--demands", data / "origins.shp"),
    )
    show("Beira: import", 2365, measure("import", *words, "-o", scenario))
    show("Beira: solve", 2365, measure("solve", scenario, "--json", plan))
    seconds = time.monotonic() - start
    status = json.loads(plan.read_text())["status"]
    met = seconds < BEIRA_SECONDS
    print(f"  {seconds:.0f} s on the clock, plan {status}: target {'met' if met else 'MISSED'}")
    return met


def main() -> int:
    print(f"{'import':34}{'lines':>9}{'CPU s':>8}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_flood(flood := folder / "flood.geojson")
        meaning = ("--capacity", "lanes * 900", "--hazard", flood, "--work", "length_m / 50")
        met = [
            streets(folder, "shared vertices, with a flood", *meaning),
            streets(folder, "end columns", ids=True),
            streets(folder, "every end loose, --snap 5m", "--snap", "5m", jitter=0.01),
        ]
        if corpus := os.environ.get("FAIRMEND_CORPUS"):
            met.append(beira(folder, Path(corpus, "data", "gis", "beira_population")))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
