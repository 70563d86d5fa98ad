"""Runs on this machine's cores.

The standard pools will not do: one of them hangs when a worker is killed, and the other ends all its workers.
Nor will `multiprocessing`: a fork hangs if the parent has used HiGHS, and a spawn reruns the user's script.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from queue import Empty, Queue
from typing import IO, Any, cast

from fairmend.analysis.study import worker as program
from fairmend.analysis.study.design import Design, Run, StudyError
from fairmend.analysis.study.outcomes import Failure, Result, perform
from fairmend.analysis.study.running import Work, Workers

_TRIES = 3  # a run that has ended so many workers is itself the cause
_WAKE_EVERY = 0.5  # seconds; on Windows, Ctrl-C does not end a wait
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_DEAF_ON_WINDOWS = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)  # such a group gets no Ctrl-C
_ENDED = object()  # in place of a message

_Inbox = Queue[tuple["_Worker", Any]]


def run_locally(design: Design, runs: Iterator[Run], *, workers: int) -> Generator[tuple[Run, Result]]:
    """Each run with its result, as it finishes. A dead worker is replaced, and its run tried again."""
    with local_workers(partial(perform, design), workers=workers) as team:
        yield from team.perform(runs)


@contextmanager
def local_workers(work: Work, *, workers: int) -> Iterator[Workers]:
    """Each process starts when there is first a task for it."""
    team = _Team(work, workers)
    try:
        yield team
    finally:
        team.stop()


class _Worker:
    """A process, the run that it owes, and a thread that puts what it says in the inbox."""

    def __init__(self, run: object, inbox: _Inbox) -> None:
        self.run = run
        self.is_up = False
        self.process = _started()
        self._requests = cast(IO[bytes], self.process.stdin)
        self._listener = threading.Thread(target=self._listen, args=(inbox,), daemon=True)
        self._listener.start()

    def send(self, message: object) -> None:
        program.send(self._requests, message)

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            self._requests.close()
        self._listener.join()

    def _listen(self, inbox: _Inbox) -> None:
        try:
            with cast(IO[bytes], self.process.stdout) as answers, suppress(EOFError, pickle.UnpicklingError):
                while True:
                    inbox.put((self, pickle.load(answers)))
        finally:
            inbox.put((self, _ENDED))


def _started() -> subprocess.Popen[bytes]:
    """A worker with one BLAS thread, which finds modules where this process does."""
    own = dict.fromkeys(_THREAD_COUNTS, "1") | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", program.__name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | own,
            creationflags=_DEAF_ON_WINDOWS,
        )
    except OSError as error:
        raise StudyError(f"cannot start a worker: {error.strerror}; try fewer --workers") from error


class _Team:
    def __init__(self, work: Work, width: int) -> None:
        self.width = width
        self._work = work
        self._runs: Iterator[Any] = iter(())
        self._deaths: Counter[object] = Counter()
        self._inbox: _Inbox = Queue()
        self.busy: set[_Worker] = set()
        self._idle: set[_Worker] = set()

    def perform(self, tasks: Iterator[Any]) -> Iterator[tuple[Any, Any]]:
        self._runs = tasks
        self.start(self.width)
        while self.busy:
            yield from self.attend()

    def start(self, workers: int) -> None:
        for run in islice(self._runs, workers):
            if self._idle:
                self._recall(run)
            else:
                self._hire(run)

    def stop(self) -> None:
        for worker in self.busy | self._idle:
            worker.stop()

    def attend(self) -> Iterator[tuple[Any, Any]]:
        """Deal with the next message, if one comes soon."""
        try:
            worker, result = self._inbox.get(timeout=_WAKE_EVERY)
        except Empty:
            return
        if worker in self._idle:  # it has nothing to say but that it has ended
            worker.stop()
            self._idle.remove(worker)
        if worker not in self.busy:
            return
        if result is _ENDED:
            yield from self._replace(worker)
            return
        if not worker.is_up:
            worker.is_up = True
            worker.send(self._work)
            worker.send(worker.run)
            return
        finished = worker.run
        following = next(self._runs, None)
        if following:  # before the result is saved, so that the worker does not wait for the disk
            worker.run = following
            worker.send(following)
        else:
            self._idle.add(worker)
            self.busy.remove(worker)
        yield finished, result

    def _recall(self, run: object) -> None:
        worker = next(iter(self._idle))
        self.busy.add(worker)
        self._idle.remove(worker)
        worker.run = run
        worker.send(run)

    def _hire(self, run: object) -> None:
        with _ctrl_c_held():
            self.busy.add(_Worker(run, self._inbox))

    def _dismiss(self, worker: _Worker) -> None:
        worker.stop()
        self.busy.remove(worker)

    def _replace(self, dead: _Worker) -> Iterator[tuple[Any, Any]]:
        with suppress(subprocess.TimeoutExpired):
            dead.process.wait(1)  # for its own exit status
        self._dismiss(dead)
        self._deaths[dead.run] += 1
        ending = _ending(dead.process.returncode)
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
def _ctrl_c_held() -> Iterator[None]:
    """A process that this thread starts meanwhile leaves Ctrl-C to its parent from the first."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
