"""`fairmend examples`: list the scenarios that come with the package, and copy one out."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from fairmend.cli import screen
from fairmend.dsl.errors import FairmendError

_FOLDERS = {
    "gis": "GIS layers of a small town, to try `fairmend import` on.",
    "physics": "An EPANET model, a MATPOWER case, and a pump that needs its substation.",
    "river": "Flood maps of a town's power network, to try `fairmend prepare` on.",
    "paper": "All the networks of the published experiments.",
}


def command(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The example to copy.")] = None,
    to: Annotated[Path, typer.Option("--to", metavar="FOLDER", help="Where to put the copy.")] = Path(),
    force: Annotated[bool, typer.Option("--force", help="Replace files that are already there.")] = False,
) -> None:
    """List the examples, or copy one into a folder."""
    if name is None:
        _list()
    else:
        _copy(_find(name), to, force)


def _home() -> Path:
    from fairmend import examples

    return Path(examples.__file__).parent


def _catalogue() -> dict[str, Path]:
    """Each example's file or folder, by name."""
    home = _home()
    paths = [*sorted(home.glob("*.mend")), *map(home.joinpath, _FOLDERS), *sorted(home.glob("paper/*.mend"))]
    return {path.relative_to(home).with_suffix("").as_posix(): path for path in paths}


def _list() -> None:
    from fairmend.reports.shared.text_layout import columns

    print(*columns([(name, _description(path)) for name, path in _catalogue().items()], "<<"), sep="\n")
    print("\nCopy one into this folder with `fairmend examples NAME`.")


def _description(path: Path) -> str:
    """A scenario describes itself in its first line, a comment."""
    if path.is_dir():
        return _FOLDERS[path.name]
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


def _find(name: str) -> Path:
    from fairmend.dsl.diagnostics import suggest

    catalogue = _catalogue()
    key = name.lower().replace("\\", "/").removesuffix(".mend").rstrip("/")
    if key in catalogue:
        return catalogue[key]
    hint = suggest(key, catalogue) or "`fairmend examples` lists them"
    raise FairmendError(f"there is no example `{name}`; {hint}")


def _copy(example: Path, folder: Path, force: bool) -> None:
    from fairmend.operations.output import make_folder, write_whole

    files = sorted(example.glob("[!_.]*.*")) if example.is_dir() else [example]
    copies = {folder / file.relative_to(_home()): file.read_bytes() for file in files}
    for path, content in copies.items():
        if not force and not _is_free(path, content):
            raise FairmendError(f"{path} is already there; keep it by copying --to a folder, or use --force")
    for path, content in copies.items():
        make_folder(path.parent)
        write_whole(path, content)
        screen.note(f"Wrote {path}")


def _is_free(path: Path, content: bytes) -> bool:
    """Whether writing there would lose nothing."""
    try:
        return path.read_bytes() == content
    except OSError as error:
        return isinstance(error, FileNotFoundError | NotADirectoryError)
