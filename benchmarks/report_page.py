"""How long the report takes to write, how large it is, and how soon it can be used in Chromium.

    python benchmarks/report_page.py [SCENARIO.mend ...]

With no files it takes Abilene, a made-up town of 10,000 links and, where FAIRMEND_CORPUS is set, ky4-60 and
shelby-all-101. The target is ky4-60's: under 5 MB, and usable within 2 s. A miss is exit status 1.
"""

from __future__ import annotations

import os
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright
from towns import town

import fairmend
from fairmend.reports.html.report import render_report

MOST_BYTES = 5_000_000
MOST_SECONDS = 2.0
OFFLINE = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
OFFLINE += ["--disable-component-update", "--disable-sync"]

# Each gives the page's clock, in ms, once a frame with the change has been painted.
PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))"
NEXT_PERIOD = f"""async () => {{
  const [slider, start] = [document.querySelector("#period"), performance.now()];
  slider.stepUp();
  slider.dispatchEvent(new Event("input"));
  return await {PAINTED} - start;
}}"""


def scenarios(paths: list[str]) -> Iterator[fairmend.Scenario]:
    if paths:
        yield from map(fairmend.load, paths)
        return
    yield fairmend.load(Path(__file__).parents[1] / "examples/abilene.mend")
    if corpus := os.environ.get("FAIRMEND_CORPUS"):
        yield from (
            fairmend.load(f"{corpus}/cases/utility/{name}.mend") for name in ("shelby-all-101", "ky4-60")
        )
    yield replace(town(), title="town of 10,000 links")


def visit(browser: Browser, path: Path) -> tuple[float, float]:
    """Seconds from navigation until the page is drawn and answers, and for a step of the slider."""
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.goto(path.as_uri())
    page.wait_for_selector("body[data-ready]")
    usable = page.evaluate(PAINTED)
    step = statistics.median(page.evaluate(NEXT_PERIOD) for _ in range(5))
    page.close()
    return usable / 1000, step / 1000


def main() -> int:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not chromium:
        sys.exit("this benchmark needs Chromium on PATH")
    missed = False
    print(f"{'scenario':<24}{'write, CPU s':>13}{'MB':>7}{'usable, s':>11}{'slider, s':>11}")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)
        path = Path(folder, "plan.html")
        for scenario in scenarios(sys.argv[1:]):
            plan = fairmend.solve(scenario, time_limit=3)
            start = time.process_time()
            size = path.write_bytes(render_report({plan.objective.value: plan}).encode())
            written = time.process_time() - start
            usable, step = map(statistics.median, zip(*(visit(browser, path) for _ in range(3)), strict=True))
            print(
                f"{scenario.title:<24}{written:>13.2f}{size / 1e6:>7.2f}{usable:>11.2f}{step:>11.3f}",
                flush=True,
            )
            missed |= scenario.title == "ky4-60" and (size >= MOST_BYTES or usable > MOST_SECONDS)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
