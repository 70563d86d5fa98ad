import tracemalloc
from dataclasses import replace

import pytest
from studying import HAMLET, conduct, design_of, treacherous

from fairmend.analysis.compare import line_up
from fairmend.analysis.study.design import Case, Run
from fairmend.analysis.study.observations import Metric, observed_draws
from fairmend.analysis.study.outcomes import perform
from fairmend.analysis.study.running import complete
from fairmend.analysis.study.store import open_store
from fairmend.analysis.study.summary import Counts, summarise
from fairmend.reports.study.csv import study_csv
from fairmend.runtime.solve import solve

DRAWS = 12


@pytest.fixture(scope="module")
def summary(tmp_path_factory):
    return conduct(tmp_path_factory.mktemp("study") / "s", design_of(draws=DRAWS))[0]


@pytest.fixture(scope="module")
def both(summary):
    """The draws in which the lane is down too."""
    count = sum(len(summary.design.reading.draw(seed).jobs) == 2 for seed in range(1, DRAWS + 1))
    assert 0 < count < DRAWS
    return count


def mean(both, with_lane, without):
    return pytest.approx((both * with_lane + (DRAWS - both) * without) / DRAWS)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("crews", "metric", "with_lane", "without"),
    [
        (1, Metric.CONNECTIVITY, 2 / 4, 2 / 3),
        (1, Metric.LONGEST_WAIT, 3, 2),
        (1, Metric.UNSERVED, 4, 2),
        (1, Metric.PRICE, 1 - 16 / 22, 0),
        (1, Metric.REPAIR_TIME, 3, 2),
        (2, Metric.CONNECTIVITY, 2.5 / 4, 2 / 3),  # over the four periods that one crew takes
        (2, Metric.TOTAL_FLOW, 26, 16),
        (2, Metric.PRICE, 0, 0),
    ],
)
def test_means_are_those_worked_by_hand(summary, both, crews, metric, with_lane, without):
    spread = summary.cases[Case(None, (crews,), "mmf")].spreads[metric]
    assert spread.mean == mean(both, with_lane, without)
    assert [spread.percentiles[0], spread.percentiles[100]] == pytest.approx(sorted([with_lane, without]))


@pytest.mark.slow
def test_changes_are_paired(summary, both):
    crew = summary.more_crews[0]
    fairness = summary.against_rivals[0]
    assert (crew.before.crews, crew.after.crews, fairness.before.objective) == ((1,), (2,), "maxflow")
    assert crew.changes[Metric.UNSERVED].mean == mean(both, -1, 0)
    assert set(crew.changes[Metric.UNSERVED].percentiles) == {-1, 0}  # unpaired, 3 - 2 would come up too
    assert fairness.changes[Metric.TOTAL_FLOW].mean == mean(both, -6, 0)


def test_first_repairs_and_waits_are_counted(summary, both):
    found = summary.main(None)
    first = {each.element.name: (each.first.count, each.damaged) for each in found.first_repairs}
    assert first == {"lane": (both, both), "main": (DRAWS - both, DRAWS)}
    waiting = [(each.demand, each.waits.count, each.mean_wait, each.longest_wait) for each in found.waiting]
    assert waiting == [("homes", DRAWS, mean(both, 3, 2), 3), ("farm", both, 1, 1)]
    assert summary.cases[Case(None, (2,), "mmf")].first_repairs[0].first.count == DRAWS
    assert summary.counts == Counts(proved=4 * DRAWS)


RING = """
network net { ring(5) capacity 6; node island }
demands net { n1 -> n3 amount 9 users 3; n2 -> n4 amount 20; n1 -> n2 amount 20; n1 -> island amount 1 }
disruption { random_links(net, 3) work 1 to 3 }
connected at 1.5
"""


@pytest.mark.slow
@pytest.mark.parametrize("more", ["", "horizon 3", "objective mmf by share"])
def test_each_run_is_measured_as_compare_measures_it(tmp_path, more):
    design = design_of(RING + more, draws=1, levels=["40%,80%"])
    assert conduct(tmp_path / "s", design)[0].unreachable == 1
    with open_store(tmp_path / "s", design) as store:
        [draw] = observed_draws(store)
    for level in design.levels:
        plans = {run: solve(design.scenario(run)) for run in draw if run.case.level == level}
        compared = line_up(plans).plans
        for run, each in compared.items():
            metrics = each.metrics
            rival = compared[Run(1, run.case._replace(objective="maxflow"))].metrics
            assert draw[run].periods == metrics.periods
            assert draw[run].figures == pytest.approx(
                {
                    "connectivity": metrics.mean.connectivity,
                    "user_connectivity": metrics.mean.user_connectivity,
                    "longest_wait": metrics.longest_wait,
                    "unserved_user_periods": metrics.unserved_user_periods,
                    "reachable_unserved_user_periods": metrics.reachable_unserved_user_periods,
                    "price_of_fairness": 1 - metrics.total_flow / rival.total_flow,
                    "gini": metrics.mean.gini,
                    "total_flow": metrics.total_flow,
                    "repair_time": max(repair.restored for repair in each.plan.repairs) - 1,
                }
            )


def test_a_failed_run_is_recorded_and_the_rest_go_on(tmp_path):
    summary, csv = conduct(tmp_path / "s", treacherous(design_of(draws=3), bad_seed=2))
    assert summary.counts == Counts(proved=8, failed=4)
    assert summary.main(None).spreads[Metric.UNSERVED].count == 2
    assert summary.main(None).waiting[0].waits.total == 2
    assert b"2,2,,1,mmf,failed,,,,,,,,,,,,,ZeroDivisionError: =no luck,\r\n" in csv


def test_runs_that_the_clock_cuts_are_counted(tmp_path):
    text = 'include "stdlib:abilene"; disruption { random_links(net, 6) }'
    design = design_of(text, draws=1, crews=["1"], objectives=["mmf"], time_limit=0)
    assert conduct(tmp_path / "s", design)[0].counts == Counts(unproved=1, timed_out=1)


@pytest.mark.slow
def test_memory_is_flat_in_the_number_of_draws(tmp_path):
    small = design_of(HAMLET, draws=50, crews=["1"], objectives=["mmf"])
    outcome = perform(small, Run(1, small.cases[0]))

    def peak(design):
        tracemalloc.start()
        with open_store(tmp_path / str(design.draws), design) as store:
            store._database.execute("PRAGMA synchronous = OFF")
            complete(store, lambda _, runs: ((run, outcome) for run in runs))
            assert summarise(design, observed_draws(store)).draws == design.draws
            assert sum(1 for _ in study_csv(design, lambda: observed_draws(store))) == design.draws + 1
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    # Python's free lists take up to a few hundred kB. A kept run would take over 1 kB.
    assert peak(replace(small, draws=850)) - peak(small) < 400_000
