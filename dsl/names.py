"""What makes a name: how it is matched, written bare or quoted, and shown in a message."""

import json
import unicodedata
from collections.abc import Iterable, Sequence

from fairmend.dsl.ir import Element
from fairmend.dsl.wording import some

_LONGEST_SHOWN = 80
_LONGEST_END = 100


def key(name: str) -> str:
    """The form in which names are compared."""
    return name if name.isascii() else unicodedata.normalize("NFC", name)


def bare_length(text: str) -> int:
    """How many characters at the start of `text` form a bare name."""
    for index, character in enumerate(text):
        if character == "_" or character.isalpha():
            continue
        # Marks are the accents of decomposed letters, and the vowels of many scripts.
        if index == 0 or unicodedata.category(character) not in ("Nd", "Mn", "Mc"):
            return index
    return len(text)


def quote(name: str) -> str:
    """The name as a scenario spells it: bare where that reads back the same, otherwise in quotes."""
    return name if _is_bare(name) and name.lower() != "any" else quote_text(name)


def _is_bare(name: str) -> bool:
    if name.isascii():
        return name.isidentifier()
    return bare_length(name) == len(name) and key(name) == name


def quote_text(text: str) -> str:
    """The text in quotes, with all that cannot be seen escaped."""
    return '"' + printable(text.replace("\\", "\\\\").replace('"', '\\"')) + '"'


def printable(text: str) -> str:
    """The text with control and invisible characters as JSON escapes, so that it cannot drive a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else json.dumps(c)[1:-1].replace("\x7f", "\\u007f") for c in text)


def show(name: str | Element) -> str:
    """A name for a message."""
    text = name if isinstance(name, str) else f"{name.network}.{name.name}"
    if len(text) > _LONGEST_SHOWN:
        text = text[:_LONGEST_SHOWN] + "..."
    return f"`{printable(text)}`"


def show_some(names: Sequence[str | Element], most: int = 5) -> str:
    """The first few names for a message, and how many more there are."""
    return some(map(show, names), most)


class Namer:
    """Gives names to things that have none, avoiding those that are taken."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = {key(name) for name in taken}
        self._count: dict[str, int] = {}

    def between(self, tail: str, arrow: str, head: str) -> str:
        """A name for a link or a demand, from its ends."""
        return self.fresh(tail[:_LONGEST_END] + arrow + head[:_LONGEST_END])

    def fresh(self, stem: str) -> str:
        """`stem`, or else `stem (2)`, `stem (3)` and so on."""
        name = stem
        while key(name) in self._taken:
            self._count[stem] = self._count.get(stem, 1) + 1
            name = f"{stem} ({self._count[stem]})"
        self._taken.add(key(name))
        return name
