"""Loops over arrays that run as plain Python on a small problem, and compiled by Numba on a large one.

Importing Numba takes half a second, so only a caller with enough work asks for `compiled(function)`.
A kernel calls only kernels of its own file, since Numba renews its cache when that one file changes.
It makes no arrays, and calls few NumPy functions, since each adds to the first run's wait.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

# Counting references to the arrays in a record, at each call, would take most of the time.
_OPTIONS = {"error_model": "numpy", "_nrt": False}

_unregistered: list[Callable[..., Any]] = []
_asked_for: set[Callable[..., Any]] = set()
_registering = threading.Lock()


def kernel(function: Kernel) -> Kernel:
    """Mark a function as one that compiled code may call. It stays an ordinary function."""
    _unregistered.append(function)
    return function


def compiled(function: Kernel) -> Kernel:
    """The kernel as machine code that releases the GIL. Its first call compiles it, or loads it from disk."""
    with _registering:
        _asked_for.add(function)
        return cast(Kernel, _compiled(function))


def is_loaded(function: Callable[..., Any]) -> bool:
    """Whether the kernel has run compiled in this process, so that another call costs no wait."""
    return function in _asked_for and bool(_compiled(function).signatures)


@cache
def _compiled(function: Callable[..., Any]) -> Any:
    import numba
    from numba.extending import register_jitable

    from fairmend.compiler.kernel_cache import KernelCache

    while _unregistered:
        register_jitable(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(
            _unregistered.pop()
        )
    dispatcher = numba.njit(function, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)
    with suppress(RuntimeError, OSError):  # neither the install nor the user's cache folder can be written
        dispatcher._cache = KernelCache(function)
    return dispatcher
