"""Text to tokens, a statement at a time. What is no token gets the type BAD, for the parser to report."""

import json
import re
from collections.abc import Iterator

from fairmend.dsl.diagnostics import too_large
from fairmend.dsl.ir import Point, Source, Span
from fairmend.dsl.limits import MAX_NAME
from fairmend.dsl.names import bare_length, key
from fairmend.dsl.numerals import NUMBER
from fairmend.dsl.syntax.tree import Token

# Editors also leave zero-width spaces, byte-order marks of joined files and DOS's end-of-file mark.
_SPACE = r"(?:[^\S\r\n]|[\u200b\ufeff\x1a])*+"
_POINT = rf"\({_SPACE}{NUMBER}{_SPACE},{_SPACE}{NUMBER}{_SPACE}\)"
_CLOCK = r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,6})?)?(?![0-9])"
_DATE = r"[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}(?![0-9])"
_PLAIN_TERMINALS = {
    "NAME": r"[A-Za-z_][A-Za-z0-9_]*+(?![^\x00-\x7f\s\u200b\ufeff])",
    "END": r"(?=[\r\n;\#]|\Z)(?:[\s;]++|\#[^\r\n]*+)*+",  # with the comments and empty lines that follow
    "ARROW": r"->|--(?![->])|<->",
    "MOMENT": rf"{_DATE}(?:(?:[Tt]|[^\S\r\n]++){_CLOCK})?",
    "CLOCK": _CLOCK,
    "NUMBER": NUMBER,
    "QUOTED": r'"(?:[^"\\\r\n]++|\\[^\r\n])*+"',
    "_COLON": ":",
    "_COMMA": ",",
    "_DOT": r"\.",
    "_EQUALS": r"=(?![=<>])",
    "PERCENT": "%",
    "_LEFT": r"\(",
    "RIGHT": r"\)",
    "_OPEN": r"\{",
    "CLOSE": r"\}",
    "WORD": r"(?:[A-Za-z0-9_]|[^\x00-\x7f\s\u200b\ufeff])++",
    "BAD": r'"[^\r\n]*+|[-<>=]++|.',
}


def _scanner(terminals: dict[str, str]) -> re.Pattern[str]:
    return re.compile(_SPACE + "(?:" + "|".join(f"(?P<{t}>{p})" for t, p in terminals.items()) + ")")


# A link's whole shape is one token: shapes are most of an imported file, and the parser is the slow part.
_TOKEN = _scanner({"POINTS": rf"{_POINT}(?:{_SPACE},{_SPACE}{_POINT})*+", **_PLAIN_TERMINALS})
_PLAIN_TOKEN = _scanner(_PLAIN_TERMINALS)
_NUMBERS = re.compile(NUMBER)
_SURROGATE = re.compile(r"[\ud800-\udfff]")


def statements(source: Source, most_tokens: int) -> Iterator[list[Token]]:
    """The tokens of each statement. `{` ends its statement, even from a later line, and `}` stands alone."""
    tokens: list[Token] = []
    ended = False
    for token in _tokens(source):
        kind = token.type
        if kind == "END":
            ended = True
            continue
        if tokens and (kind == "CLOSE" or (ended and kind != "_OPEN")):
            yield tokens
            tokens = []
        ended = False
        if kind == "POINTS" and len(tokens) == 1:
            tokens.extend(_as_arguments(token))
        else:
            tokens.append(token)
        if kind in ("_OPEN", "CLOSE"):
            yield tokens
            tokens = []
        elif len(tokens) > most_tokens:
            message = f"a statement may have at most {most_tokens:,} words, numbers and signs"
            raise too_large(message, tokens[0].span)
    if tokens:
        yield tokens


def points(token: Token) -> tuple[Point, ...]:
    """The coordinates in a POINTS token."""
    numbers = map(float, _NUMBERS.findall(token.source.text, token.start, token.end))
    return tuple(zip(numbers, numbers, strict=True))


def _tokens(source: Source) -> Iterator[Token]:
    for match in _TOKEN.finditer(source.text):
        kind = match.lastgroup or "BAD"
        start, end = match.span(kind)
        if end - start > MAX_NAME and kind not in ("POINTS", "END", "BAD"):
            message = f"a name or a number may have at most {MAX_NAME:,} characters"
            raise too_large(message, Span(source, start, end))
        if kind == "QUOTED":
            yield _quoted(match[kind], source, start, end)
        elif kind == "WORD":
            yield _word(match[kind], source, start, end)
        else:
            yield Token(kind, "" if kind in ("POINTS", "END") else match[kind], source, start, end)


def _quoted(text: str, source: Source, start: int, end: int) -> Token:
    try:
        name = json.loads(text, strict=False) if "\\" in text else text[1:-1]
    except ValueError:
        return Token("BAD", text, source, start, end)
    if not name.isascii() and _SURROGATE.search(name):
        return Token("BAD", text, source, start, end)
    return Token("NAME", name, source, start, end)


def _word(text: str, source: Source, start: int, end: int) -> Token:
    """A run of characters beyond ASCII: a bare name, or else its first character that no name may hold."""
    length = bare_length(text)
    if length == len(text):
        return Token("NAME", key(text), source, start, end)
    return Token("BAD", text[length], source, start + length, start + length + 1)


def _as_arguments(token: Token) -> Iterator[Token]:
    """The parts of what looked like a point, as in `grid(3, 4)`."""
    for match in _PLAIN_TOKEN.finditer(token.source.text, token.start, token.end):
        kind = match.lastgroup or "BAD"
        if kind != "END":
            yield Token(kind, match[kind], token.source, *match.span(kind))
        if kind == "RIGHT":
            break
    if match.end() < token.end:
        yield Token("_COMMA", ",", token.source, match.end(), token.end)
