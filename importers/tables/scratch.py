"""A temporary folder for the copies that some formats need."""

from __future__ import annotations

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from fairmend.importers.log import SourceError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_ADVICE = "make room there, or name another folder in TMPDIR"


@contextmanager
def scratch_folder(source: Path) -> Iterator[Path]:
    try:
        folder = TemporaryDirectory()
    except OSError as error:
        raise SourceError(f"{source.name} needs a temporary folder: {_cause(error)}; {_ADVICE}") from error
    with folder:
        yield Path(folder.name)


@contextmanager
def copying(source: Path, scratch: Path) -> Iterator[None]:
    """Explains a failure to copy `source` into its scratch folder."""
    try:
        yield
    except OSError as error:
        if error.errno is None:  # not the system's, but a decompressor's
            raise
        failure = f"{source.name} cannot be copied to the temporary folder {scratch.parent}: {_cause(error)}"
        raise SourceError(f"{failure}; {_ADVICE}" if error.errno in _NO_ROOM else failure) from error


def _cause(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
