"""Where the cursor stands in the grammar. It goes by tokens, since a statement being typed has no tree."""

import re
from typing import NamedTuple

from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.ir import Source, Span
from fairmend.dsl.limits import DEFAULT_LIMITS
from fairmend.dsl.spans import line_end, line_start
from fairmend.dsl.syntax import lexer
from fairmend.dsl.syntax.overlay import File
from fairmend.dsl.syntax.tree import Block, CrewItem, Token

_PIECE = re.compile(r'"(?:[^"\\]|\\.?)*+"?|\#.*|[^\s"\#;{}(),.:<>=%-]++|\S')


class Cursor(NamedTuple):
    block: Block | None
    before: list[Token]  # the statement's tokens before the word
    word: Span  # the name or keyword at the cursor, which may be empty
    typed: str  # its part before the cursor

    @property
    def block_word(self) -> str:
        return self.block.keyword.text.lower() if self.block else ""


def cursor_at(file: File, offset: int) -> Cursor | None:
    """None in a comment."""
    source = file.source
    text = source.text
    start = line_start(text, offset)
    word = Span(source, offset, offset)
    for piece in _PIECE.finditer(text, start, line_end(text, offset)):
        if piece.start() > offset:
            break
        if piece[0][0] == "#" and piece.start() < offset:
            return None
        if piece[0] in ";{}" and piece.end() <= offset:
            start = piece.end()
        elif piece.end() >= offset and piece[0][0] not in "#;{}(),.:<>=%-":
            word = Span(source, *piece.span())
    try:
        statements = lexer.statements(Source("", text[start : word.start]), DEFAULT_LIMITS.statement_tokens)
        before = next(statements, [])
    except ScenarioError:
        return None
    return Cursor(block_at(file, offset), before, word, text[word.start : offset])


def block_at(file: File, offset: int) -> Block | None:
    """The block between whose braces the offset is. One that is not closed goes on to the next."""
    earlier = [each for each in file.statements if isinstance(each, Block) and each.keyword.start < offset]
    if not earlier or _is_one_crew(earlier[-1]):
        return None
    block = earlier[-1]
    text = file.source.text
    opening = text.find("{", (block.name or block.keyword).end)
    is_open = text[block.end - 1] != "}"
    return block if opening < offset and (offset < block.end or is_open) else None


def _is_one_crew(block: Block) -> bool:
    """`crews 2` has no braces."""
    return any(isinstance(item, CrewItem) and item.name is None for item in block.items[:1])
