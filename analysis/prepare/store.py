"""The plans that a preparation has made, in one SQLite file.

Each is kept under a digest of all that it depends on, and in a transaction of its own. So a kill loses none,
no change to the scenario can bring back a stale one, and other budgets, costs and draws reuse them.
"""

from __future__ import annotations

import hashlib
import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path

import numpy as np

from fairmend.analysis.prepare.inquiry import PrepareError
from fairmend.analysis.prepare.outcomes import Outcome, Slot, Task
from fairmend.analysis.study.fingerprint import fingerprint
from fairmend.dsl.ir import Scenario

_FORMAT = 1  # it is in the digest: plans of another format are made again
_APPLICATION = int.from_bytes(b"FMNP", "big")
_LOCK_WAIT = 30  # seconds, for another preparation's write


class Store:
    def __init__(self, database: sqlite3.Connection, scenario: Scenario) -> None:
        self._database = database
        self._scenario = _digest(scenario)

    def load(self, task: Task) -> Outcome | None:
        """A plan will do if it is proved, or has had as much time as the task gives."""
        query = "SELECT outcome FROM plans WHERE scenario = ? AND task = ? AND (proved OR seconds >= ?)"
        row = self._database.execute(query, (self._scenario, _name(task), task.effort.seconds)).fetchone()
        return None if row is None else _unpacked(row[0])

    def save(self, task: Task, outcome: Outcome) -> None:
        row = self._scenario, _name(task), outcome.proved, task.effort.seconds, _packed(outcome)
        self._database.execute("REPLACE INTO plans VALUES (?, ?, ?, ?, ?)", row)


@contextmanager
def open_store(path: Path | None, scenario: Scenario, *, restart: bool = False) -> Iterator[Store]:
    """With no path it is in memory. A file that is no such store is never changed, even with `restart`."""
    try:
        place = path.absolute() if path else ":memory:"
        with closing(sqlite3.connect(place, _LOCK_WAIT, isolation_level=None)) as database:
            # To wait for the disk takes longer than a small plan.
            database.execute("PRAGMA synchronous = OFF")
            database.execute("BEGIN IMMEDIATE")
            _adopt(database, path)
            if restart:
                database.execute("DELETE FROM plans")
            database.execute("COMMIT")
            yield Store(database, scenario)
    except sqlite3.Error as error:
        raise PrepareError(_explained(path, error)) from error


def _adopt(database: sqlite3.Connection, path: Path | None) -> None:
    if database.execute("PRAGMA application_id").fetchone()[0] == _APPLICATION:
        return
    if path and path.stat().st_size:
        raise PrepareError(_foreign(path))
    database.execute(f"PRAGMA application_id = {_APPLICATION}")
    database.execute(
        "CREATE TABLE plans (scenario, task, proved, seconds, outcome, PRIMARY KEY (scenario, task))"
    )


def _explained(path: Path | None, error: sqlite3.Error) -> str:
    code = getattr(error, "sqlite_errorcode", None)
    if code == sqlite3.SQLITE_NOTADB:
        return _foreign(path)
    if code == sqlite3.SQLITE_CORRUPT or isinstance(error, sqlite3.DataError):
        return f"{path} is damaged ({error}); remove it to begin again"
    return f"cannot keep the plans in {path}: {error}"


def _foreign(path: Path | None) -> str:
    return f"{path} is not the store of a preparation; choose another file with --store"


def _digest(scenario: Scenario) -> str:
    preparation = scenario.preparation
    effects = [(choice.name, choice.effect) for choice in preparation.choices]
    built = preparation.taken, preparation.networks, preparation.dependences
    parts = _FORMAT, version("fairmend"), fingerprint(scenario), scenario.objective, effects, built
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]


def _name(task: Task) -> str:
    return json.dumps([task.seed, task.effort.flows, *task.names])


def _packed(outcome: Outcome) -> bytes:
    values = {field.name: getattr(outcome, field.name) for field in fields(outcome)}
    return zlib.compress(json.dumps(values, default=np.ndarray.tolist).encode(), 1)


def _unpacked(blob: bytes) -> Outcome:
    try:
        values = json.loads(zlib.decompress(blob))
        for name, width in (("levels", 3), ("waits", 2)):
            values[name] = np.array(values[name], float).reshape(-1, width)
        for name in ("shortfalls", "waiting_by_tier"):
            values[name] = tuple(values[name])
        return Outcome(**values | {"schedule": tuple(Slot(*slot) for slot in values["schedule"])})
    except (zlib.error, ValueError, TypeError, KeyError) as error:
        raise sqlite3.DataError("a plan in it cannot be read") from error
