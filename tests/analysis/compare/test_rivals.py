from itertools import count
from types import SimpleNamespace

import pytest

from fairmend.analysis.compare import rivals
from fairmend.runtime.options import Options
from fairmend.stdlib.loading import parse

PIPES = """
network n { node s supply 999; node x, y; link lane: s -> x capacity 10; link main: s -> y capacity 100 }
demands n { any -> x amount 10; any -> y amount 100 }
disruption { lane remaining 50%; main remaining 50% }
"""


@pytest.mark.parametrize(("limit", "method"), [(10, "largest capacity first"), (100, "search")])
def test_with_no_time_left_the_rival_takes_the_fixed_order_that_carries_most(monkeypatch, limit, method):
    """Each look at the clock takes 5 s. With `main` first the periods carry 55, 105 and 110."""
    monkeypatch.setattr(rivals, "time", SimpleNamespace(monotonic=count(step=5).__next__))
    rival = rivals.compare(parse(PIPES), Options(time_limit=limit)).plans["maxflow"]
    assert rival.plan.method == method
    assert rival.metrics.total_flow == pytest.approx(270)
