"""A scenario's text in one style. It works on tokens and what lies between them, so nothing is respelt."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.ir import Source
from fairmend.dsl.limits import DEFAULT_LIMITS
from fairmend.dsl.statement_style import Styler
from fairmend.dsl.syntax import lexer
from fairmend.dsl.syntax.parser import parse_statements
from fairmend.dsl.syntax.problems import Problems

_INDENT = "  "
_BEFORE_COMMENT = "   "
_WIDEST_ALIGNED = 80  # a longer line does not push out the comments of its neighbours
_LINE_END = re.compile(r"\r\n|\r|\n")


class _Piece(NamedTuple):
    """A statement, an item or a `}`, in the style."""

    gap: str  # what came before it, as written: spaces, `;`, line ends and comments
    code: str
    step: int  # 1 if it opens a block, and -1 if it closes one


@dataclass(slots=True)
class _Line:
    code: str  # with its indentation
    comment: str = ""
    opens: bool = False


def format_text(text: str, name: str = "<text>") -> str:
    """The text in the style, with the line end that it uses first. `name` is for a syntax error's place.

    Only syntax is checked: no include is read, and no name is looked up.
    """
    first_end = _LINE_END.search(text)
    line_end = first_end[0] if first_end else "\n"
    lines = _lines(_with_short_blocks_joined(_pieces(Source(name, text))))
    return "".join(line + line_end for line in _aligned(lines))


def _pieces(source: Source) -> Iterator[_Piece]:
    """The last has no code, and holds what follows the last statement."""
    text = source.text
    styler = Styler()
    rule = "statement"
    end = 0
    carried = ""
    for tokens in lexer.statements(source, DEFAULT_LIMITS.statement_tokens):
        gap = _after(carried, text[end : tokens[0].start])
        end = tokens[-1].end
        carried = ""
        if tokens[0].type == "CLOSE" and rule != "statement":
            rule = "statement"
            yield _Piece(gap, "}", -1)
            continue
        code = styler.styled(tokens, rule)
        if code is None:
            raise _syntax_error(source)
        opens = tokens[-1].type == "_OPEN"
        if opens:
            rule = f"{tokens[0].word}_item"
            carried = text[tokens[-2].end : tokens[-1].start]
        yield _Piece(gap, code, int(opens))
    if rule != "statement":
        raise _syntax_error(source)
    yield _Piece(text[end:], "", 0)


def _after(carried: str, gap: str) -> str:
    """A `{` moves up to its heading, and so any comments that stood before it come after it."""
    return f"{carried.rstrip()}\n{gap.lstrip()}" if "#" in carried else gap


def _syntax_error(source: Source) -> ScenarioError:
    problems = Problems(DEFAULT_LIMITS.errors)
    parse_statements(lexer.statements(source, DEFAULT_LIMITS.statement_tokens), problems)
    return ScenarioError(problems.errors)


def _with_short_blocks_joined(pieces: Iterable[_Piece]) -> Iterator[_Piece]:
    """A block that was written on one line becomes one piece."""
    held: list[_Piece] = []  # a block so far, while it is all on one line
    for piece in pieces:
        if held and _LINE_END.search(piece.gap):
            yield from held
            held = []
        if held and piece.step < 0:
            heading, *items = held
            inside = f" {'; '.join(item.code for item in items)} " if items else ""
            yield _Piece(heading.gap, f"{heading.code}{inside}}}", 0)
            held = []
        elif held or piece.step > 0:
            held.append(piece)
        else:
            yield piece


def _lines(pieces: Iterable[_Piece]) -> list[_Line]:
    lines: list[_Line] = []
    indent = ""
    shared: list[str] = []  # the statements on the last line, while it may take more
    for gap, code, step in pieces:
        rest_of_line, *between = _LINE_END.split(gap)
        has_brace = code.endswith(("{", "}"))
        if shared and code and not between and not has_brace:
            shared.append(code)
            continue
        if shared[1:]:
            lines[-1].code = indent + "; ".join(shared)
        if lines:
            lines[-1].comment = _comment_in(rest_of_line)
        else:
            between.insert(0, rest_of_line)
        _add_comments(lines, between[:-1] if code else between, indent)
        if (step < 0 or not code) and lines and _is_blank(lines[-1]):
            lines.pop()
        if code:
            lines.append(_Line(code if has_brace else indent + code, opens=step > 0))
        if step:
            indent = _INDENT if step > 0 else ""
        shared = [] if has_brace else [code]
    return lines


def _add_comments(lines: list[_Line], written: Iterable[str], indent: str) -> None:
    """Lines without code. A run of blank ones becomes one, and none begins a file or a block."""
    for line in written:
        if comment := _comment_in(line):
            lines.append(_Line("", indent + comment))
        elif lines and not lines[-1].opens and not _is_blank(lines[-1]):
            lines.append(_Line(""))


def _comment_in(written: str) -> str:
    _, sign, words = written.partition("#")
    return (sign + words).rstrip()


def _is_blank(line: _Line) -> bool:
    return not (line.code or line.comment)


def _aligned(lines: Iterable[_Line]) -> Iterator[str]:
    """The comments after code on successive lines start in one column."""
    for has_both, group in groupby(lines, key=lambda line: bool(line.code and line.comment)):
        if not has_both:
            yield from (line.code + line.comment for line in group)
            continue
        run = list(group)
        width = max((len(line.code) for line in run if len(line.code) <= _WIDEST_ALIGNED), default=0)
        yield from (line.code.ljust(width) + _BEFORE_COMMENT + line.comment for line in run)
