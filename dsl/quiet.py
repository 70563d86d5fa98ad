"""Keeps a library's warnings from the user, without touching the host's own filters."""

from __future__ import annotations

import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


class _InThisThread:
    """Stands where a filter has its compiled pattern."""

    def __init__(self, pattern: str) -> None:
        self._pattern = re.compile(pattern)
        self._thread = threading.get_ident()

    def match(self, message: str) -> bool:
        return threading.get_ident() == self._thread and self._pattern.match(message) is not None


@contextmanager
def warnings_ignored(pattern: str = "") -> Iterator[None]:
    """Add one filter, and take out just that one.

    `warnings.catch_warnings` swaps the whole list, so two threads can leave each other's filters in place.
    """
    filters: Any = warnings.filters
    ours = ("ignore", _InThisThread(pattern), Warning, None, 0)
    filters.insert(0, ours)
    try:
        yield
    finally:
        with suppress(ValueError):  # the host has reset its filters meanwhile
            filters.remove(ours)
