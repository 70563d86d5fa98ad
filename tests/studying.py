"""Small studies for the tests. Workers import this module too, for the scenarios that misbehave."""

import os
import signal
import time
from dataclasses import dataclass, fields, replace
from pathlib import Path

from fairmend.analysis.study.choices import design_study
from fairmend.analysis.study.observations import observed_draws
from fairmend.analysis.study.outcomes import perform
from fairmend.analysis.study.running import complete
from fairmend.analysis.study.store import open_store
from fairmend.analysis.study.summary import summarise
from fairmend.dsl.load import Reading, read_text
from fairmend.reports.study.csv import study_csv
from fairmend.stdlib.loading import standard_library

# The main is always down, and the lane in half of the draws. By hand, the flow in each period is:
#   main alone              2, 2, 12
#   both, 1 crew, mmf       0, 2, 2, 12   (lane first)
#   both, 1 crew, maxflow   0, 0, 10, 12  (main first)
#   both, 2 crews           0, 2, 12
HAMLET = """
network water {
  node well supply 12; node town; node farm
  link main: well -> town capacity 20
  link lane: well -> farm capacity 2
}
demands water { homes: any -> town amount 10; farm: any -> farm amount 2 }
disruption flood { main work 2; lane chance 50% }
"""


def design_of(text=HAMLET, draws=4, **choices):
    return design_study(read_text(text, standard_library()), draws=draws, **choices)


def in_process(design, runs, **_):
    for run in runs:
        yield run, perform(design, run)


def csv_of(store):
    return b"".join(study_csv(store.design, lambda: observed_draws(store)))


def conduct(path, design, runner=in_process):
    """The summary and the CSV of a whole study."""
    with open_store(path, design) as store:
        complete(store, runner)
        return summarise(design, observed_draws(store)), csv_of(store)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


@dataclass(frozen=True)
class Treacherous(Reading):
    """Drawing `bad_seed` raises or, with a `tomb` to count them in, kills the worker so many `times`."""

    bad_seed: int = 0
    tomb: Path | None = None
    times: int = 0
    spared: int = 0  # the process of the tests

    def draw(self, seed, level=None):
        if seed == self.bad_seed and self.tomb is None:
            raise ZeroDivisionError("=no luck")
        if seed == self.bad_seed and os.getpid() != self.spared and len(deaths(self.tomb)) < self.times:
            with self.tomb.open("a") as file:
                print(os.getpid(), file=file)
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return super().draw(seed, level)


def deaths(tomb):
    return [int(pid) for pid in tomb.read_text().split()] if tomb.exists() else []


def treacherous(design, bad_seed, tomb=None, times=0):
    own = (getattr(design.reading, field.name) for field in fields(Reading))
    return replace(design, reading=Treacherous(*own, bad_seed, tomb, times, os.getpid()))
