"""The hidden files in which outputs are written before they take their names. None outlives the process."""

from __future__ import annotations

import atexit
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

# These end a process with no `finally` run. Windows has no HUP.
_FATAL_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]

_drafts: set[Path] = set()
_creating = threading.RLock()


@contextmanager
def draft_beside(target: Path) -> Iterator[tuple[Path, BinaryIO]]:
    """A new file, open for writing. It is beside `target`, since a rename stays within one file system."""
    draft = target.with_name(f".fairmend-{os.urandom(6).hex()}.tmp")
    with discarding_if_terminated():
        try:
            with _created(draft) as file:
                yield draft, file
        finally:
            _discard(draft)


@contextmanager
def discarding_if_terminated() -> Iterator[None]:
    """Only the main thread can handle signals, so it must enter this for any other thread that writes.

    A handler waits for any call into C, so there is none at other times. One that the host has set stays.
    """
    is_main = threading.current_thread() is threading.main_thread()
    taken = [each for each in _FATAL_SIGNALS if is_main and signal.getsignal(each) is signal.SIG_DFL]
    try:
        for each in taken:
            signal.signal(each, _terminate)
        yield
    finally:
        for each in taken:
            signal.signal(each, signal.SIG_DFL)


@atexit.register  # a second Ctrl-C can cut a `finally` short, or the wait for a thread
def discard_all() -> None:
    """For a process that is about to end. No other thread can begin a draft after this."""
    _creating.acquire()
    for draft in list(_drafts):
        _discard(draft)


def _created(draft: Path) -> BinaryIO:
    with _creating:
        _drafts.add(draft)
        return draft.open("xb")


def _discard(draft: Path) -> None:
    with suppress(OSError):  # it has taken its name, or was never made
        draft.unlink()
    _drafts.discard(draft)


def _terminate(number: int, _: object) -> None:
    discard_all()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)  # the first process of a container is deaf to that
