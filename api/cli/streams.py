"""Standard output and error that survive any encoding, a closed pipe, a full disk and a noisy solver."""

from __future__ import annotations

import codecs
import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from typing import TYPE_CHECKING, TextIO

from fairmend.dsl.errors import FairmendError

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

# Windows reports a closed pipe as an invalid argument.
_READER_LEFT = (errno.EPIPE, errno.EINVAL)
_SUBSTITUTE = "fairmend-substitute"
_PLAIN = str.maketrans({"┌": "+", "─": "-", "│": "|", "ε": "epsilon"})


class _Pipe(io.FileIO):
    """Drops what nobody reads, so that `| head` changes neither the files written nor the exit status."""

    failed = False

    def write(self, data: ReadableBuffer, /) -> int:
        if not self.failed:
            try:
                return super().write(data)
            except OSError as error:
                self.failed = True
                if error.errno not in _READER_LEFT:
                    raise FairmendError(
                        f"cannot write the output: {os.strerror(error.errno or 0)}"
                    ) from error
        return memoryview(data).nbytes


def harden() -> None:
    """Replace the process's own streams."""
    codecs.register_error(_SUBSTITUTE, _substitute)
    sys.stdout = _hardened(sys.stdout)
    sys.stderr = _hardened(sys.stderr)


@contextmanager
def stdout_diverted() -> Iterator[None]:
    """Send to standard error whatever is printed meanwhile, also from C and by child processes.

    Solvers are told to be silent, but some print all the same. Only a command may do this: in a library it
    would take the output of the host's other threads.
    """
    sys.stdout.flush()
    with ExitStack() as undo:
        with suppress(OSError):  # a stream was closed before the start
            kept = os.dup(1)
            undo.callback(os.close, kept)
            os.dup2(2, 1)
            undo.callback(os.dup2, kept, 1)
            undo.callback(_flush_c_streams)
        with redirect_stdout(sys.stderr):
            yield


def _flush_c_streams() -> None:
    """C holds back what is printed to a pipe or a file until the process ends."""
    import ctypes

    ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)


def _substitute(error: UnicodeError) -> tuple[str, int]:
    """Our own symbols have plain forms. Anything else becomes an escape, so that names stay distinct."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return lacking.translate(_PLAIN).encode("ascii", "backslashreplace").decode(), error.end


def _hardened(stream: TextIO | None) -> TextIO:
    if stream is None:  # closed before the start
        return io.TextIOWrapper(io.FileIO(os.devnull, "w"), "utf-8", _SUBSTITUTE)
    if not isinstance(stream, io.TextIOWrapper) or stream not in (sys.__stdout__, sys.__stderr__):
        return stream
    if stream.isatty():
        stream.reconfigure(errors=_SUBSTITUTE)
        return stream
    pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(pipe, stream.encoding, _SUBSTITUTE, line_buffering=True)
