import os
from functools import partial

import psutil
import pytest
from studying import conduct, deaths, design_of, treacherous

from fairmend.analysis.study.local import run_locally
from fairmend.analysis.study.summary import Counts

pytestmark = pytest.mark.slow


def test_a_killed_worker_is_replaced_and_changes_no_result(tmp_path):
    design = design_of()
    environment = dict(os.environ)
    children = psutil.Process().children()
    deadly = treacherous(design, bad_seed=2, tomb=tmp_path / "tomb", times=1)
    summary, csv = conduct(tmp_path / "pool", deadly, partial(run_locally, workers=2))
    assert deaths(tmp_path / "tomb")
    assert summary.counts == Counts(proved=16)
    assert csv == conduct(tmp_path / "here", design)[1]
    assert psutil.Process().children() == children
    assert os.environ == environment


def test_a_run_that_kills_every_worker_fails_and_the_rest_go_on(tmp_path):
    design = design_of(draws=2, crews=["1"], objectives=["mmf"])
    deadly = treacherous(design, bad_seed=1, tomb=tmp_path / "tomb", times=99)
    summary, _ = conduct(tmp_path / "pool", deadly, partial(run_locally, workers=1))
    assert len(deaths(tmp_path / "tomb")) == 3
    assert summary.counts == Counts(proved=1, failed=1)
    assert summary.failures[0][1].cause.startswith("its worker died 3 times")
