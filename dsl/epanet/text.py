"""Makes the text of an `.inp` file safe to hand to the toolkit.

The toolkit opens files that the text names, reads the rest of a long line as a line of its own, and copies
words into small buffers. So it sees only what hydraulics needs, in short lines without comments or quotes.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import IntEnum

from fairmend.dsl.epanet.aliases import Aliases
from fairmend.dsl.epanet.words import Entry, entries_of, lines_of, unquoted
from fairmend.dsl.errors import FairmendError

PLACE_SECTIONS = ("COORDINATES", "VERTICES")
QUALITY_SECTIONS = ("QUALITY", "SOURCES", "REACTIONS", "MIXING")
IDLE_SECTIONS = ("TITLE", "TIMES", "ENERGY", "REPORT", "LABELS", "BACKDROP", "ROUGHNESS")
_NEEDED = {
    *("JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "DEMANDS", "STATUS"),
    *("PATTERNS", "CURVES", "CONTROLS", "RULES", "EMITTERS", "LEAKAGE", "OPTIONS", *PLACE_SECTIONS),
}
KNOWN_SECTIONS = frozenset({*_NEEDED, *QUALITY_SECTIONS, *IDLE_SECTIONS, "TAGS", "END"})

# Options, by the first letters that the toolkit knows them by.
FILE_OPTIONS = ("HYDR", "MAP", "VERI")
QUALITY_OPTIONS = ("QUAL", "DIFF", "TOLER", "SEGM")
EMITTER_OPTIONS = ("EMIT", "BACK")
SOLVER_OPTIONS = (
    *("TRIAL", "ACCU", "UNBA", "CHECKFREQ", "MAXCHECK", "DAMPLIMIT"),
    *("HEADERROR", "FLOWCHANGE", "HTOL", "QTOL", "RQTOL"),
)

_LONGEST_LINE = 1000  # bytes
_LONGEST_WORD = 100  # bytes
_COORDINATE = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_DASHED_NUMBER = re.compile(r"[−–][\d.]+")
_SPACED_NUMBER = re.compile(r"([+-]?[\d.]+)(?:[\xa0\u2009\u202f]+[\d.]+)+")  # EPANET stops at such a space


class EpanetError(FairmendError):
    """An EPANET file cannot be used."""


class Scope(IntEnum):
    """How much of a file the toolkit is given."""

    STEADY = 0
    OVER_TIME = 1  # also what the file's own simulation needs
    WHOLE = 2  # also the asides


@dataclass(frozen=True)
class SafeText:
    lines: tuple[str, ...]  # one for each line of the file, and blank where that is withheld
    tags: dict[tuple[str, str], str]  # by "NODE" or "LINK", and ID
    controls: tuple[Entry, ...]
    aliases: Aliases


def safe_text(text: str, name: str, scope: Scope) -> SafeText:
    lines = lines_of(text)
    kept = [""] * len(lines)
    tags = {}
    aliases = Aliases(text)
    entries = list(entries_of(lines))
    for entry in entries:
        if entry.section == "TAGS" and len(entry.words) > 2:
            tags[tagged(entry)] = entry.bare(2).strip()
        if _is_needed(entry, over_time=scope >= Scope.OVER_TIME):
            if flaw := _flaw(entry):
                raise EpanetError(f"{name}, line {entry.line}: {flaw}")
            kept[entry.line - 1] = _line(entry, aliases)
        elif scope is Scope.WHOLE and is_aside(entry) and not _flaw(entry):
            kept[entry.line - 1] = _line(entry, aliases)
    controls = tuple(entry for entry in entries if entry.section == "CONTROLS" and not entry.is_heading)
    return SafeText(tuple(kept), tags, controls, aliases)


def tagged(entry: Entry) -> tuple[str, str]:
    """What a line of [TAGS] is about: "NODE" or "LINK", and an ID."""
    return entry.bare(0).upper()[:4], entry.bare(1)


def has_point(entry: Entry) -> bool:
    """Whether an ID is followed by two numbers, which may have decimal commas."""
    return all(_COORDINATE.fullmatch(entry.bare(position)) for position in (1, 2))


def is_aside(entry: Entry) -> bool:
    """Whether EPANET checks a line, though no flow depends on it."""
    if entry.section == "REPORT":
        return not entry.begins(("FILE", "PAGE"))  # these would move or break up the report of errors
    if entry.section == "OPTIONS":
        return entry.begins(QUALITY_OPTIONS)
    return entry.section in (*QUALITY_SECTIONS, "ENERGY", "TAGS")


def _is_needed(entry: Entry, *, over_time: bool) -> bool:
    if entry.section == "OPTIONS" and entry.begins(FILE_OPTIONS + QUALITY_OPTIONS):
        return False
    if entry.section == "OPTIONS" and entry.begins(EMITTER_OPTIONS + SOLVER_OPTIONS):
        return over_time
    if entry.section in PLACE_SECTIONS:
        return entry.is_heading or has_point(entry)
    return entry.section in _NEEDED or (over_time and entry.section == "TIMES")


def _flaw(entry: Entry) -> str | None:
    words = entry.words
    line = " ".join(words)
    if len(line.encode()) > _LONGEST_LINE or any(len(word.encode()) > _LONGEST_WORD for word in words):
        return "this line, or a word in it, is too long for EPANET"
    if "\0" in line or "\x1a" in line or any(word[0] == '"' and word.count('"') == 1 for word in words):
        return "this line has a control character, or a quote that is not closed"
    if not line.isascii() and (dashed := next(filter(_DASHED_NUMBER.fullmatch, words[1:]), None)):
        return f"EPANET would read `{dashed}` as 0; write its sign as `-`"
    if not line.isascii() and (spaced := next(filter(None, map(_SPACED_NUMBER.fullmatch, words[1:])), None)):
        return f"EPANET would read `{' '.join(spaced[0].split())}` as {spaced[1]}, for its no-break space"
    return None


def _line(entry: Entry, aliases: Aliases) -> str:
    if entry.is_heading:
        return f"[{entry.section}]"
    words = [unquoted(word) for word in entry.words]
    if entry.section in PLACE_SECTIONS:
        words[1:] = [word.replace(",", ".") for word in words[1:3]]
    while words and not words[-1]:
        words.pop()
    return " ".join(aliases.register(word) or "*" for word in words)  # `*` is EPANET's word for nothing
