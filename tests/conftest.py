import gc
import os
import signal
from collections import Counter
from contextlib import suppress
from functools import cache
from pathlib import Path

import pytest
import typer.testing
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# Hypothesis also draws literals from whichever modules are loaded, so a seed alone does not fix the examples.
providers._get_local_constants = lambda: providers._local_constants
# Typer would build every command's options again for each call, which takes longer than most commands do.
typer.testing._get_command = cache(typer.testing._get_command)
# SciPy would build HiGHS's table of options again to check each option, which takes longer than a small LP.
with suppress(ImportError, AttributeError):
    from scipy.optimize._highspy import _highs_options

    _highs_options.HighsOptionsManager = cache(_highs_options.HighsOptionsManager)


def pytest_addoption(parser):
    parser.addoption("--wide-examples", type=int, default=30, help="random scenarios with wide numbers")


def pytest_sessionstart():
    """A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.set_threshold(50_000)  # with thousands of tests and every library loaded, each full search is slow


def pytest_collection_modifyitems(items):
    """Files with many slow tests go first and those with none last, so that the processes end together."""
    slow = Counter(item.path for item in items if item.get_closest_marker("slow"))
    items.sort(key=lambda item: -slow[item.path])


@pytest.fixture(scope="session")
def corpus():
    """The folder of reference cases and public data, which are not part of the project."""
    folder = os.environ.get("FAIRMEND_CORPUS")
    if not folder:
        pytest.skip("FAIRMEND_CORPUS is not set")
    return Path(folder)
