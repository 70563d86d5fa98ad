"""What every reader is given, and what a reader of layers gives back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from xml.etree.ElementTree import Element

from fairmend.importers.log import ImportLog
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import local_files
from fairmend.importers.tables.layer import Layer


@dataclass(frozen=True)
class Source:
    """A file or a folder to read. Its text is decoded and parsed once, however many formats look at it."""

    path: Path
    name: str  # as the user knows it: the only file in an archive goes by the archive's name
    option: str | None  # the option that names it, such as --nodes; None for the links
    options: ImportOptions
    log: ImportLog
    notes: list[str] = field(default_factory=list, init=False)  # what had to be assumed to decode `text`

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @cached_property
    def text(self) -> str:
        text, notes = local_files.read_text(self.path, self.options.limits, self.options.encoding)
        self.notes.extend(notes)
        return text

    @cached_property
    def xml(self) -> Element | None:
        """The root element, or None if the text does not open as XML does."""
        if not self.text.lstrip().startswith("<"):
            return None
        return local_files.parse_xml(self.text, self.path.name)


@dataclass(frozen=True, slots=True)
class UnreadLayer:
    """A layer that can be read if it is wanted."""

    title: str
    read: Callable[[], Layer]
    on_request: bool = False  # it is read only if it is named
