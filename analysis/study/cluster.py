"""Runs on a Dask cluster. The scenario travels with each run, so the workers need no shared files."""

from __future__ import annotations

import logging
import pickle
import zlib
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from importlib.metadata import version
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from fairmend.analysis.study.design import Design, Run, StudyError
from fairmend.analysis.study.outcomes import Failure, Result, perform
from fairmend.analysis.study.running import Work, Workers


@dataclass(frozen=True, slots=True)
class ClusterParameters:
    seconds_to_connect: float = 10
    runs_a_thread: int = 3  # enough to hide the round trips, and few enough to keep memory flat


_DEFAULTS = ClusterParameters()


def run_on_cluster(
    design: Design, runs: Iterator[Run], *, address: str, parameters: ClusterParameters = _DEFAULTS
) -> Generator[tuple[Run, Result]]:
    """Each run with its result, as it finishes. The scheduler gives a dead worker's runs to the others."""
    with cluster_workers(partial(perform, design), address=address, parameters=parameters) as cluster:
        yield from cluster.perform(runs)


@contextmanager
def cluster_workers(
    work: Work, *, address: str, parameters: ClusterParameters = _DEFAULTS
) -> Iterator[Workers]:
    with _hushed(), _connect(address, parameters.seconds_to_connect) as client:
        yield _Cluster(client, address, zlib.compress(pickle.dumps(work)), parameters)


@dataclass(frozen=True, slots=True)
class _Cluster:
    client: Any
    address: str
    parcel: bytes
    parameters: ClusterParameters

    @property
    def width(self) -> int:
        return _threads(self.client, self.address)

    def perform(self, tasks: Iterator[Any]) -> Iterator[tuple[Any, Any]]:
        release = version("fairmend")
        finished: SimpleQueue[Any] = SimpleQueue()
        sent: dict[Any, object] = {}
        while True:
            room = self.parameters.runs_a_thread * self.width - len(sent)
            for task in islice(tasks, max(0, room)):
                future = self.client.submit(_perform, release, self.parcel, task, pure=False)
                sent[future] = task
                future.add_done_callback(finished.put)
            if not sent:
                return
            with suppress(Empty):  # wake now and then, to feed workers that have joined
                future = finished.get(timeout=1)
                yield sent.pop(future), _result(future, self.address)
                future.release()


@contextmanager
def _hushed() -> Iterator[None]:
    """Dask logs a traceback when it loses its scheduler, which the study's own error says better."""
    logger = logging.getLogger("distributed.client")
    was_disabled = logger.disabled
    logger.disabled = True
    try:
        yield
    finally:
        logger.disabled = was_disabled


def _connect(address: str, seconds: float) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise StudyError(
            '--scheduler needs Dask: install fairmend with its extra, "fairmend[cluster]"'
        ) from error
    try:
        return Client(address, timeout=seconds, set_as_default=False)
    except Exception as error:  # Dask has no error of its own for a bad address
        raise StudyError(f"cannot reach a Dask scheduler at {address}: {error}") from error


def _threads(client: Any, address: str) -> int:
    try:
        return max(1, int(sum(client.nthreads().values())))
    except Exception as error:
        raise _broken(address, error) from error


def _result(future: Any, address: str) -> object:
    """A run catches its own errors, so any other is the cluster's, and is not recorded against the run."""
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker as error:
        return Failure(f"its worker died {error.allowed_failures + 1} times")
    except Exception as error:
        raise _broken(address, error) from error


def _broken(address: str, error: Exception) -> StudyError:
    cause = str(error).strip().partition("\n")[0] or type(error).__name__
    return StudyError(
        f"the cluster at {address} cannot go on: {cause}\n"
        "Its scheduler and workers must be up, with this version of fairmend. The same command resumes."
    )


def _perform(release: str, parcel: bytes, task: object) -> object:
    return _unpacked(release, parcel)(task)


@lru_cache(maxsize=1)
def _unpacked(release: str, parcel: bytes) -> Work:
    if (own := version("fairmend")) != release:
        raise StudyError(f"a worker has fairmend {own}, and this is {release}")
    work: Work = pickle.loads(zlib.decompress(parcel))
    return work
