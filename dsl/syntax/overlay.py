"""Reads files as an editor has them: unsaved text hides the disk, and unchanged text is parsed only once."""

from collections.abc import Mapping
from importlib.resources.abc import Traversable
from os.path import realpath
from pathlib import Path
from typing import NamedTuple

from fairmend.dsl.ir import Source, Span
from fairmend.dsl.limits import Limits
from fairmend.dsl.syntax.memory import Memory
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.sources import Sources
from fairmend.dsl.syntax.tree import Statement


class File(NamedTuple):
    """A file's text, and those of its own statements that could be parsed."""

    source: Source
    statements: list[Statement]


class _Parsed(NamedTuple):
    file: File
    problems: Problems
    tokens: int


class OverlaidSources(Sources):
    """`unsaved` and `files` go by real paths, and a module of the library by its name."""

    def __init__(
        self,
        modules: Mapping[str, Traversable],
        limits: Limits,
        problems: Problems,
        unsaved: Mapping[str, str],
        memory: Memory,
    ) -> None:
        super().__init__(modules, limits, problems)
        self.files: dict[str, File] = {}
        self._unsaved = unsaved
        self._memory = memory

    def _load_scenario(self, path: Path, included_at: Span | None) -> Source | None:
        text = self._unsaved.get(realpath(path))
        if text is None:
            return super()._load_scenario(path, included_at)
        self._spend(len(text), included_at)
        return Source(str(path), text)

    def _parse(self, source: Source, identity: str, problems: Problems) -> list[Statement]:
        self.files[identity] = File(source, [])  # in case a limit ends the reading
        tokens_left = self._tokens_left
        parsed = self._memory.recall(("parse", source.name), source, lambda: self._apart(source, identity))
        self._tokens_left = tokens_left - parsed.tokens
        self.files[identity] = parsed.file
        problems.absorb(parsed.problems)
        return parsed.file.statements

    def _apart(self, source: Source, identity: str) -> _Parsed:
        """Parsing needs nothing from other files, so even its errors can be kept."""
        problems = Problems(self._limits.errors)
        tokens_left = self._tokens_left
        statements = super()._parse(source, identity, problems)
        return _Parsed(File(source, statements), problems, tokens_left - self._tokens_left)
