"""The open files, and the scenario that each is read as a part of."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from fairmend.dsl.diagnostics import errors_in
from fairmend.dsl.ir import Source, Span
from fairmend.dsl.load import Draft, read_draft
from fairmend.dsl.syntax.memory import LastResults
from fairmend.dsl.syntax.overlay import File
from fairmend.editor.includers import includers, scenario_files
from fairmend.editor.symbols import Names
from fairmend.stdlib.loading import standard_library


@dataclass(frozen=True)
class View:
    """One file, within a scenario. Files go by their real paths."""

    path: str
    draft: Draft

    @property
    def file(self) -> File:
        return self.draft.files.get(self.path) or File(Source(self.path, ""), [])  # it passed a limit

    @cached_property
    def names(self) -> Names:
        return Names(self.draft)

    def path_of(self, span: Span) -> str | None:
        """The file that a span is in, unless that is a module of the library."""
        paths = (path for path, file in self.draft.files.items() if file.source.name == span.source.name)
        return next((path for path in paths if Path(path).is_absolute()), None)

    @property
    def faults(self) -> tuple[int, int]:
        """How many errors this file has, and how many diagnostics in all."""
        own = [each for each in self.draft.diagnostics if each.span and self.path_of(each.span) == self.path]
        return len(errors_in(own)), len(own)


class Workspace:
    """Reads a scenario when it is asked for, and again after any change."""

    def __init__(self, folders: Iterable[Path] = ()) -> None:
        self.unsaved: dict[str, str] = {}
        self._folders = tuple(folders)
        self._memory = LastResults()
        self._drafts: dict[str, Draft] = {}
        self._files: set[str] | None = None

    def edit(self, path: str, text: str) -> None:
        if path not in self.unsaved:
            self._files = None
        self.unsaved[path] = text
        self._drafts.clear()

    def close(self, path: str) -> None:
        self.unsaved.pop(path, None)
        self.look_again()
        if not self.unsaved:
            self._memory = LastResults()

    def look_in(self, folders: Iterable[Path]) -> None:
        """Take these as the folders of the editor's workspace."""
        self._folders = tuple(folders)
        self.look_again()

    def look_again(self) -> None:
        """Take note that the disk may have changed."""
        self._drafts.clear()
        self._files = None

    def draft(self, path: str) -> Draft:
        """The scenario that has this as its main file."""
        if path not in self._drafts:
            self._drafts[path] = self.draft_with(path, {})
        return self._drafts[path]

    def draft_with(self, path: str, texts: Mapping[str, str]) -> Draft:
        """The same as it would be if some files had other texts."""
        return read_draft(Path(path), standard_library(), {**self.unsaved, **texts}, self._memory)

    def view(self, path: str) -> View:
        """The file by itself, or within one that includes it if that supplies something that it lacks."""
        best = View(path, self.draft(path))
        for main in self._including([path]) if any(best.faults) else ():
            view = View(path, self.draft(main))
            if path in view.draft.files and view.faults < best.faults:
                best = view
            if not best.faults[0]:
                break
        return best

    def scenarios_with(self, paths: Iterable[str]) -> dict[str, Draft]:
        """Every scenario that holds any of these files, by its main file."""
        wanted = sorted(paths)
        drafts = {main: self.draft(main) for main in (*wanted, *self._including(wanted))}
        return {main: draft for main, draft in drafts.items() if draft.files.keys() & wanted}

    def _including(self, paths: list[str]) -> list[str]:
        """The files that may include any of these, the direct ones first."""
        if self._files is None:
            near = {folder for path in self.unsaved for folder in Path(path).parents[:2]}
            self._files = scenario_files(self._folders, deep=True) | scenario_files(near, deep=False)
        files = self._files | self.unsaved.keys()
        found = list(paths)
        for path in found:
            found += [file for file in includers(path, files, self.unsaved) if file not in found]
        return found[len(paths) :]
