"""Output files: checked before the work starts, and written whole or not at all."""

from __future__ import annotations

import errno
import os
import re
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from fairmend.dsl.errors import FairmendError
from fairmend.operations.drafts import draft_beside

_MOST_LINKS = 40  # as in Linux


class OutputError(FairmendError):
    """A file that cannot be written."""

    def __init__(self, path: str | Path, cause: str) -> None:
        super().__init__(f"cannot write {path}: {cause}")


def file_path(name: str | Path) -> Path:
    """The path of a file. `Path` alone would turn the folder `out/` into the file `out`."""
    if _names_a_folder(str(name)):
        raise OutputError(name, "it is a folder; give a file name")
    return Path(name)


def check_writable(path: str | Path, *, inputs: Iterable[str | Path] = ()) -> None:
    """Raise now what `write_whole` would raise later, and refuse to change any of `inputs`."""
    path = file_path(path)
    with _explained(path):
        if any(same_file(path, Path(source)) for source in inputs) and not _is_device_or_pipe(path):
            raise OutputError(path, "it is an input of this command; choose another name")
        if (descriptor := descriptor_of(path)) is not None:
            _check_descriptor(path, descriptor)
            return
        _check_place(path)
        if not _is_device_or_pipe(path):
            with draft_beside(_target(path)):
                pass


def write_whole(path: str | Path, content: str | bytes | Iterable[bytes]) -> None:
    """Write bytes, whole or in pieces, or text as UTF-8. After any failure the file is as it was.

    An open descriptor, a device or a pipe is written to where it stands, and never replaced.
    """
    path = file_path(path)
    with _explained(path):
        if (descriptor := descriptor_of(path)) is not None:
            with open(descriptor, "wb", closefd=False) as stream:
                stream.writelines(pieces_of(content))
            return
        _check_place(path)
        if _is_device_or_pipe(path):
            with path.open("wb") as stream:
                stream.writelines(pieces_of(content))
        else:
            _replace(_target(path), pieces_of(content))


def descriptor_of(path: Path) -> int | None:
    """The descriptor that a path stands for: /dev/stdout, /dev/fd/3, or the file of a `>> log`.

    Opening such a path anew would empty the file behind it, and so would replacing it.
    """
    with _explained(path):
        folders = {_target(Path(folder)) for folder in ("/dev/fd", "/proc/self/fd", "/proc/thread-self/fd")}
        for step in _link_chain(path):
            if re.fullmatch("[0-9]{1,9}", step.name) and _target(step.parent) in folders:
                return int(step.name)
        return next((descriptor for descriptor in (1, 2) if _is_redirected(descriptor, path)), None)


def pieces_of(content: str | bytes | Iterable[bytes]) -> Iterable[bytes]:
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    return [data] if isinstance(data, bytes) else data


def make_folder(path: Path) -> None:
    with _explained(path):
        path.mkdir(parents=True, exist_ok=True)


def same_file(one: Path, other: Path) -> bool:
    """Whether two paths lead to one file, which need not exist yet."""
    try:
        return one.samefile(other)
    except OSError:
        return _target(one) == _target(other)


def _names_a_folder(name: str) -> bool:
    return name.replace(os.sep, "/").rpartition("/")[2] in ("", ".", "..")


def _link_chain(path: Path) -> Iterator[Path]:
    """The path, and then each that its symbolic links lead to."""
    step = path
    for _ in range(_MOST_LINKS):
        yield step
        if not step.is_symlink():
            return
        step = step.parent / step.readlink()
    raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))


def _is_redirected(descriptor: int, path: Path) -> bool:
    try:
        return path.is_file() and os.path.samestat(path.stat(), os.fstat(descriptor))
    except OSError:
        return False


def _check_descriptor(path: Path, descriptor: int) -> None:
    try:
        os.write(descriptor, b"")
    except OSError as error:
        if error.errno == errno.EBADF:
            raise OutputError(path, "it is not open for writing") from error
        raise


def _check_place(path: Path) -> None:
    if path.is_dir():
        raise OutputError(path, "it is a folder; give a file name")
    if not path.parent.is_dir():
        raise OutputError(path, f"there is no folder {path.parent}")
    if path.exists() and not os.access(path, os.W_OK):
        raise OutputError(path, "it is read-only")


def _target(path: Path) -> Path:
    """The file behind any symbolic links, so that replacing it keeps the links."""
    return Path(os.path.realpath(path))


def _is_device_or_pipe(path: Path) -> bool:
    return path.exists() and not path.is_file()


def _replace(target: Path, pieces: Iterable[bytes]) -> None:
    with draft_beside(target) as (draft, file):
        file.writelines(pieces)
        file.flush()
        os.fsync(file.fileno())
        file.close()  # Windows renames no open file
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise  # the reader left, which is no fault of the path
    except OSError as error:
        raise OutputError(path, (error.strerror or str(error)).lower()) from error
