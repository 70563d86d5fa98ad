"""A study of Atlanta at 30% damage on one worker and on two, and its memory as the draws grow.

Run it on a quiet machine with two cores or more. An argument replaces the 200 draws.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

SCENARIO = 'include "stdlib:atlanta"\ndisruption { random_links(net, 30%) }\n'
TARGET = 1.7
# The command, which as it ends prints its own peak memory and that of its largest worker.
METERED = """
import atexit, resource
from fairmend.cli.app import main
peak = lambda who: resource.getrusage(who).ru_maxrss
atexit.register(lambda: print(peak(resource.RUSAGE_SELF), peak(resource.RUSAGE_CHILDREN)))
main()
"""
MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10  # in the units of ru_maxrss


class Measured(NamedTuple):
    seconds: float
    main_mb: float
    worker_mb: float
    csv: bytes


def study(draws: int, workers: int) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "atlanta.mend").write_text(SCENARIO)
        words = [
            "study",
            "atlanta.mend",
            "--draws",
            str(draws),
            "--workers",
            str(workers),
            "--csv",
            "runs.csv",
        ]
        started = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-c", METERED, *words], cwd=folder, check=True, capture_output=True
        )
        seconds = time.perf_counter() - started
        main_mb, worker_mb = (int(peak) / MEGABYTE for peak in done.stdout.split()[-2:])
        csv = Path(folder, "runs.csv").read_bytes()
    runs = csv.count(b"\n") - 1
    print(f"{draws:6}{runs:6}{workers:9}{seconds:9.1f}{main_mb:9.0f}{worker_mb:11.0f}", flush=True)
    return Measured(seconds, main_mb, worker_mb, csv)


def main() -> None:
    draws = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    print(f"{'draws':>6}{'runs':>6}{'workers':>9}{'wall s':>9}{'main MB':>9}{'worker MB':>11}")
    few = study(max(2, draws // 10), 2)
    two = study(draws, 2)
    one = study(draws, 1)
    print(f"two workers against one: {one.seconds / two.seconds:.2f} times as fast (target {TARGET})")
    print(
        f"memory with ten times the draws: main x {two.main_mb / few.main_mb:.2f}, "
        f"worker x {two.worker_mb / few.worker_mb:.2f}"
    )
    if one.csv != two.csv:
        sys.exit("the results of one worker and of two differ")


if __name__ == "__main__":
    main()
