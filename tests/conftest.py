import gc
import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# Hypothesis also draws literals from whichever modules are loaded, so a seed alone does not fix the examples.
providers._get_local_constants = lambda: providers._local_constants


def pytest_addoption(parser):
    parser.addoption("--wide-examples", type=int, default=30, help="random scenarios with wide numbers")


def pytest_sessionstart():
    """A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.set_threshold(50_000)  # with thousands of tests and every library loaded, each full search is slow


@pytest.fixture(scope="session")
def corpus():
    """The folder of reference cases and public data, which are not part of the project."""
    folder = os.environ.get("FAIRMEND_CORPUS")
    if not folder:
        pytest.skip("FAIRMEND_CORPUS is not set")
    return Path(folder)
