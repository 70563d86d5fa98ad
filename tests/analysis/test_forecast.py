"""Estimates and gains from ten draws that are written out."""

import numpy as np
import pytest
from uncertain import SPUR

from fairmend.analysis.forecast import Estimate, Forecast, Milestone
from fairmend.runtime.futures.plan import NOT_BACK, THE_PLAN, PoolProof, Queue, QueuedJob, QueuePlan, Trials
from fairmend.stdlib.loading import parse

TOWN = [3, 1, 2, 4, 5, 6, 7, 8, 9, 10]
FARM = [10, 9, 8, 7, 6, 5, 4, 3, NOT_BACK, NOT_BACK]


@pytest.fixture(scope="module")
def forecast():
    own = np.arange(10.0) * 100
    trials = Trials(
        seeds=range(10),
        served_from=np.array([TOWN, FARM, [NOT_BACK] * 10], np.int32).T,
        start=np.array([TOWN], np.int32).T,
        back=np.array([[20, 30] + [1] * 8], np.int32).T,
        damaged=np.array([[True] * 2 + [False] * 8]).T,
        waiting={THE_PLAN: own, "rule": own + [1, 3] * 5},
        with_foresight=own[:3] - 5,
    )
    queue = Queue("crew", 1, (QueuedJob("grid", "spur"),))
    return Forecast(
        QueuePlan(parse(SPUR), "feasible", PoolProof("", ""), (queue,), (), range(1), None, trials)
    )


def test_an_estimate_is_the_first_period_with_at_least_that_chance(forecast):
    assert forecast.estimates == (
        Estimate("grid", "town", 95, 1, 5, 9),
        Estimate("grid", "=farm", 5, 3, 7, None),
        Estimate("grid", "isle", 50, None, None, None),
    )


def test_a_group_is_dated_draw_by_draw_without_those_who_have_no_path(forecast):
    """All are back in 10, 9, 8, 7, 6, 6, 7, 8 and twice never, which is later than either demand alone."""
    assert forecast.milestones[:3] == (
        Milestone("everyone", None, 50, 100, 1, 5, 9),
        Milestone("everyone", None, 90, 100, 1, 5, 9),
        Milestone("everyone", None, 100, 100, 6, 8, None),
    )
    groups = [(each.group, each.name) for each in forecast.milestones[3::3]]
    assert groups == [("tier", 1), ("tier", None), ("area", "east")]
    assert forecast.unreachable_users == 50


def test_a_job_is_back_as_in_the_draws_that_damage_it(forecast):
    assert forecast.visits[0][-5:] == (0.2, 5, 9, 20, 30)


def test_gains_are_paired_draw_by_draw(forecast):
    """Savings of 1 and 3 have a standard error of 1/3, and Student's t for 9 degrees is 2.262."""
    (gain,) = forecast.gains
    assert (gain.saved, *gain.interval) == pytest.approx((2, 2 - 0.754, 2 + 0.754), abs=1e-3)
    assert (forecast.foresight.draws, forecast.foresight.saved) == (3, -5)
