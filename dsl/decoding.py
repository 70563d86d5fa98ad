"""Bytes to text, for files as people save them."""

import codecs
from contextlib import suppress
from typing import NamedTuple

from fairmend.dsl.errors import FairmendError

# UTF-32 comes first, since its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Where Windows-1252 differs from Latin-1. Five of these bytes are letters only in other code pages.
_WINDOWS = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}


class DecodingError(FairmendError):
    """The bytes are not text in any encoding that is read."""


class Decoded(NamedTuple):
    """Text and its encoding. `guessed` is set for a code page, which no file marks."""

    text: str
    encoding: str
    guessed: bool = False


def decode(data: bytes, name: str = "the file") -> Decoded:
    """Read UTF-8, UTF-16 or UTF-32, and failing those Windows-1252. `name` is for messages."""
    marked = _marked_encoding(data)
    try:
        decoded = Decoded(data.decode(marked), marked) if marked else _decode_unmarked(data)
    except UnicodeDecodeError as error:
        expected = marked.removesuffix("-sig").upper() if marked else "UTF-8 or Windows-1252"
        raise DecodingError(
            f"{name} is not {expected} text (at byte {error.start:,}); save it as UTF-8"
        ) from None
    if "\0" in decoded.text:
        raise DecodingError(f"{name} is not a text file: it holds NUL bytes")
    return decoded


def decode_padded(data: bytes, name: str = "the file") -> Decoded:
    """The same for EPANET's files, which may end in NUL bytes, and be in any Windows code page.

    Each byte of a code page is one character, so that `encode_windows` gives it back.
    """
    if _marked_encoding(data):
        return decode(data, name)
    data = data.rstrip(b"\0")
    try:
        return decode(data, name)
    except DecodingError:
        if b"\0" in data:
            raise
        return Decoded(data.decode("latin-1").translate(_WINDOWS), "cp1252", guessed=True)


def encode_windows(text: str) -> bytes:
    """In Windows-1252, with `?` for what that lacks."""
    as_latin = text.translate({ord(letter): byte for byte, letter in _WINDOWS.items()})
    return as_latin.encode("latin-1", "replace")


def encode_like(text: str, original: bytes) -> bytes:
    """The text in the encoding of `original`, with its byte-order mark if it has one.

    Where those bytes would be read back as other text, it is UTF-8.
    """
    encoding = decode(original).encoding
    mark = b""
    if encoding in ("utf-16", "utf-32"):  # Python would write the byte order of this machine
        mark = next(each for each, _ in _MARKS if original.startswith(each))
        encoding += "-le" if mark.startswith(codecs.BOM_UTF16_LE) else "-be"
    with suppress(UnicodeError, DecodingError):
        data = mark + text.encode(encoding)
        if decode(data).text == text:
            return data
    return text.encode()


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark shows itself by the zero half of each ASCII character.
    head = data[:4096]
    even = head[0::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > len(head) // 8 and min(even, odd) <= max(even, odd) // 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_unmarked(data: bytes) -> Decoded:
    try:
        return Decoded(data.decode("utf-8"), "utf-8")
    except UnicodeDecodeError:
        return Decoded(data.decode("cp1252"), "cp1252", guessed=True)
