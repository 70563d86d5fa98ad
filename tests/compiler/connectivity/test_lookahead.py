import numpy as np
import pytest
from verifying import assert_always

from fairmend.compiler.connectivity.lookahead import Lookahead
from fairmend.compiler.problem import compile_scenario
from fairmend.runtime.paths.waiting import all_users
from fairmend.stdlib.loading import load
from fairmend.testing import scenarios


def check_gains(scenario):
    """Against the reach graph's own sweep, which starts afresh for each job at each step."""
    service = all_users(compile_scenario(scenario))
    jobs = len(scenario.jobs)
    lookahead = Lookahead(service.problem.contraction.graph, service.weight, jobs)
    down = np.ones(jobs, bool)
    for job in np.random.default_rng(0).permutation(jobs).tolist():
        cut_off = service.cut_off(down[:, None] & ~np.eye(jobs, jobs + 1, dtype=bool))
        assert lookahead.gain.tolist() == (cut_off[-1] - cut_off[:-1]).tolist()
        assert bool(lookahead.pairs_cut_off) == bool(cut_off[-1])
        lookahead.repair(job)
        down[job] = False


@pytest.mark.slow
def test_each_jobs_gain_is_what_doing_it_next_would_reconnect():
    assert_always(check_gains, scenarios(max_nodes=7, max_jobs=9), 60)


def test_so_it_is_with_four_networks_that_depend_on_each_other(corpus):
    check_gains(load(corpus / "cases/utility/shelby-all-101.mend"))
