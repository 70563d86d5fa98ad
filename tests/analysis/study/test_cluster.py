"""A real scheduler and two worker processes on loopback, in a folder apart from the client's."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest
import studying
from commandline import run
from studying import HAMLET, conduct, deaths, design_of, treacherous, wait_until

from fairmend.analysis.study import cluster as cluster_module
from fairmend.analysis.study.cluster import ClusterParameters, run_on_cluster
from fairmend.analysis.study.design import StudyError
from fairmend.analysis.study.summary import Counts

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    folder = tmp_path / "cluster"
    folder.mkdir()
    paths = [str(Path(studying.__file__).parent), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(paths),
        "OPENBLAS_NUM_THREADS": "1",
        "DASK_TEMPORARY_DIRECTORY": str(folder),
        "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "1",
    }
    with ExitStack() as stack:
        log = stack.enter_context((folder / "log").open("w"))

        def start(program, *words):
            command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *LOOPBACK, *words]
            process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        notice = folder / "scheduler.json"
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", notice)
        wait_until(lambda: notice.exists() and notice.read_text().rstrip().endswith("}"))
        address = json.loads(notice.read_text())["address"]
        assert address.startswith("tcp://127.0.0.1:")
        hire = partial(start, "worker", address, "--no-nanny", "--nthreads", "1")
        workers = [hire(), hire()]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=workers, hire=hire)


@pytest.mark.slow
def test_a_study_on_a_cluster_gives_the_same_results_whatever_befalls_it(cluster, tmp_path, monkeypatch):
    """One story, since a cluster is slow to start and each part takes away from it."""
    monkeypatch.chdir(tmp_path)
    design = design_of()
    runner = partial(run_on_cluster, address=cluster.address)
    expected = conduct(tmp_path / "here", design)[1]

    Path("part.mend").write_text(HAMLET)
    Path("hamlet.mend").write_text('include "part.mend"')
    result = run("study", "hamlet.mend", "--draws", 4, "--scheduler", cluster.address, "--csv", "runs.csv")
    assert result.exit_code == 0, result.output
    assert Path("runs.csv").read_bytes() == expected

    # Another version on the workers stops the study, and is not held against the runs.
    with monkeypatch.context() as patch, pytest.raises(StudyError, match=r"a worker has fairmend .* is 0\.0"):
        patch.setattr(cluster_module, "version", lambda _: "0.0")
        conduct(tmp_path / "resumed", design, runner)
    assert conduct(tmp_path / "resumed", design, runner)[1] == expected

    # One worker is killed in the middle of a run.
    single = design_of(crews=["1"], objectives=["mmf"])
    deadly = treacherous(single, bad_seed=2, tomb=tmp_path / "tomb", times=1)
    assert conduct(tmp_path / "bereft", deadly, runner)[1] == conduct(tmp_path / "single", single)[1]
    [dead] = deaths(tmp_path / "tomb")
    assert dead in [worker.pid for worker in cluster.workers]

    # A run that kills each worker that takes it is given up.
    cluster.hire()
    deadly = treacherous(design_of(draws=1, crews=["1"], objectives=["mmf"]), 1, tmp_path / "tombs", 99)
    summary, _ = conduct(tmp_path / "given up", deadly, runner)
    assert summary.counts == Counts(failed=1)
    assert summary.failures[0][1].cause == "its worker died 2 times"

    cluster.scheduler.kill()
    cluster.scheduler.wait()
    impatient = partial(runner, parameters=ClusterParameters(seconds_to_connect=0.2))
    with pytest.raises(StudyError, match=f"cannot reach a Dask scheduler at {cluster.address}"):
        conduct(tmp_path / "unreached", design, impatient)
