"""What the published algorithm promises, which is less than the fairest plan."""

from functools import partial

import pytest
from verifying import assert_always

from fairmend.runtime.options import Options
from fairmend.testing import scenarios
from fairmend.testing.promises import check_promises

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("backend", ["highs", "cvxpy"])
def test_the_lowest_value_and_the_maximum_flow_are_the_oracles(backend):
    check = partial(check_promises, Options(method="dpfa", backend=backend))
    assert_always(check, scenarios(max_nodes=4, max_demands=3, max_jobs=3), 8)
