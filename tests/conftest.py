import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--wide-examples", type=int, default=30, help="random scenarios with wide numbers")


@pytest.fixture(scope="session")
def corpus():
    """The folder of reference cases and public data, which are not part of the project."""
    folder = os.environ.get("FAIRMEND_CORPUS")
    if not folder:
        pytest.skip("FAIRMEND_CORPUS is not set")
    return Path(folder)
