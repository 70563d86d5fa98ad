"""Tokens to the syntax tree, by the LALR grammar in grammar.lark."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from importlib import resources
from typing import Any

from lark import Lark, Transformer, UnexpectedToken
from lark.lexer import Lexer

from fairmend.dsl.syntax import tree as syntax
from fairmend.dsl.syntax.errors import BLOCK_WORDS, STATEMENT_WORDS, explain
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Block, Statement, Token

_KEPT = ("network", "demands", "disruption", "crews", "horizon", "seed", "connected", "capacity", "crs")
_DROPPED = ("include", "depends", "on", "objective", "at", "node", "link", "to")
_KEYWORDS = {word: word.upper() for word in _KEPT} | {word: f"_{word.upper()}" for word in _DROPPED}

Children = list[Any]


class _Builder(Transformer[Any, Any]):
    """Makes the record for each rule as the parser reduces it."""

    def sequence(self, children: Children) -> tuple[Any, ...]:
        return tuple(children)

    def block(self, children: Children) -> Block:
        return Block(children[0], children[1], [])

    def crews_block(self, children: Children) -> Block:
        return Block(children[0], None, [])

    def one_crew(self, children: Children) -> Block:
        return Block(children[0], None, [syntax.CrewItem(None, syntax.Option(*children))])

    def crew(self, children: Children) -> syntax.CrewItem:
        return syntax.CrewItem(children[0], syntax.Option(*children))

    def include(self, children: Children) -> syntax.Include:
        return syntax.Include(*children)

    def depends(self, children: Children) -> syntax.Depends:
        return syntax.Depends(*children)

    def objective(self, children: Children) -> syntax.ObjectiveWords:
        return syntax.ObjectiveWords(tuple(children))

    def node(self, children: Children) -> syntax.NodeItem:
        return syntax.NodeItem(*children)

    def named_connection(self, children: Children) -> syntax.Connection:
        return syntax.Connection(*children)

    def connection(self, children: Children) -> syntax.Connection:
        return syntax.Connection(None, *children)

    def damage(self, children: Children) -> syntax.DamageItem:
        return syntax.DamageItem(*children)

    def call(self, children: Children) -> syntax.Call:
        function, arguments, right, options = children
        return syntax.Call(function, arguments, options, function.through(right))

    def labelled_argument(self, children: Children) -> syntax.Argument:
        return syntax.Argument(*children)

    def argument(self, children: Children) -> syntax.Argument:
        return syntax.Argument(None, *children)

    def option(self, children: Children) -> syntax.Option:
        return syntax.Option(*children)

    def measure(self, children: Children) -> syntax.Measure:
        return syntax.Measure(*children)

    def range(self, children: Children) -> syntax.Range:
        return syntax.Range(*children)

    def ends(self, children: Children) -> syntax.Ends:
        return syntax.Ends(*children)

    def qualified(self, children: Children) -> syntax.Qualified:
        return syntax.Qualified(*children)


class _FedTokens(Lexer):
    """Tells Lark to build no lexer of its own: tokens are fed to the parser one by one."""

    def __init__(self, _configuration: object) -> None:
        pass

    def lex(self, *_state: Any) -> Iterator[Any]:
        return iter(())


@cache
def _lark() -> Lark:
    grammar = resources.files("fairmend.dsl.syntax").joinpath("grammar.lark").read_text(encoding="utf-8")
    starts = ["statement", *(f"{word}_item" for word in BLOCK_WORDS)]
    return Lark(grammar, parser="lalr", lexer=_FedTokens, start=starts, transformer=_Builder())


def parse_statements(statements: Iterable[list[Token]], problems: Problems) -> list[Statement]:
    """The tree of one file, without the statements that cannot be read."""
    file = _File(problems)
    for tokens in statements:
        file.take(tokens)
    file.end_block()
    return file.statements


class _File:
    """Sorts statements into their blocks, and finds its feet again after an error."""

    def __init__(self, problems: Problems) -> None:
        self.statements: list[Statement] = []
        self._problems = problems
        self._block: Block | None = None
        self._lost = False  # in a block whose first line could not be read

    def take(self, tokens: list[Token]) -> None:
        first = tokens[0]
        if first.type == "CLOSE":
            self._close(first)
        elif self._block is not None and not (tokens[-1].type == "_OPEN" and first.word in BLOCK_WORDS):
            self._take_item(tokens, self._block)
        elif self._lost and first.word not in STATEMENT_WORDS:
            self._problems.skipped_unknown()
        else:
            self.end_block()
            self._take_statement(tokens)

    def end_block(self) -> None:
        """End a block that should have been closed by now."""
        if self._block is not None:
            keyword = self._block.keyword
            message = f"this `{keyword.text.lower()}` block is never closed"
            self._problems.error("unclosed-block", message, keyword.span, "add `}` after its last item")
        self._block, self._lost = None, False

    def _close(self, brace: Token) -> None:
        if self._block is None and not self._lost:
            self._problems.error("syntax", "this `}` closes no block", brace.span, "remove it")
        self._block, self._lost = None, False

    def _take_item(self, tokens: list[Token], block: Block) -> None:
        item = self._parse(tokens, f"{block.keyword.text.lower()}_item")
        if item is not None:
            block.items.append(item)

    def _take_statement(self, tokens: list[Token]) -> None:
        statement = self._parse(tokens, "statement")
        opens = tokens[-1].type == "_OPEN"
        if statement is None:
            self._lost = opens or tokens[0].word in BLOCK_WORDS
            return
        self.statements.append(statement)
        if opens:
            self._block = statement

    def _parse(self, tokens: list[Token], start: str) -> Any:
        parser: Any = _lark().parse_interactive(start=start)
        last = tokens[-1]
        taken = 0
        try:
            for token in tokens:
                keyword = _KEYWORDS.get(token.text.lower())
                if keyword and keyword in parser.choices() and token.word:
                    token = Token(keyword, *token[1:])
                parser.feed_token(token)
                taken += 1
            return parser.feed_token(Token("$END", "", last.source, last.end, last.end))
        except UnexpectedToken:
            self._problems.add(explain(tokens, taken, start, parser.choices().keys()))
            self._skip(tokens)
            return None

    def _skip(self, tokens: list[Token]) -> None:
        is_call = len(tokens) > 1 and tokens[1].type == "_LEFT"
        if is_call or tokens[0].word == "include":
            self._problems.skipped_unknown()
        self._problems.skipped(tokens)
