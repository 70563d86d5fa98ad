"""Stand-ins for the IDs that the toolkit cannot be given as they are.

It reads past the end of a line that has a space in quotes. And it counts an ID's bytes, of which one that
fits in a Windows code page may have too many in UTF-8.
"""

from __future__ import annotations

import re
from itertools import count

LONGEST_ID = 31
_SPACE = re.compile(r"[ \t]")
_PLAIN_START = re.compile(r"\w{0,12}", re.ASCII)


class Aliases:
    def __init__(self, text: str) -> None:
        self._mark = next(mark for number in count() if (mark := f"~{number}~") not in text)
        self._by_name: dict[str, str] = {}
        self._by_alias: dict[str, str] = {}

    def __bool__(self) -> bool:
        return bool(self._by_name)

    def register(self, name: str) -> str:
        """The word to hand to the toolkit for one of the file's."""
        if len(name) > LONGEST_ID:  # the toolkit will refuse it, if it is an ID
            return _SPACE.sub("_", name)
        if name not in self._by_name and (_SPACE.search(name) or len(name.encode()) > LONGEST_ID):
            start = _PLAIN_START.findall(name)[0]  # a range of IDs in [STATUS] goes by their order
            alias = f"{start}{self._mark}{len(self._by_name)}"
            self._by_name[name] = alias
            self._by_alias[alias] = name
        return self.alias(name)

    def alias(self, name: str) -> str:
        return self._by_name.get(name, name)

    def name(self, alias: str) -> str:
        return self._by_alias.get(alias, alias)
