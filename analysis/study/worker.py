"""A local worker, as a program. Pickles come on standard input and go on standard output.

It says when it is up, is sent a function, and then answers each task with that function's result.
"""

from __future__ import annotations

import os
import pickle
import signal
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any


def send(pipe: IO[bytes], message: object) -> None:
    with suppress(OSError):  # the other end's death shows when its own pipe is next read
        pipe.write(pickle.dumps(message))
        pipe.flush()


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = _taken(1, "wb")
    inbox: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(_taken(0, "rb"), inbox), daemon=True).start()
    send(answers, None)
    work = inbox.get()
    while True:
        send(answers, work(inbox.get()))


def _taken(descriptor: int, mode: str) -> IO[bytes]:
    """A standard stream for our use alone, so that a solver which prints cannot garble it."""
    stream = os.fdopen(os.dup(descriptor), mode)
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, descriptor)
    os.close(nowhere)
    return stream


def _listen(pipe: IO[bytes], inbox: SimpleQueue[Any]) -> None:
    """Ends the process when the pipe closes: a study that is killed must not leave its solves running."""
    try:
        while True:
            inbox.put(pickle.load(pipe))
    finally:
        os._exit(1)


if __name__ == "__main__":
    _serve()
