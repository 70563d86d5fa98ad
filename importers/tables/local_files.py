"""The only way in for bytes: files on this computer, of a size that can be held in memory."""

from __future__ import annotations

import codecs
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from xml.etree import ElementTree

from fairmend.dsl.decoding import DecodingError, decode
from fairmend.importers.limits import ImportLimits
from fairmend.importers.log import SourceError, shown
from fairmend.importers.tables.scratch import copying

_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
_REMOTE = re.compile(r"[A-Za-z][\w+.-]+:[/\\]|[/\\]vsi\w+[/\\?]")


def existing(path: Path) -> Path:
    """The path itself, if it leads to a file or a folder here."""
    with _explained(path):
        if path.is_dir() or path.is_file():
            return path
        if _REMOTE.match(str(path)):
            raise SourceError(f"{path} is not a local file; download it first, and import the copy")
        raise SourceError(f"{path} is not a regular file" if path.exists() else f"there is no file {path}")


def head(path: Path, limits: ImportLimits, size: int = 4096) -> bytes:
    """The first bytes of a file that is not too large to read."""
    with _explained(existing(path)):
        check_size(path.stat().st_size, path.name, limits)
        with path.open("rb") as file:
            return file.read(size)


def read_bytes(path: Path, limits: ImportLimits) -> bytes:
    head(path, limits, 0)
    with _explained(path):
        return path.read_bytes()


def read_text(path: Path, limits: ImportLimits, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    """A file's text, and a note if its encoding had to be assumed."""
    data = read_bytes(path, limits)
    declared = _XML_ENCODING.match(data)
    if declared and not _is_utf8(data):
        with suppress(LookupError, UnicodeError):
            return data.decode(declared[1].decode()), ()
    if encoding and not data.startswith(_MARKS) and not _is_utf8(data):
        try:
            return data.decode(known_encoding(encoding)), ()
        except UnicodeError as error:
            raise SourceError(f"{path.name} is not {encoding} text: {error}") from error
    if not data.startswith(_MARKS) and b"\0" not in data and not _is_utf8(data) and is_mostly_utf8(data):
        return _with_strays(data, path.name)
    try:
        decoded = decode(data, path.name)
    except DecodingError as error:
        raise SourceError(f"{error}; if it is text in another encoding, give --encoding") from error
    notes = (assumed_encoding(path.name, decoded.text),) if decoded.guessed else ()
    return decoded.text.removesuffix("\x1a"), notes


def is_mostly_utf8(data: bytes) -> bool:
    """Whether its few bad bytes are accidents, such as a character cut in half."""
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > 3 * broken


def assumed_encoding(name: str, text: str) -> str:
    """A warning with a word by which to judge the guess."""
    word = re.search(r"[A-Za-z]{0,20}[^\x00-\x7f][^\x00-\x40]{0,20}", text)
    return (
        f"{name} is not UTF-8, and was read as Windows-1252; if {shown(word[0]) if word else 'a name'} "
        "looks wrong, give --encoding, as in --encoding cp1250"
    )


def _with_strays(data: bytes, name: str) -> tuple[str, tuple[str, ...]]:
    pieces = re.split("([\udc80-\udcff])", data.decode("utf-8", "surrogateescape"))
    pieces[1::2] = [s.encode("utf-8", "surrogateescape").decode("cp1252", "replace") for s in pieces[1::2]]
    line = pieces[0].count("\n") + 1
    note = f"{name} is UTF-8 but for stray bytes, the first on line {line}; they were read as Windows-1252"
    return "".join(pieces), (note,)


def known_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError) as error:
        raise SourceError(f"--encoding: there is no encoding `{name}`; try one such as cp1250") from error
    return name


def _is_utf8(data: bytes) -> bool:
    """Text in a code page is almost never valid UTF-8, so one --encoding can serve a mixture of files."""
    try:
        return "\0" not in data.decode("utf-8")
    except UnicodeDecodeError:
        return False


def parse_xml(text: str, name: str) -> ElementTree.Element:
    """An XML tree whose tags have no namespaces."""
    if "<!ENTITY" in text:  # entities can make a small file enormous, and no export uses them
        raise SourceError(f"{name} declares XML entities, which are not read")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, ValueError) as error:
        raise SourceError(f"{name} is not well-formed XML: {error}") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def listed(folder: Path, *, deep: bool = False) -> list[Path]:
    """What is in a folder, without the hidden files that macOS adds to archives."""
    with _explained(folder):
        paths = sorted(folder.rglob("*") if deep else folder.iterdir())
    return [p for p in paths if not any(s.startswith((".", "__MACOSX")) for s in p.relative_to(folder).parts)]


def is_zip(path: Path, limits: ImportLimits) -> bool:
    return head(path, limits, 4) == b"PK\x03\x04"


def check_archive(path: Path, limits: ImportLimits) -> None:
    with _archive(path, limits):
        pass


def unpack(path: Path, scratch: Path, limits: ImportLimits) -> Path:
    """A new folder in `scratch` that holds the archive's files."""
    folder = scratch / "unpacked"
    with _archive(path, limits) as archive, copying(path, scratch):
        folder.mkdir()
        archive.extractall(folder)  # zipfile keeps every member inside the folder, and makes no links
    return folder


def check_size(size: int, name: str, limits: ImportLimits) -> None:
    if size > limits.file_bytes:
        raise SourceError(
            f"{name} is {size / 1e6:,.0f} MB, and the limit is {limits.file_bytes / 1e6:,.0f} MB; "
            "export a part of it"
        )


@contextmanager
def _archive(path: Path, limits: ImportLimits) -> Iterator[zipfile.ZipFile]:
    head(path, limits, 0)
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            if len(members) > limits.archive_members:
                raise SourceError(
                    f"{path.name} holds {len(members):,} files; the limit is {limits.archive_members:,}"
                )
            check_size(sum(member.file_size for member in members), f"{path.name}, unpacked,", limits)
            yield archive
    except SourceError:
        raise
    except Exception as error:  # each compression method has errors of its own
        raise SourceError(f"{path.name} cannot be unpacked: {error}") from error


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise SourceError(f"cannot read {path}: {(error.strerror or str(error)).lower()}") from error
