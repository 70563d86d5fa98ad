"""Tokens to the syntax tree, by the LALR grammar in grammar.lark."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from importlib import resources
from typing import Any

from lark import Lark, Transformer, UnexpectedToken
from lark.lexer import Lexer

from fairmend.dsl.hints import hint_to, insertion, removal
from fairmend.dsl.spans import line_end
from fairmend.dsl.syntax import tree
from fairmend.dsl.syntax.errors import explain
from fairmend.dsl.syntax.keywords import BLOCK_WORDS, STATEMENT_WORDS, TERMINALS
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Block, Statement, Token

Children = list[Any]


class _Builder(Transformer[Any, Any]):
    """Makes the record for each rule as the parser reduces it."""

    def sequence(self, children: Children) -> tuple[Any, ...]:
        return tuple(children)

    def block(self, children: Children) -> Block:
        return Block(children[0], children[1], [])

    def nameless_block(self, children: Children) -> Block:
        return Block(children[0], None, [])

    def one_crew(self, children: Children) -> Block:
        keyword, size, options = children
        return Block(keyword, None, [tree.CrewItem(None, tree.Option(keyword, size), options)])

    def crew(self, children: Children) -> tree.CrewItem:
        name, size, options = children
        return tree.CrewItem(name, tree.Option(name, size), options)

    def include(self, children: Children) -> tree.Include:
        return tree.Include(*children)

    def let(self, children: Children) -> tree.Let:
        return tree.Let(*children)

    def depends(self, children: Children) -> tree.Depends:
        return tree.Depends(*children)

    def setting(self, children: Children) -> tree.Option:
        keyword, values = children
        return tree.Option(keyword._replace(type="NAME"), values)  # a word again, like any option's

    def phrase(self, children: Children) -> tree.Option:
        keyword, *words = children
        return self.setting([keyword, tuple(words)])

    def node(self, children: Children) -> tree.NodeItem:
        return tree.NodeItem(*children)

    def named_connection(self, children: Children) -> tree.Connection:
        return tree.Connection(*children)

    def connection(self, children: Children) -> tree.Connection:
        return tree.Connection(None, *children)

    def damage(self, children: Children) -> tree.DamageItem:
        return tree.DamageItem(*children)

    def call(self, children: Children) -> tree.Call:
        function, arguments, right, options = children
        return tree.Call(function, arguments, options, function.through(right))

    def labelled_argument(self, children: Children) -> tree.Argument:
        return tree.Argument(*children)

    def argument(self, children: Children) -> tree.Argument:
        return tree.Argument(None, *children)

    def option(self, children: Children) -> tree.Option:
        return tree.Option(*children)

    def measure(self, children: Children) -> tree.Measure:
        return tree.Measure(*children)

    def range(self, children: Children) -> tree.Range:
        return tree.Range(*children)

    def coordinates(self, children: Children) -> tree.Coordinates:
        x, y, _ = children
        return tree.Coordinates(x, y)

    def ends(self, children: Children) -> tree.Ends:
        return tree.Ends(*children)

    def qualified(self, children: Children) -> tree.Qualified:
        return tree.Qualified(*children)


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


def parse_alone(tokens: list[Token], start: str) -> tuple[Statement | tree.Item, list[Token]] | None:
    """One statement by one rule, and its tokens with the keywords told from names. None if it is wrong."""
    fed: list[Token] = []
    try:
        return _feed(_lark().parse_interactive(start=start), tokens, fed), fed
    except UnexpectedToken:
        return None


def _feed(parser: Any, tokens: list[Token], fed: list[Token]) -> Any:
    """The tree of one statement. Each token is added to `fed` once the parser has taken it."""
    for token in tokens:
        keyword = TERMINALS.get(token.text.lower()) if token.type == "NAME" else None
        if keyword and keyword in parser.choices() and token.word:
            token = Token(keyword, *token[1:])
        parser.feed_token(token)
        fed.append(token)
    last = tokens[-1]
    return parser.feed_token(Token("$END", "", last.source, last.end, last.end))


class _File:
    """Sorts statements into their blocks, and finds its feet again after an error."""

    def __init__(self, problems: Problems) -> None:
        self.statements: list[Statement] = []
        self._problems = problems
        self._block: Block | None = None
        self._end = 0  # of the last statement or item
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
        self._end = tokens[-1].end

    def end_block(self) -> None:
        """End a block that should have been closed by now."""
        if self._block is not None:
            keyword = self._block.keyword
            message = f"this `{keyword.text.lower()}` block is never closed"
            brace = insertion(keyword.source, line_end(keyword.source.text, self._end), "\n}")
            hint = hint_to("add `}` after its last item", brace)
            self._problems.error("unclosed-block", message, keyword.span, hint)
        self._leave_block()

    def _close(self, brace: Token) -> None:
        if self._block is None and not self._lost:
            hint = hint_to("remove it", removal(brace.span))
            self._problems.error("syntax", "this `}` closes no block", brace.span, hint)
        self._end = brace.end
        self._leave_block()

    def _leave_block(self) -> None:
        if self._block is not None:
            self.statements[-1] = self._block._replace(end=self._end)
        self._block = None
        self._lost = False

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
        if isinstance(statement, Block):
            statement = statement._replace(end=tokens[-1].end)
        self.statements.append(statement)
        if opens:
            self._block = statement

    def _parse(self, tokens: list[Token], start: str) -> Any:
        parser: Any = _lark().parse_interactive(start=start)
        fed: list[Token] = []
        try:
            return _feed(parser, tokens, fed)
        except UnexpectedToken:
            self._problems.add(explain(tokens, len(fed), start, parser.choices().keys()))
            self._skip(tokens)
            return None

    def _skip(self, tokens: list[Token]) -> None:
        is_call = len(tokens) > 1 and tokens[1].type == "_LEFT"
        if is_call or tokens[0].word == "include":
            self._problems.skipped_unknown()
        self._problems.skipped(tokens)
