"""An `.inp` file under edit. Whatever is not changed stays as the user wrote it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fairmend.dsl.epanet.text import heading_of, lines_of, words_of


class Entry(NamedTuple):
    """A line that has something in it besides a comment."""

    line: int
    words: list[str]

    def begins(self, *prefixes: str) -> bool:
        """EPANET knows a keyword by its first letters."""
        pairs = zip(self.words, prefixes, strict=False)
        return len(self.words) >= len(prefixes) and all(
            word.upper().startswith(start) for word, start in pairs
        )


class Draft:
    def __init__(self, text: str) -> None:
        self._newline = "\r\n" if "\r\n" in text else "\n"
        self._lines = lines_of(text)
        self._entries: dict[str, list[Entry]] = defaultdict(list)
        self._headings: dict[str, int] = {}
        self._after: dict[int, list[str]] = defaultdict(list)
        self._new: dict[str, list[str]] = defaultdict(list)
        section = "TITLE"
        for number, line in enumerate(self._lines):
            words = words_of(line)
            if (heading := heading_of(words)) is not None:
                section = heading
                self._headings.setdefault(section, number)
            elif words:
                self._entries[section].append(Entry(number, words))
            if section == "END":
                self._lines = self._lines[:number]
                break

    def entries(self, section: str) -> list[Entry]:
        return self._entries[section]

    def replace(self, entry: Entry, lines: Iterable[str] = ()) -> None:
        """The old line stays, as a comment."""
        self._lines[entry.line] = f";replaced: {self._lines[entry.line].strip()}"
        self._after[entry.line][:0] = lines

    def add_first(self, section: str, lines: Sequence[str]) -> None:
        if self._entries[section]:
            self._after[self._headings[section]] += lines
        else:
            self._new[section] += lines

    def add_last(self, section: str, lines: Sequence[str]) -> None:
        if entries := self._entries[section]:
            self._after[entries[-1].line] += lines
        else:
            self._new[section] += lines

    def text(self, comment: Sequence[str]) -> str:
        lines = [f"; {line}" for line in comment]
        for number, line in enumerate(self._lines):
            lines += [line, *self._after.get(number, ())]
        for section, added in self._new.items():
            lines += [f"[{section}]", *added, ""] if added else []
        return self._newline.join([*lines, "[END]", ""])


def word(name: str) -> str:
    """An ID as a line holds it."""
    return f'"{name}"' if " " in name or "\t" in name else name


def clock(seconds: int) -> str:
    """As in `30:15:00`."""
    minutes, second = divmod(seconds, 60)
    hour, minute = divmod(minutes, 60)
    return f"{hour}:{minute:02}:{second:02}"
