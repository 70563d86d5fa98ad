"""Runs on a Dask cluster. The scenario travels with each run, so the workers need no shared files."""

from __future__ import annotations

import logging
import pickle
import zlib
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from importlib.metadata import version
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from fairmend.analysis.study.design import Design, Run, StudyError
from fairmend.analysis.study.outcomes import Failure, Result, perform


@dataclass(frozen=True, slots=True)
class ClusterParameters:
    seconds_to_connect: float = 10
    runs_a_thread: int = 3  # enough to hide the round trips, and few enough to keep memory flat


_DEFAULTS = ClusterParameters()


def run_on_cluster(
    design: Design, runs: Iterator[Run], *, address: str, parameters: ClusterParameters = _DEFAULTS
) -> Generator[tuple[Run, Result]]:
    """Each run with its result, as it finishes. The scheduler gives a dead worker's runs to the others."""
    parcel = zlib.compress(pickle.dumps(design))
    release = version("fairmend")
    finished: SimpleQueue[Any] = SimpleQueue()
    sent: dict[Any, Run] = {}
    with _hushed(), _connect(address, parameters.seconds_to_connect) as client:
        while True:
            room = parameters.runs_a_thread * _threads(client, address) - len(sent)
            for run in islice(runs, max(0, room)):
                future = client.submit(_perform, release, parcel, run, pure=False)
                sent[future] = run
                future.add_done_callback(finished.put)
            if not sent:
                return
            with suppress(Empty):  # wake now and then, to feed workers that have joined
                future = finished.get(timeout=1)
                yield sent.pop(future), _result(future, address)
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


def _result(future: Any, address: str) -> Result:
    """A run catches its own errors, so any other is the cluster's, and is not recorded against the run."""
    from distributed import KilledWorker

    try:
        result: Result = future.result()
    except KilledWorker as error:
        return Failure(f"its worker died {error.allowed_failures + 1} times")
    except Exception as error:
        raise _broken(address, error) from error
    return result


def _broken(address: str, error: Exception) -> StudyError:
    cause = str(error).strip().partition("\n")[0] or type(error).__name__
    return StudyError(
        f"the cluster at {address} cannot go on: {cause}\n"
        "Its scheduler and workers must be up, with this version of fairmend. The same command resumes."
    )


def _perform(release: str, parcel: bytes, run: Run) -> Result:
    return perform(_unpacked(release, parcel), run)


@lru_cache(maxsize=1)
def _unpacked(release: str, parcel: bytes) -> Design:
    if (own := version("fairmend")) != release:
        raise StudyError(f"a worker has fairmend {own}, and this is {release}")
    design: Design = pickle.loads(zlib.decompress(parcel))
    return design
