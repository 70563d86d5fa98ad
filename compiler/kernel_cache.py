"""Numba's cache on disk, made so that a fault in it costs only the time to compile again.

Numba has no public way to do this, so its own classes are extended.
"""

import pickle
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile


class KernelCache(FunctionCache):  # type: ignore[misc]
    """What cannot be loaded is missing, and what cannot be saved is not kept."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()  # or else a damaged index would stop the saving too
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):  # saving reads the index too
            super().save_overload(signature, result)


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Machine code runs unchecked, so each data file has a checksum, and says what it was compiled for.

    Numba writes the index first. If the disk then fills, the index leads to the code of an older source.
    """

    def save(self, key: Any, code: Any) -> None:
        content = self._dump((self._origin(key), code))
        super().save(key, (sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        saved = super().load(key)
        if saved is None:
            return None
        checksum, content = saved
        if sha256(content).digest() != checksum:
            return None
        origin, code = pickle.loads(content)
        return code if origin == self._origin(key) else None

    def _origin(self, key: Any) -> tuple[Any, ...]:
        return self._version, self._source_stamp, key
