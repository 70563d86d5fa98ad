"""Makes the text of an `.inp` file safe to hand to the toolkit.

The toolkit opens files that the text names, reads the rest of a long line as a line of its own, and copies
words into small buffers. So it sees only the sections that hydraulics needs, in short lines without comments.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

from fairmend.dsl.errors import FairmendError

_NEEDED = {
    *("JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "DEMANDS", "STATUS", "ROUGHNESS"),
    *("PATTERNS", "CURVES", "CONTROLS", "RULES", "EMITTERS", "LEAKAGE", "OPTIONS", "COORDINATES", "VERTICES"),
}
_NEEDLESS = {
    *("TITLE", "TAGS", "LABELS", "BACKDROP", "REPORT", "TIMES"),
    *("ENERGY", "QUALITY", "SOURCES", "REACTIONS", "MIXING"),
}
_FILE_OPTIONS = ("HYDR", "MAP", "VERI")  # the toolkit matches a keyword by its first letters
_LONGEST_LINE = 1000  # bytes
_LONGEST_WORD = 100  # bytes
_WORD = re.compile(r'"[^"]*"?|[^ \t]+')
_SECTION = re.compile(r"\[([^\]]*)")


class EpanetError(FairmendError):
    """An EPANET file cannot be used."""


@dataclass(frozen=True)
class SafeText:
    lines: tuple[str, ...]  # one for each line of the file, and blank where that is withheld
    tags: dict[tuple[str, str], str]  # by "NODE" or "LINK", and ID
    unknown_sections: tuple[str, ...]  # those with anything in them


def safe_text(text: str, name: str, *, with_times: bool = False) -> SafeText:
    needed = _NEEDED | {"TIMES"} if with_times else _NEEDED
    lines: list[str] = []
    tags = {}
    unknown = {}
    section = "TITLE"
    for number, line in enumerate(lines_of(text), 1):
        words = words_of(line)
        kept = ""
        if (heading := heading_of(words)) is not None:
            section = heading
            kept = f"[{section}]" if section in needed else ""
        elif words and section == "TAGS" and len(words) > 2:
            tags[_bare(words[0]).upper(), _bare(words[1])] = _bare(words[2])
        elif words and section in needed and not _names_a_file(section, words):
            kept = _checked(words, f"{name}, line {number}")
        elif words and section not in _NEEDED | _NEEDLESS:
            unknown[section] = True
        if section == "END":
            break
        lines.append(kept)
    return SafeText(tuple(lines), tags, tuple(unknown))


def lines_of(text: str) -> list[str]:
    return re.split(r"\r\n|\r|\n", text.rstrip("\0\x1a"))


def words_of(line: str) -> list[str]:
    """Without its comment. A word in quotes keeps them."""
    return _WORD.findall(line.partition(";")[0])


def heading_of(words: list[str]) -> str | None:
    """The section that a line begins, in capitals."""
    heading = _SECTION.match(_bare(words[0])) if words else None
    return heading[1].upper() if heading else None


def _bare(word: str) -> str:
    return word.strip('" \t')


def _names_a_file(section: str, words: list[str]) -> bool:
    return section == "OPTIONS" and _bare(words[0]).upper().startswith(_FILE_OPTIONS)


def _checked(words: list[str], place: str) -> str:
    line = " ".join(words)
    if len(line.encode()) > _LONGEST_LINE or any(len(word.encode()) > _LONGEST_WORD for word in words):
        raise EpanetError(f"{place}: this line, or a word in it, is too long for EPANET")
    if "\0" in line or "\x1a" in line or any(word[0] == '"' and word.count('"') == 1 for word in words):
        raise EpanetError(f"{place}: this line has a control character, or a quote that is not closed")
    return line
