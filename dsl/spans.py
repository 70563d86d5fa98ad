"""The text and the line at a place in a file."""

import re

from fairmend.dsl.ir import Span

LINE_BREAK = re.compile(r"\r\n|\r|\n")  # and none of the others that `splitlines` knows


def spelling(span: Span) -> str:
    return span.source.text[span.start : span.end]


def line_start(text: str, offset: int) -> int:
    return max(text.rfind("\n", 0, offset), text.rfind("\r", 0, offset)) + 1


def line_end(text: str, offset: int) -> int:
    match = LINE_BREAK.search(text, offset)
    return match.start() if match else len(text)
