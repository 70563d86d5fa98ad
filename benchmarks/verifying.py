"""How long `verify` takes beside `solve`.

    python benchmarks/verifying.py [--objective WORDS] FILE_OR_FOLDER...

With no path it takes the paper's 20 cases from $FAIRMEND_CORPUS/cases/paper. Times are CPU seconds.
"""

from __future__ import annotations

import argparse
import os
import time
from pathlib import Path

from fairmend.analysis.verify.reading import claims_of
from fairmend.analysis.verify.verdict import verify
from fairmend.runtime.options import Options
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import load


def measure(path: Path, objective: str | None, time_limit: float) -> tuple[float, float, bool]:
    scenario = load(path, objective=objective)
    began = time.process_time()
    plan = solve(scenario, Options(time_limit=time_limit))
    solved = time.process_time()
    verdict = verify(scenario, claims_of(plan))
    solving = solved - began
    verifying = time.process_time() - solved
    outcomes = {finding.name: finding.outcome for finding in verdict.findings}
    print(
        f"{path.stem:20}{len(plan.stages):7}{solving:8.2f}{verifying:8.2f}  "
        f"{outcomes['flows']:13}{outcomes['schedule']}",
        flush=True,
    )
    return solving, verifying, verdict.passed


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--objective")
    parser.add_argument("--time-limit", type=float, default=60, help="for each solve")
    arguments = parser.parse_args()
    corpus = os.environ.get("FAIRMEND_CORPUS")
    paths = arguments.paths or ([Path(corpus, "cases", "paper")] if corpus else [])
    files = [file for path in paths for file in (sorted(path.glob("*.mend")) if path.is_dir() else [path])]
    if not files:
        parser.error("give scenario files or folders, or set FAIRMEND_CORPUS")
    print(f"{'scenario':20}{'stages':>7}{'solve':>8}{'verify':>8}  {'flows':13}schedule")
    rows = [measure(file, arguments.objective, arguments.time_limit) for file in files]
    solving, verifying, passed = map(sum, zip(*rows, strict=True))
    print(f"{'in all':27}{solving:8.2f}{verifying:8.2f}  {passed} of {len(rows)} pass")
    print(f"verify takes {verifying / solving:.1f} times as long as solve")
    return int(passed < len(rows))


if __name__ == "__main__":
    raise SystemExit(main())
