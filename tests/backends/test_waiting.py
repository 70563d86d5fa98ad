import signal
import subprocess
import sys
import time

import pytest

# The command, with a MILP that takes hours in place of the scenario's.
ENDLESS = """
import signal, sys
import numpy as np
from fairmend.backends.choice import choose_backend
from fairmend.cli.app import main
from fairmend.compiler.linear_model import ModelBuilder
from fairmend.runtime import solve as runtime
from fairmend.runtime.clock import Clock

def endless(scenario, options):
    weights = np.random.default_rng(1).integers(0, 100, (6, 50))
    builder = ModelBuilder()
    rows = builder.rows(6, lower=weights.sum(axis=1) // 2, upper=weights.sum(axis=1) // 2)
    builder.add(rows[:, None], builder.columns(50, upper=1, integer=True), weights)
    builder.add(rows, builder.columns((2, 6), cost=1), [[1], [-1]])
    solver = choose_backend(options.backend, options.solver)(builder.build())
    solver.solve(seconds=0.05)
    with Clock().heeding_ctrl_c():
        print("solving", file=sys.stderr, flush=True)
        for _ in range(3):
            solver.solve(seconds=100)

signal.signal(signal.SIGINT, signal.default_int_handler)
runtime.solve = endless
main()
"""


@pytest.mark.slow
@pytest.mark.parametrize("solver", [None, "HIGHS", "SCIPY", "GUROBI", "CPLEX"])
def test_a_second_ctrl_c_ends_the_run_inside_a_milp(tmp_path, solver):
    if package := {"GUROBI": "gurobipy", "CPLEX": "cplex"}.get(solver):
        pytest.importorskip(package)
    scenario = tmp_path / "any.mend"
    scenario.write_text("network net { node a }")
    flags = ["--backend", "cvxpy", "--solver", solver] if solver else []
    call = [sys.executable, "-c", ENDLESS, "solve", scenario, *flags]
    with subprocess.Popen(call, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "solving\n" in process.stderr
            for _ in range(2):
                time.sleep(0.4)
                process.send_signal(signal.SIGINT)
            assert process.wait(20) == 130
            assert "Traceback" not in process.stderr.read()
        finally:
            process.kill()
