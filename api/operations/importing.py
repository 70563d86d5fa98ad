"""Importing, for Python and for the command."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from importlib.metadata import version
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from fairmend.dsl.ir import Scenario
from fairmend.dsl.load import collector_paused
from fairmend.importers import combining, pipeline
from fairmend.importers.formats.reading import split_layer
from fairmend.importers.options import ImportOptions
from fairmend.operations.import_options import command_line, read_options
from fairmend.operations.notebook import as_html
from fairmend.operations.options import texts
from fairmend.operations.output import OutputError, check_writable, descriptor_of, file_path, write_whole
from fairmend.operations.warning import warn
from fairmend.reports.shared.text_layout import printable_lines

_Several = str | PathLike[str] | Iterable[str | PathLike[str]]  # for an option that may be repeated


@dataclass(frozen=True)
class Imported:
    """A scenario, and the log of what was read, guessed and dropped to make it."""

    scenario: Scenario = field(repr=False)
    log: str

    def _repr_html_(self) -> str:
        return as_html(printable_lines(self.log))


def import_files(
    *files: _Several,
    output: str | PathLike[str] | None = None,
    force: bool = False,
    name: str | None = None,
    layer: _Several | None = None,
    where: str | None = None,
    crs: _Several | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    nodes: _Several | None = None,
    node_id: str | None = None,
    ends: str | None = None,
    link_id: str | None = None,
    oneway: str | None = None,
    kind: str | None = None,
    snap: str | None = None,
    join_crossings: bool = False,
    ignore_levels: bool = False,
    merge_duplicates: bool = False,
    attach_to_lines: bool = False,
    capacity: str | float | None = None,
    model: str | None = None,
    time: str | float | None = None,
    speed: str | float | None = None,
    sources: _Several | None = None,
    sources_where: str | None = None,
    sources_node: str | None = None,
    supply: str | float | None = None,
    demands: _Several | None = None,
    demands_where: str | None = None,
    demands_node: str | None = None,
    amount: str | float | None = None,
    users: str | float | None = None,
    tier: str | float | None = None,
    area: str | PathLike[str] | None = None,
    area_name: str | None = None,
    area_users: str | float | None = None,
    depends: _Several | None = None,
    hazard: _Several | None = None,
    hazard_where: str | None = None,
    hazard_value: str | float | None = None,
    hazard_chance: str | float | Iterable[str | float] | None = None,
    damaged: str | None = None,
    work: str | float | None = None,
    chance: str | float | None = None,
    damaged_nodes: str | None = None,
    node_work: str | float | None = None,
    node_chance: str | float | None = None,
    curves: _Several | None = None,
    fragility: str | None = None,
    intensity: str | float | None = None,
    size: str | float | None = None,
    node_fragility: str | None = None,
    node_intensity: str | float | None = None,
    node_size: str | float | None = None,
    harden: str | None = None,
    harden_to: str | None = None,
    build: str | None = None,
    cost: str | float | None = None,
    harden_nodes: str | None = None,
    node_harden_to: str | None = None,
    build_nodes: str | None = None,
    node_cost: str | float | None = None,
    leak: str | None = None,
    burst: str | None = None,
    isolate: str | float | None = None,
    valves: str | PathLike[str] | None = None,
    pressure: str | float | None = None,
    measures: str | None = None,
    measure_nodes: str | None = None,
    ties: bool = False,
    generators: _Several | None = None,
    tankers: _Several | None = None,
    measure_supply: str | float | None = None,
    measure_work: str | float | None = None,
    stock: str | Iterable[str] | None = None,
    crews: int | None = None,
    depots: _Several | None = None,
    depots_where: str | None = None,
    depots_node: str | None = None,
    hours: str | None = None,
    period: str | None = None,
    start: date | str | None = None,
    horizon: str | float | None = None,
    objective: str | None = None,
    basic: str | float | None = None,
) -> Imported:
    """Turn GIS exports and network files into a scenario. The arguments are the options of `fairmend import`.

    An option that may be repeated takes one value or a list. Nothing is written without `output`.
    """
    given = dict(locals())
    given["files"] = [file for each in files for file in texts(each)]
    options = read_options(given)
    path = None if output is None else file_path(fspath(output))
    if path:
        check_writable(path, inputs=input_files(options))
        check_is_new(path, force)
    imported, concerns = run_import(options)
    if path:
        write_whole(path, file_text(imported, options, given, path))
    warn(*concerns)
    return imported


def input_files(options: ImportOptions) -> list[Path]:
    return [split_layer(argument)[0] for argument in options.arguments]


def check_is_new(output: Path, force: bool) -> None:
    if output.is_file() and descriptor_of(output) is None and not force:
        raise OutputError(output, "it exists already; give --force to replace it")


def run_import(options: ImportOptions) -> tuple[Imported, list[str]]:
    """With the warnings, which also end the log."""
    with collector_paused():
        scenario, log = pipeline.import_files(options)
    told = "\n".join([*log.lines(), *(f"warning: {warning}" for warning in log.warnings)])
    return Imported(scenario, told), log.warnings


def file_text(
    imported: Imported, options: ImportOptions, given: Mapping[str, Any], output: Path | None
) -> str:
    """The scenario under a comment on how it was made. No `output` stands for standard output."""
    comment = f"Made by fairmend {version('fairmend')} with:\n  {command_line(given)}\n\n{imported.log}"
    folder = output and _folder(output)
    if combining.is_combining(options):
        return combining.combined_text(imported.scenario, options.files, comment, folder)
    with collector_paused():
        return pipeline.scenario_text(
            imported.scenario,
            comment,
            options.limits,
            folder=folder,
            state_objective=options.objective is not None,
        )


def _folder(output: Path) -> Path | None:
    """Where the scenario's paths start from. None, for whole paths, if it may be read from elsewhere."""
    is_stream = descriptor_of(output) is not None or output.is_fifo()
    return None if is_stream or output.is_symlink() else output.parent
