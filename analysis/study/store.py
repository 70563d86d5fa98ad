"""A study's finished runs, in one SQLite file.

Each run is a transaction of its own, so a kill at any moment loses none that was saved. The file stays locked
while it is open, and the system lifts that lock however the process ends.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from fairmend.analysis.study.design import Case, Design, Run, StudyError
from fairmend.analysis.study.fingerprint import fingerprint
from fairmend.analysis.study.outcomes import Failure, Result
from fairmend.analysis.study.rows import DamagedRow, case_text, read_result, result_text
from fairmend.dsl.basic import basic_words

FORMAT = 1
_APPLICATION = int.from_bytes(b"FMND", "big")
_LOCK_WAIT = 0.5  # seconds: enough for one of two studies that start together to win
_SCHEMA = (
    f"PRAGMA application_id = {_APPLICATION}",
    f"PRAGMA user_version = {FORMAT}",
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "CREATE TABLE runs (draw INTEGER NOT NULL, choice TEXT NOT NULL, failed INTEGER NOT NULL,"
    " result TEXT NOT NULL, PRIMARY KEY (draw, choice))",
)
_WAYS_ON = "Use --store to keep this study in another file, or --restart to discard the saved runs."


class Store:
    """The runs of one design. Draws past the design's are kept, and ignored."""

    def __init__(self, database: sqlite3.Connection, design: Design) -> None:
        self.design = design
        self._database = database
        self._cases = {case_text(case): case for case in design.cases}

    def save(self, run: Run, result: Result) -> None:
        row = run.draw, case_text(run.case), isinstance(result, Failure), result_text(result)
        self._database.execute("INSERT INTO runs VALUES (?, ?, ?, ?)", row)

    def saved(self) -> int:
        query = "SELECT count(*) FROM runs WHERE draw <= ?"
        return int(self._database.execute(query, (self.design.draws,)).fetchone()[0])

    def forget_failures(self) -> None:
        self._database.execute("DELETE FROM runs WHERE failed AND draw <= ?", (self.design.draws,))

    def pending(self) -> Iterator[Run]:
        """The runs that are not saved, a draw at a time."""
        for draw in range(1, self.design.draws + 1):
            saved = {
                row[0] for row in self._database.execute("SELECT choice FROM runs WHERE draw = ?", (draw,))
            }
            yield from (Run(draw, case) for choice, case in self._cases.items() if choice not in saved)

    def whole_draws(self) -> Iterator[tuple[int, dict[Case, Result]]]:
        """The draws before the first unfinished one. Taking later ones would favour the quick."""
        for draw in range(1, self.design.draws + 1):
            saved = dict(self._database.execute("SELECT choice, result FROM runs WHERE draw = ?", (draw,)))
            if not saved.keys() >= self._cases.keys():
                return
            yield draw, {case: read_result(saved[choice]) for choice, case in self._cases.items()}


@contextmanager
def open_store(path: Path, design: Design, *, restart: bool = False) -> Iterator[Store]:
    """Begin or resume a study. A file that is no study's store is never changed, even with `restart`."""
    try:
        with closing(sqlite3.connect(path.absolute(), _LOCK_WAIT, isolation_level=None)) as database:
            database.execute("BEGIN EXCLUSIVE")
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
            _check_format(database, path)
            _adopt(database, path, _settings(design), restart)
            database.execute("COMMIT")
            yield Store(database, design)
    except (sqlite3.Error, DamagedRow) as error:
        raise StudyError(_explained(path, error)) from error


def _explained(path: Path, error: Exception) -> str:
    code = getattr(error, "sqlite_errorcode", None)
    if code == sqlite3.SQLITE_BUSY:
        return f"{path} is in use by another study; wait for that one, or give this one its own --store"
    if code == sqlite3.SQLITE_NOTADB:
        return _foreign(path)
    if code == sqlite3.SQLITE_CORRUPT or isinstance(error, DamagedRow):
        return f"{path} is damaged ({error}); restore a copy, or remove it to begin again"
    return f"cannot keep the study in {path}: {error}"


def _foreign(path: Path) -> str:
    return f"{path} is not the store of a study; choose another file with --store"


def _check_format(database: sqlite3.Connection, path: Path) -> None:
    application, version, changes = (
        database.execute(f"PRAGMA {name}").fetchone()[0]
        for name in ("application_id", "user_version", "schema_version")
    )
    # SQLite takes a file of one byte for an empty one.
    if not (application or version or changes or path.stat().st_size):
        for statement in _SCHEMA:
            database.execute(statement)
    elif application != _APPLICATION:
        raise StudyError(_foreign(path))
    elif version > FORMAT:
        raise StudyError(f"{path} has format {version}, and this fairmend reads up to {FORMAT}; upgrade it")


def _settings(design: Design) -> dict[str, str]:
    """All that the results depend on, under the name of the option that sets it."""
    return {
        "scenario": fingerprint(design.reading.scenario),
        "basic": basic_words(design.reading.scenario.basic),
        "seed": str(design.first_seed),
        "levels": ",".join(str(level) for level in design.levels if level is not None) or "not given",
        "crews": ",".join("+".join(map(str, sizes)) for sizes in sorted(design.staffings)),
        "objective": ",".join(sorted(design.objectives)),
        "time-limit": str(design.time_limit).removesuffix(".0"),
    }


def _adopt(database: sqlite3.Connection, path: Path, settings: dict[str, str], restart: bool) -> None:
    if restart:
        database.execute("DELETE FROM runs")
    if database.execute("SELECT 1 FROM runs LIMIT 1").fetchone():
        _check_unchanged(path, dict(database.execute("SELECT name, value FROM settings")), settings)
    else:
        database.executemany("REPLACE INTO settings VALUES (?, ?)", settings.items())


def _check_unchanged(path: Path, saved: dict[str, str], settings: dict[str, str]) -> None:
    saved = {"basic": "none", **saved}  # older stores do not say
    changed = [name for name, value in settings.items() if saved.get(name) != value]
    if "basic" in changed:  # it is in the fingerprint too, and is the plainer cause
        changed = [name for name in changed if name != "scenario"]
    if "scenario" in changed:
        cause = "the scenario, or a file that it includes, has changed"
        raise StudyError(f"{cause} since the study in {path} began.\n{_WAYS_ON}")
    if changed:
        lines = [f"  --{name} was {saved.get(name)}, and is now {settings[name]}" for name in changed]
        raise StudyError("\n".join([f"the study in {path} began with other settings:", *lines, _WAYS_ON]))
