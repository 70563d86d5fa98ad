import os
import pickle
import subprocess
import sys
from itertools import product

import pytest

from fairmend.compiler import kernels

SCRIPT = """
import sys
import numpy as np
from fairmend.compiler.kernels import compiled, kernel

@kernel
def square(x):
    return x * x

@kernel
def squares(values):
    total = 0.0
    for value in values:
        total += square(value)
    return total

print(squares(np.array([3.0, 4.0])), "numba" in sys.modules)
fast = compiled(squares)
print(fast(np.array([3.0, 4.0])), fast.targetoptions["nogil"], len(fast.signatures))
"""


RAN = "25.0 False\n25.0 True 1\n"


def run(folder, text=SCRIPT, cache="cache"):
    script = folder / "script.py"
    if not script.exists() or script.read_text() != text:
        script.write_text(text)
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(folder / cache))
    done = subprocess.run([sys.executable, script], env=os.environ | homes, capture_output=True, text=True)
    return done.stdout + done.stderr


@pytest.mark.slow
def test_a_kernel_runs_plain_without_numba_and_compiled_where_nothing_can_be_written(tmp_path):
    # A file where a folder should be stops even a user whom permissions do not bind.
    (tmp_path / "__pycache__").touch()
    assert run(tmp_path, cache="__pycache__") == RAN
    assert not list(tmp_path.rglob("*.nbi"))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="no limit on a file's size")
@pytest.mark.slow
def test_a_full_disk_neither_stops_a_kernel_nor_leaves_its_older_code_in_use(tmp_path):
    # There is room for the index, and not for the data.
    limit = "import os, resource; 'FULL' in os.listdir(os.path.dirname(__file__)) and "
    limit += "resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))"
    assert run(tmp_path, limit + SCRIPT) == RAN
    cubes = limit + SCRIPT.replace("x * x", "x * x * x")
    (tmp_path / "FULL").touch()
    assert run(tmp_path, cubes) == "91.0 False\n91.0 True 1\n"
    (tmp_path / "FULL").unlink()
    assert run(tmp_path, cubes) == "91.0 False\n91.0 True 1\n"


def double(x):
    return 2 * x


def loads_from_disk():
    """Whether a new process would find the kernel compiled. It must work either way."""
    fast = kernels._compiled.__wrapped__(double)
    assert fast(21) == 42
    return bool(fast.stats.cache_hits)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    assert not loads_from_disk()
    return tmp_path


def one_bit_flipped(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        *product(["nbi", "nbc"], [lambda data: b"", lambda data: data[:-40], lambda data: bytes(len(data))]),
        ("nbc", one_bit_flipped),
        ("nbc", lambda data: pickle.dumps("something else")),
    ],
)
@pytest.mark.slow
def test_a_damaged_cache_is_compiled_afresh_and_mended(cache, suffix, damage):
    [file] = cache.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert not loads_from_disk()
    assert loads_from_disk()


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_cache_file_that_cannot_be_read_or_replaced_is_done_without(cache, suffix):
    [file] = cache.rglob(f"*.{suffix}")
    file.unlink()
    file.mkdir()
    assert not loads_from_disk()
