"""Finds the files that may include a file, since nothing in a file says who does."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from os.path import realpath
from pathlib import Path

from fairmend.dsl.decoding import DecodingError, decode
from fairmend.dsl.ir import Source
from fairmend.dsl.names import key

_INCLUDE = re.compile(r'include[^\S\r\n]*(?:"([^"\r\n]*)"|(\w+))', re.IGNORECASE)


def scenario_files(folders: Iterable[Path], deep: bool) -> set[str]:
    """The real paths of the `.mend` files in some folders. Hidden folders are passed over."""
    found: set[str] = set()
    for top in folders:
        for folder, below, names in os.walk(top):
            below[:] = [name for name in below if deep and name[0] != "." and name != "node_modules"]
            found.update(realpath(Path(folder, name)) for name in names if name.lower().endswith(".mend"))
    return found


def includers(target: str, files: Iterable[str], unsaved: Mapping[str, str]) -> Iterator[str]:
    """Those that seem to include the target. Nothing is parsed, so one may do so only in a comment."""
    for file in sorted(files):
        if file != target and key(target) in _included_by(file, unsaved):
            yield file


def included_path(source: Source, written: str) -> str:
    """The real path of what an `include` in this source names."""
    return realpath(Path(source.name).parent / written.replace("\\", "/"))


def _included_by(file: str, unsaved: Mapping[str, str]) -> frozenset[str]:
    if file in unsaved:
        return _in_text(Source(file, unsaved[file]))
    try:
        status = Path(file).stat()
        return _on_disk(file, (status.st_mtime_ns, status.st_size)) if Path(file).is_file() else frozenset()
    except (OSError, DecodingError):
        return frozenset()


@lru_cache(maxsize=4096)
def _on_disk(file: str, _stamp: tuple[int, int]) -> frozenset[str]:
    return _in_text(Source(file, decode(Path(file).read_bytes()).text))


@lru_cache(maxsize=32)
def _in_text(source: Source) -> frozenset[str]:
    paths = (quoted or bare for quoted, bare in _INCLUDE.findall(source.text))
    return frozenset(key(included_path(source, path)) for path in paths if "\0" not in path)
