"""Several scenarios as one, which includes them and says how their networks depend on each other."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields
from os.path import realpath, relpath
from pathlib import Path, PurePath

from fairmend.dsl.ir import Scenario
from fairmend.dsl.names import quote_text
from fairmend.dsl.wording import counted, listing
from fairmend.dsl.writer import write_scenario
from fairmend.importers.attributes.dependence import with_dependences
from fairmend.importers.inputs import dependence_tables
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions, flag
from fairmend.importers.tables import local_files
from fairmend.stdlib.loading import parse

_USED = ("files", "depends", "encoding", "limits")


def is_combining(options: ImportOptions) -> bool:
    return bool(options.depends) and any(map(_is_scenario, options.files))


def combine(options: ImportOptions, log: ImportLog) -> Scenario:
    _check(options)
    scenario = _included(options.files)
    for network in scenario.networks:
        size = f"{counted(len(network.nodes), 'node')}, {counted(len(network.links), 'link')}"
        log.say("network", f"{shown(network.name)}: {size}")
    return with_dependences(scenario, dependence_tables(options, log), log)


def combined_text(scenario: Scenario, files: Sequence[str], comment: str, folder: Path | None) -> str:
    """As a file in `folder` holds it. What a scenario said of dependence has a span, and stays there."""
    added = tuple(each for each in scenario.dependences if each.span is None)
    parts = (
        write_scenario(Scenario(()), comment=comment, state_objective=False),
        _includes(files, folder),
        write_scenario(Scenario((), dependences=added), state_objective=False),
    )
    return "\n".join(parts)


def _is_scenario(file: str) -> bool:
    return file.lower().endswith(".mend")


def _check(options: ImportOptions) -> None:
    if others := [file for file in options.files if not _is_scenario(file)]:
        raise SourceError(
            f"{others[0]} cannot be imported together with scenarios; import it on its own first"
        )
    unused = (each for each in fields(options) if each.name not in _USED)
    if given := [flag(each.name) for each in unused if getattr(options, each.name) != each.default]:
        raise SourceError(
            f"{listing(given, 'and')} cannot be used with scenarios, which are included as they are; "
            "give such options to the import of each network"
        )


def _included(files: Sequence[str]) -> Scenario:
    for file in files:
        local_files.existing(Path(file))
    return parse(_includes(files, Path()))


def _includes(files: Sequence[str], folder: Path | None) -> str:
    return "".join(f"include {quote_text(_path(file, folder))}\n" for file in files)


def _path(file: str, folder: Path | None) -> str:
    path = realpath(file)
    if folder is not None:
        with suppress(ValueError):  # no relative path leads to another drive
            path = relpath(path, realpath(folder))
    return PurePath(path).as_posix()
