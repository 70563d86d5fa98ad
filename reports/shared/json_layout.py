"""JSON laid out for reading and for diffs: one line for each repair, stage or other item of a list."""

from __future__ import annotations

import json
import math
import operator
from collections.abc import Iterable, Iterator
from itertools import compress, count

_LONG = 500  # entries of a table


def json_pieces(document: object) -> Iterator[str]:
    """ASCII only, so that it reads the same under any locale."""
    yield from _Layout().laid_out(document, "")
    yield "\n"


class _Layout:
    def __init__(self) -> None:
        self._tables: dict[tuple[str, ...], _Table] = {}

    def laid_out(self, value: object, indent: str) -> Iterator[str]:
        inner = indent + "  "
        if isinstance(value, dict) and value:
            pairs = ((_label(key), self.laid_out(item, inner)) for key, item in value.items())
            yield from _block("{", pairs, "}", indent)
        elif isinstance(value, list | tuple) and any(isinstance(item, dict) for item in value):
            items = (
                self.laid_out(item, inner) if _holds_lists(item) else [self._line(item)] for item in value
            )
            yield from _block("[", (("", item) for item in items), "]", indent)
        else:
            yield self._line(value)

    def _line(self, value: object) -> str:
        if not isinstance(value, dict) or not _is_long(value):
            return json.dumps(value, allow_nan=False)
        numbers = list(value.values())
        if set(map(type, numbers)) != {float} or not math.isfinite(sum(numbers)):
            return "{" + ", ".join(_label(key) + self._line(item) for key, item in value.items()) + "}"
        keys = tuple(value)
        table = self._tables.get(keys) or self._tables.setdefault(keys, _Table(keys))
        return table.line(numbers)


class _Table:
    """Writing numbers is slow, and most of a town's flows are those of the stage before."""

    def __init__(self, keys: tuple[str, ...]) -> None:
        self._labels = [_label(key) for key in keys]
        self._entries = [""] * len(keys)
        self._numbers = [math.nan] * len(keys)

    def line(self, numbers: list[float]) -> str:
        for changed in compress(count(), map(operator.ne, numbers, self._numbers)):
            self._entries[changed] = self._labels[changed] + repr(numbers[changed])
        self._numbers = numbers
        return "{" + ", ".join(self._entries) + "}"


def _is_long(value: object) -> bool:
    return isinstance(value, dict) and (len(value) >= _LONG or any(map(_is_long, value.values())))


def _holds_lists(item: object) -> bool:
    return isinstance(item, dict) and any(isinstance(value, list) for value in item.values())


def _label(key: object) -> str:
    return json.dumps(str(key)) + ": "


def _block(
    opening: str, entries: Iterable[tuple[str, Iterable[str]]], closing: str, indent: str
) -> Iterator[str]:
    before = opening
    for label, pieces in entries:
        yield f"{before}\n{indent}  {label}"
        yield from pieces
        before = ","
    yield f"\n{indent}{closing}"
