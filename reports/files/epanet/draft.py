"""An `.inp` file under edit. Whatever is not changed stays as the user wrote it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from fairmend.dsl.epanet.text import KNOWN_SECTIONS
from fairmend.dsl.epanet.words import Entry, entries_of, lines_of, words_of

_NODE_SECTIONS = ("JUNCTIONS", "RESERVOIRS", "TANKS")
_LINK_SECTIONS = ("PIPES", "PUMPS", "VALVES")
_ABOUT_LINKS = ("STATUS", "CONTROLS", "RULES")


class Draft:
    def __init__(self, text: str) -> None:
        self._newline = "\r\n" if "\r\n" in text else "\n"
        self._lines = lines_of(text)
        self._entries: dict[str, list[Entry]] = defaultdict(list)
        self._headings: dict[str, int] = {}
        self._replaced: set[int] = set()
        self._after: dict[int, list[str]] = defaultdict(list)
        self._new: dict[str, list[str]] = defaultdict(list)
        for entry in list(entries_of(self._lines)):
            if entry.section == "END":
                del self._lines[entry.line - 1 :]
            elif entry.section not in KNOWN_SECTIONS:  # EPANET would refuse the file
                self.replace(entry)
            elif entry.is_heading:
                self._headings.setdefault(entry.section, entry.line)
            else:
                self._entries[entry.section].append(entry)
        self._last_link = self._last_line(*_LINK_SECTIONS)

    def _last_line(self, *sections: str) -> int:
        return max((entry.line for section in sections for entry in self._entries[section][-1:]), default=0)

    def entries(self, section: str) -> list[Entry]:
        """Those that have not been replaced."""
        return [entry for entry in self._entries[section] if entry.line not in self._replaced]

    def entry(self, name: str, *sections: str) -> Entry:
        """The line that defines an element."""
        return next(
            entry for section in sections for entry in self._entries[section] if entry.bare(0) == name
        )

    def replace(self, entry: Entry, lines: Iterable[str] = ()) -> None:
        """The old line stays, as a comment."""
        self._replaced.add(entry.line)
        self._after[entry.line][:0] = lines

    def set(self, section: str, keywords: tuple[str, ...], line: str) -> None:
        """Put a line in the place of all that begin with these keywords."""
        for entry in self.entries(section):
            if entry.begins(*keywords):
                self.replace(entry)
        self.add_last(section, [line])

    def add_first(self, section: str, lines: Sequence[str]) -> None:
        self._add(section, self._headings[section] if self._entries[section] else 0, lines)

    def add_last(self, section: str, lines: Sequence[str]) -> None:
        self._add(section, self._last_line(section), lines)

    def add_pipes(self, lines: Sequence[str]) -> None:
        """After every node, and before whatever is added about links."""
        if self._last_line("PIPES") > self._last_line(*_NODE_SECTIONS):
            self.add_last("PIPES", lines)
        elif lines:
            self._after[self._last_link] += ["[PIPES]", *lines]

    def _add(self, section: str, after: int, lines: Sequence[str]) -> None:
        """In a new section at the end, if there is none, or if it comes before links that it may name."""
        if after > (self._last_link if section in _ABOUT_LINKS else 0):
            self._after[after] += lines
        else:
            self._new[section] += lines

    def text(self, comment: Sequence[str]) -> str:
        lines = [f"; {line}" for line in comment]
        for number, line in enumerate(self._lines, 1):
            lines.append(f";replaced: {line.strip()}" if number in self._replaced else line)
            lines += self._after.get(number, ())
        for section, added in self._new.items():
            lines += [f"[{section}]", *added, ""] if added else []
        return self._newline.join([*map(_padded, lines), "[END]", ""])


def _padded(line: str) -> str:
    """EPANET loses count of a line's length in quotes, and reads on into its comment, so blank that."""
    quoted = [word for word in words_of(line) if word.startswith('"')]
    if not quoted:
        return line
    words, _, comment = line.partition(";")
    return f"{words}{' ' * len(quoted)};{' ' * sum(map(len, quoted))};{comment}"


def word(name: str) -> str:
    """An ID as a line holds it."""
    return f'"{name}"' if " " in name or "\t" in name else name


def clock(seconds: int) -> str:
    """As in `30:15:00`."""
    minutes, second = divmod(seconds, 60)
    hour, minute = divmod(minutes, 60)
    return f"{hour}:{minute:02}:{second:02}"
