"""A diagnostic in its file, and the kinds of edit that can mend it."""

import re
from typing import NamedTuple

from fairmend.dsl.ir import Span
from fairmend.dsl.syntax.overlay import File
from fairmend.dsl.syntax.tree import Block, Option
from fairmend.editor.text import Edit, line_break, line_end, spelling


class Fix(NamedTuple):
    title: str
    edit: Edit


class Fault(NamedTuple):
    file: File
    code: str
    span: Span
    hint: re.Match[str]

    @property
    def text(self) -> str:
        return self.span.source.text

    def edit(self, start: int, end: int, new: str) -> Edit:
        return Edit(Span(self.span.source, start, end), new.replace("\n", line_break(self.text)))

    def replaced(self, new: str) -> Fix:
        return Fix(f"Write {new}", Edit(self.span, new))

    def inserted(self, title: str, offset: int, new: str) -> Fix:
        return Fix(title, self.edit(offset, offset, new))

    def appended(self, *statements: str) -> Fix:
        gap = "\n" if self.text[-1:] not in ("", "\n", "\r") else ""
        lines = "".join(f"{statement}\n" for statement in statements)
        return self.inserted(f"Add {' and '.join(statements)}", len(self.text), gap + lines)

    def removed(self, start: int, end: int) -> Fix:
        return Fix(f"Remove {self.text[start:end].strip()}", self.edit(start, end, ""))

    def first_item(self, block: Block, item: str) -> Fix:
        inside = self.text.index("{", (block.name or block.keyword).end) + 1
        end = line_end(self.text, inside)
        if self.text[inside:end].partition("#")[0].strip():
            return self.inserted(f"Add {item}", inside, f" {item};")
        return self.inserted(f"Add {item}", end, f"\n  {item}")

    def block(self, word: str, name: str | None) -> Block | None:
        """The file's first such block that has braces."""
        blocks = (each for each in self.file.statements if isinstance(each, Block))
        own = (each for each in blocks if each.keyword.text.lower() == word and "{" in spelling(each.span))
        return next((each for each in own if (each.name.text if each.name else None) == name), None)

    def setting(self, word: str) -> Option | None:
        settings = (each for each in self.file.statements if isinstance(each, Option))
        return next((each for each in settings if each.word.text.lower() == word), None)
