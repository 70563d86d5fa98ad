import os
import subprocess
import sys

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


def test_a_kernel_runs_plain_without_numba_and_compiled_where_nothing_can_be_written(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(SCRIPT)
    # A file where a folder should be stops even a user whom permissions do not bind.
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    done = subprocess.run([sys.executable, script], env=os.environ | homes, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("25.0 False\n25.0 True 1\n", "")
    assert not list(tmp_path.rglob("*.nbi"))
