"""JSON laid out for reading and for diffs: one line for each repair, stage or other item of a list."""

from __future__ import annotations

import json
from collections.abc import Iterable


def json_text(document: object) -> str:
    """ASCII only, so that it reads the same under any locale."""
    return _laid_out(document, "") + "\n"


def _laid_out(value: object, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, dict) and value:
        pairs = (f"{_one_line(str(key))}: {_laid_out(item, inner)}" for key, item in value.items())
        return _block("{", pairs, "}", indent)
    if isinstance(value, list | tuple) and any(isinstance(item, dict) for item in value):
        items = (_laid_out(item, inner) if _holds_lists(item) else _one_line(item) for item in value)
        return _block("[", items, "]", indent)
    return _one_line(value)


def _holds_lists(item: object) -> bool:
    return isinstance(item, dict) and any(isinstance(value, list) for value in item.values())


def _block(opening: str, lines: Iterable[str], closing: str, indent: str) -> str:
    body = ",\n".join(f"{indent}  {line}" for line in lines)
    return f"{opening}\n{body}\n{indent}{closing}"


def _one_line(value: object) -> str:
    return json.dumps(value, allow_nan=False)
