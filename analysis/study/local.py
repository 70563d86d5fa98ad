"""Runs on this machine's cores.

The standard pools will not do: one of them hangs when a worker is killed, and the other ends all its workers.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait

from fairmend.analysis.study.design import Design, Run, StudyError
from fairmend.analysis.study.outcomes import Failure, Result, perform

_TRIES = 3  # a run that has ended so many workers is itself the cause
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def run_locally(design: Design, runs: Iterator[Run], *, workers: int) -> Generator[tuple[Run, Result]]:
    """Each run with its result, as it finishes. A dead worker is replaced, and its run tried again."""
    pool = _Pool(design, runs)
    try:
        pool.start(workers)
        while pool.busy:
            for pipe in wait(list(pool.busy)):
                assert isinstance(pipe, Connection)
                yield from pool.attend(pipe)
    finally:
        pool.stop()


class _Worker:
    """A process and the run that it owes. It says when it is up, and is then sent the design."""

    def __init__(self, run: Run) -> None:
        context = multiprocessing.get_context("spawn")  # a fork hangs if the parent has used HiGHS
        self.pipe, far_end = context.Pipe()
        self.run = run
        self.is_up = False
        self.process = context.Process(target=_serve, args=(far_end,), daemon=True)
        try:
            with _inheritance(), far_end:
                self.process.start()
        except OSError as error:
            raise StudyError(f"cannot start a worker: {error.strerror}; try fewer --workers") from error

    def send(self, message: Design | Run) -> None:
        with suppress(OSError):  # its death shows when the pipe is next read
            self.pipe.send(message)

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class _Pool:
    def __init__(self, design: Design, runs: Iterator[Run]) -> None:
        self._design = design
        self._runs = runs
        self._deaths: Counter[Run] = Counter()
        self.busy: dict[Connection, _Worker] = {}

    def start(self, workers: int) -> None:
        for _, run in zip(range(workers), self._runs, strict=False):
            self._hire(run)

    def stop(self) -> None:
        for worker in self.busy.values():
            worker.stop()

    def attend(self, pipe: Connection) -> Iterator[tuple[Run, Result]]:
        worker = self.busy[pipe]
        try:
            result = pipe.recv()
        except (EOFError, OSError):
            yield from self._replace(worker)
            return
        if not worker.is_up:
            worker.is_up = True
            worker.send(self._design)
            worker.send(worker.run)
            return
        finished = worker.run
        following = next(self._runs, None)
        if following:  # before the result is saved, so that the worker does not wait for the disk
            worker.run = following
            worker.send(following)
        yield finished, result
        if not following:
            self.busy.pop(pipe).stop()

    def _hire(self, run: Run) -> None:
        worker = _Worker(run)
        self.busy[worker.pipe] = worker

    def _replace(self, dead: _Worker) -> Iterator[tuple[Run, Result]]:
        dead.process.join(1)  # for its own exit status
        self.busy.pop(dead.pipe).stop()
        self._deaths[dead.run] += 1
        ending = _ending(dead.process.exitcode or 0)
        if self._deaths[dead.run] < _TRIES:
            self._hire(dead.run)
        elif dead.is_up:
            yield dead.run, Failure(f"its worker died {_TRIES} times, the last time with {ending}")
            self.start(1)
        else:
            raise StudyError(f"the workers end with {ending} as they start")


def _ending(status: int) -> str:
    return f"signal {-status}" if status < 0 else f"status {status}"


@contextmanager
def _inheritance() -> Iterator[None]:
    """A process started meanwhile has one BLAS thread, and leaves Ctrl-C to its parent from the first."""
    before = {name: os.environ[name] for name in _THREAD_COUNTS if name in os.environ}
    is_main = threading.current_thread() is threading.main_thread()
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN) if is_main else None
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))
    try:
        yield
    finally:
        for name in _THREAD_COUNTS:
            del os.environ[name]
        os.environ.update(before)
        if handler is not None:
            signal.signal(signal.SIGINT, handler)


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        pipe.send(None)
        design = pipe.recv()
        while True:
            pipe.send(perform(design, pipe.recv()))


def _end_with_parent() -> None:
    """A study that is killed must not leave its solves running."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
