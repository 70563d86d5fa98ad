"""A scenario that includes another, and takes the set that was chosen for it."""

from __future__ import annotations

import os
from pathlib import Path

from fairmend.analysis.prepare.conduct import Answer
from fairmend.dsl.names import quote, quote_text


def taking_text(answer: Answer, included: Path, folder: Path) -> str:
    """For a file in `folder`. What the included file takes is not taken again."""
    before = answer.inquiry.scenario.preparation.taken
    names = [name for name in answer.findings.chosen.taken if name not in before]
    lines = [f"include {quote_text(_path(included, folder))}", *(f"take {quote(name)}" for name in names)]
    return "\n".join(lines) + "\n"


def _path(file: Path, folder: Path) -> str:
    place = file.parent.resolve() / file.name
    try:
        return Path(os.path.relpath(place, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return place.as_posix()
