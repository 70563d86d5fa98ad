"""EPANET's library, where there is one for this machine, and paths in the form that it can open."""

from __future__ import annotations

import ctypes
import os
import sys
from pathlib import Path
from typing import Any

from fairmend.dsl.epanet.text import EpanetError


def load_binding() -> Any:
    try:
        import epanet
    except ImportError as error:
        raise EpanetError(
            "hydraulics needs EPANET, which is not installed, and has no ready build for Linux or Windows on "
            'ARM or for macOS before 15; with a C compiler, `pip install "epanet-plus>=0.3.1,<0.4"` builds it'
        ) from error
    return epanet


def narrow_path(folder: Path, name: str) -> bytes:
    """For C's `fopen`, which on Windows reads the system's code page and not UTF-8."""
    if sys.platform == "win32":
        short = ctypes.create_unicode_buffer(32_768)  # the folder's 8.3 name, if the disk keeps those
        ctypes.windll.kernel32.GetShortPathNameW(str(folder), short, len(short))
        return in_code_page(Path(short.value or folder, name), "mbcs")
    return os.fsencode(folder / name)


def in_code_page(path: Path, encoding: str) -> bytes:
    try:
        return str(path).encode(encoding)
    except UnicodeEncodeError:
        raise EpanetError(
            f"EPANET cannot open files in the temporary folder {path.parent}, for the letters in its name; "
            "set TEMP to a folder with a plainer one"
        ) from None
