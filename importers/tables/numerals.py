"""Numbers as people type them: 1234.5, 1,234.5, 1.234,5 and 1 234,5."""

from __future__ import annotations

import re
from collections.abc import Iterable

_SPACES = " \u00a0\u202f\u2009'\u2019"  # the marks that only ever group thousands
_ASCII = str.maketrans("\u2212\uff0d\uff0b\uff0e\uff0c", "--+.,")  # the minus sign, and full-width marks


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    point = re.escape(decimal)
    group = re.escape(grouping)
    grouped = rf"[1-9]\d{{0,2}}(?:[{group}{_SPACES}]\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?")


_FORMS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    ".": str.maketrans("", "", "," + _SPACES),
    ",": str.maketrans(",", ".", "." + _SPACES),
}


def parse(text: str, decimal: str) -> float | None:
    """The value of `text` when `decimal` is the decimal mark, or None if it is then no number."""
    if text.isascii() and text.replace(decimal, "", 1).isdigit():  # most are this plain
        return float(text.replace(",", "."))
    text = text.strip().translate(_ASCII)
    return float(text.translate(_PLAIN[decimal])) if _FORMS[decimal].fullmatch(text) else None


def evident_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that these texts prove, as 2,5 does and 2,500 does not."""
    for text in texts:
        if "." in text or "," in text or not text.isascii():
            marks = [mark for mark in ".," if parse(text, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None
