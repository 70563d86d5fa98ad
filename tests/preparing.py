"""Small preparations for the tests, planned in this process."""

import math
from contextlib import nullcontext

from fairmend.analysis.prepare.conduct import conduct
from fairmend.analysis.prepare.store import open_store
from fairmend.operations.preparing import inquiry_of
from fairmend.stdlib.loading import read

# With one crew, by hand, in user-periods: the main first leaves 10 × 2 + 1 × 5 = 25.
# With the main hardened the farm waits 3; with the lane hardened the town waits 20; two crews leave 23.
VALLEY = """
network water {
  node well supply 12; node town; node farm
  link main: well -> town capacity 20
  link lane: well -> farm capacity 2
}
demands water { homes: any -> town amount 10 users 10 area Town; farm: any -> farm amount 2 area Hills }
horizon 10
"""
FLOOD = "disruption flood { main work 2; lane work 3 }\n"
CHOICES = (
    "choices { wall: harden main cost 4; bank: harden lane cost 2; extra: hire crew cost 1 }\nbudget 4\n"
)


class Here:
    """Workers that keep a list of their tasks, and are interrupted after `most` of them."""

    width = 1

    def __init__(self, most=None):
        self.tasks = []
        self._most = most

    def __call__(self, work):
        self._work = work
        return nullcontext(self)

    def perform(self, tasks):
        for task in tasks:
            if len(self.tasks) == self._most:
                raise KeyboardInterrupt
            self.tasks.append(task)
            yield task, self._work(task)


def scenario_of(folder, text):
    (folder / "case.mend").write_text(text, encoding="utf-8")
    return read(folder / "case.mend", preparing=True).scenario


def answer_to(
    folder,
    text,
    *,
    workers=None,
    store=None,
    budget=None,
    draws=4,
    worst=None,
    yearly=False,
    value=None,
    seconds=math.inf,
):
    inquiry = inquiry_of(scenario_of(folder, text), budget, draws, worst, seconds, yearly, value)
    with open_store(store, inquiry.scenario) as saved:
        return conduct(inquiry, workers or Here(), saved)
