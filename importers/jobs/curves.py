"""The fragilities that an import can name: the standard library's, and those of --curves."""

from __future__ import annotations

import difflib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from fairmend.dsl.calendar import duration_text
from fairmend.dsl.ir import Fragility
from fairmend.dsl.load import read_fragilities
from fairmend.dsl.names import key, quote_text
from fairmend.dsl.wording import counted, some
from fairmend.importers.formats import reading, simcenter
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import local_files
from fairmend.importers.tables.table import Table
from fairmend.stdlib.loading import standard_library

_STANDARD = 'include "stdlib:hazus"\ninclude "stdlib:ala"\n'


class Curves(NamedTuple):
    fragility: Fragility
    measures: str = ""  # what the intensity is, where the source says


class Catalogue:
    """A later file's curves take the place of earlier ones of the same name."""

    def __init__(self, options: ImportOptions, log: ImportLog) -> None:
        self._log = log
        self._period = f"period {duration_text(options.period.total_seconds())}\n" if options.period else ""
        self._readers = self._in_language(_STANDARD)
        self._own: list[str] = []
        for file in options.curves:
            found = self._in_file(file, options)
            log.say("read", f"{Path(file).name}: {counted(len(found), 'set')} of curves")
            self._readers |= found
            self._own += found

    def __contains__(self, name: str) -> bool:
        return key(name) in self._readers

    def find(self, name: str, place: str) -> Curves:
        if name in self:
            return self._readers[key(name)]()
        close = difflib.get_close_matches(name, list(self._readers), n=1)
        hint = (
            f"did you mean {shown(close[0])}?"
            if close
            else f"there are {self._some()}, and --curves adds more"
        )
        raise SourceError(f"{place}: there is no fragility {shown(name)}; {hint}")

    def _some(self) -> str:
        return some(map(shown, self._own or self._readers), 5)

    def _in_file(self, file: str, options: ImportOptions) -> dict[str, Callable[[], Curves]]:
        if file.lower().endswith(".mend"):
            path = local_files.existing(Path(file)).as_posix()
            return self._in_language(f"{self._period}include {quote_text(path)}\n")
        table = reading.read_layer(file, "--curves", options, self._log).table
        return {
            key(name): partial(self._in_row, table, row) for name, row in simcenter.curve_rows(table).items()
        }

    def _in_row(self, table: Table, row: int) -> Curves:
        return Curves(*simcenter.read_fragility(table, row, self._log))

    @staticmethod
    def _in_language(text: str) -> dict[str, Callable[[], Curves]]:
        return {key(each.name): partial(Curves, each) for each in read_fragilities(text, standard_library())}
