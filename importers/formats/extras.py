"""Heavy libraries that only some formats need."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from fairmend.importers.log import SourceError


def require_extra(module: str, extra: str, file: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        library = module.partition(".")[0]
        raise SourceError(
            f"reading {file} needs {library}, which is not installed; "
            f'install the extra `{extra}`, as in pip install "fairmend[{extra}]"'
        ) from error
