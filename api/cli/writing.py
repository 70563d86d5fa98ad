"""The options that name outputs, and the checking and writing of those files."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fairmend.cli.screen import note, progress

if TYPE_CHECKING:
    from fairmend.reports.shared.csv_text import Cell
    from fairmend.runtime.plan import Plan

STDOUT = Path("-")


def _output_path(name: str | Path) -> Path:
    """Read from the text, since a `Path` loses the ending of `out/` and the beginning of `./-`."""
    from fairmend.operations.output import descriptor_of, file_path

    if str(name) == "-":
        return STDOUT
    path = file_path(name)
    if path == STDOUT:
        return path.absolute()
    return STDOUT if descriptor_of(path) == 1 else path


def _text_output_path(name: str | Path) -> Path:
    from fairmend.operations.output import OutputError

    path = _output_path(name)
    if _is_workbook(path):
        raise OutputError(path, "this output is text; only --work-orders can be a workbook")
    return path


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def output_option(*flags: str, metavar: str, help: str, workbook: bool = False) -> Any:
    """Every option that names a file to write is made here. `workbook` allows an xlsx file."""
    return typer.Option(
        *flags, metavar=metavar, help=help, parser=_output_path if workbook else _text_output_path
    )


JsonOption = Annotated[
    Path | None,
    output_option("--json", metavar="PATH", help="Write the result as JSON; - is standard output."),
]
ReportOption = Annotated[
    Path | None, output_option("--report", metavar="PAGE.html", help="Write a self-contained report page.")
]


def check_outputs(outputs: Iterable[Path | None], *, inputs: Iterable[Path] = ()) -> None:
    """Find, before the work starts, any output that could not be written or would replace another file."""
    from fairmend.operations.output import check_writable, same_file

    paths = [path for path in outputs if path is not None and path != Path(os.devnull)]
    inputs = list(inputs)
    for index, path in enumerate(paths):
        if any(same_file(path, earlier) for earlier in paths[:index]):
            raise typer.BadParameter(
                f"two outputs would go to {'standard output' if path == STDOUT else path}"
            )
        if path != STDOUT:
            check_writable(path, inputs=inputs)


def emit(path: Path, content: str | Iterable[bytes]) -> None:
    """Write a whole file and say so, or for `-` write to standard output. Both are UTF-8."""
    from fairmend.operations.output import pieces_of, write_whole

    sys.stdout.flush()
    if path == STDOUT:
        for piece in pieces_of(content):
            sys.stdout.buffer.write(piece)
        sys.stdout.buffer.flush()
    else:
        with suppress(BrokenPipeError):  # as with `| head`, the other outputs are still wanted
            write_whole(path, content)
            note(f"Wrote {path}")


def emit_json(path: Path, document: object) -> None:
    from fairmend.reports.shared.json_layout import json_pieces

    emit(path, (piece.encode() for piece in json_pieces(document)))


def emit_work_orders(path: Path, plan: Plan) -> None:
    from fairmend.reports.files.exports import work_orders

    emit_orders(path, *work_orders(plan))


def emit_orders(path: Path, header: list[str], rows: list[list[Cell]]) -> None:
    if _is_workbook(path):
        from fairmend.reports.files.workbook import workbook_bytes

        emit(path, [workbook_bytes("Work orders", header, rows)])
    else:
        from fairmend.reports.shared.csv_text import csv_text

        emit(path, csv_text(header, rows))


def emit_report(path: Path, plans: Mapping[str, Plan]) -> None:
    from fairmend.reports.html.report import render_report

    with progress("writing the report"):
        page = render_report(plans)
    emit(path, page)
