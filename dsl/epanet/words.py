"""The lines of an `.inp` file, as words in sections."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_WORD = re.compile(r'"[^"]*"?|[^ \t]+')
_SECTION = re.compile(r"\[([^\]]*)")


class Entry(NamedTuple):
    """A line that has something in it besides a comment. A word in quotes keeps them."""

    section: str  # in capitals
    line: int  # from 1
    words: list[str]
    is_heading: bool

    def bare(self, position: int) -> str:
        """A word without its quotes, or "" if the line is shorter."""
        return unquoted(self.words[position]) if position < len(self.words) else ""

    def begins(self, *prefixes: str | tuple[str, ...]) -> bool:
        """EPANET knows a keyword by its first letters."""
        return all(self.bare(at).lstrip().upper().startswith(start) for at, start in enumerate(prefixes))


def lines_of(text: str) -> list[str]:
    return re.split(r"\r\n|\r|\n", text.rstrip("\0\x1a"))


def words_of(line: str) -> list[str]:
    """Without its comment."""
    return _WORD.findall(line.partition(";")[0])


def entries_of(lines: Iterable[str]) -> Iterator[Entry]:
    """Whatever follows `[END]` is in the section END."""
    section = "TITLE"
    for number, line in enumerate(lines, 1):
        if words := words_of(line):
            heading = _SECTION.match(unquoted(words[0]).lstrip()) if section != "END" else None
            section = heading[1].upper() if heading else section
            yield Entry(section, number, words, heading is not None)


def unquoted(word: str) -> str:
    return word.strip('"') if word.startswith('"') else word
