"""Tokens to the syntax tree, by the LALR grammar in grammar.lark."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from functools import cache
from importlib import resources
from typing import Any

from lark import Lark, Transformer, UnexpectedToken
from lark.lexer import Lexer

from fairmend.dsl import fields
from fairmend.dsl.hints import hint_to, insertion, removal
from fairmend.dsl.spans import line_end
from fairmend.dsl.syntax import tree
from fairmend.dsl.syntax.errors import explain
from fairmend.dsl.syntax.keywords import BLOCK_WORDS, LOCAL_WORDS, STATEMENT_WORDS, TERMINALS, VALUE_WORDS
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

    def fragility(self, children: Children) -> Block:
        keyword, name, options = children
        return Block(keyword, name, [], options=options)

    def state(self, children: Children) -> tree.StateItem:
        name, curve, options = children
        return tree.StateItem(name, (curve, *options) if curve else options)

    def curve(self, children: Children) -> tree.Option:
        return self.phrase(children)

    def curve_point(self, children: Children) -> tree.CurvePoint:
        return tree.CurvePoint(*children)

    def percent(self, children: Children) -> tree.Scalar:
        number: Token = children[0]
        return tree.Measure(*children) if children[1] else number

    def one_of(self, children: Children) -> tree.OneOf:
        keyword, *alternatives = children
        return tree.OneOf(keyword, tuple(alternatives))

    def take(self, children: Children) -> tree.Take:
        return tree.Take(*children)

    def change(self, children: Children) -> tree.ChoiceItem:
        name, verb, target, options = children
        return tree.ChoiceItem(name, target, tree.Option(verb, ()), options)

    def addition(self, children: Children) -> tree.ChoiceItem:
        name, verb, target, amount, options = children
        return tree.ChoiceItem(name, target, tree.Option(verb, (amount,) if amount else ()), options)

    def choice_option(self, children: Children) -> tree.Option:
        word, value = children
        return tree.Option(word, (value,))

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

    def isolation(self, children: Children) -> tree.DamageItem:
        targets, options = children
        return tree.DamageItem(targets, options, isolation=True)

    def serves(self, children: Children) -> tree.ServesItem:
        name, demand, amount, options = children
        return tree.ServesItem(name, demand, tree.Option(name, (amount,)), options)

    def stock(self, children: Children) -> tree.StockItem:
        name, size = children
        return tree.StockItem(name, tree.Option(name, size))

    def call(self, children: Children) -> tree.Call:
        function, arguments, right, options = children
        return tree.Call(function, arguments, options, function.through(right))

    def labelled_argument(self, children: Children) -> tree.Argument:
        return tree.Argument(*children)

    def argument(self, children: Children) -> tree.Argument:
        return tree.Argument(None, *children)

    def option(self, children: Children) -> tree.Option:
        return tree.Option(*children)

    def own_option(self, children: Children) -> tree.Option:
        return self.setting(children)

    def flag(self, children: Children) -> tree.Option:
        return self.setting([*children, ()])

    def use(self, children: Children) -> tree.Amount:
        return tree.Amount(*children)

    def amount(self, children: Children) -> Token:
        number: Token = children[0]
        return number if number.type == "NUMBER" else number._replace(type="NAME")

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
        return _feed(_lark().parse_interactive(start=start), start, tokens, fed), fed
    except UnexpectedToken:
        return None


def _feed(parser: Any, start: str, tokens: list[Token], fed: list[Token]) -> Any:
    """The tree of one statement. Each token is added to `fed` once the parser has taken it."""
    for token in tokens:
        if token.type == "NAME" and (terminal := _terminal(token, parser.choices(), start, tokens)):
            token = Token(terminal, *token[1:])
        parser.feed_token(token)
        fed.append(token)
    last = tokens[-1]
    return parser.feed_token(Token("$END", "", last.source, last.end, last.end))


def _terminal(name: Token, choices: Container[str], start: str, statement: list[Token]) -> str | None:
    """What a name is at this point of the statement, if it is more than a name."""
    keyword = TERMINALS.get(name.text.lower())
    if keyword and keyword in choices and name.word:
        return keyword if keyword != "_ISOLATE" or _is_an_isolation(statement) else None
    if "NAMED_NUMBER" not in choices or name.word in VALUE_WORDS or name.word in LOCAL_WORDS.get(start, ()):
        return None
    return "NAMED_NUMBER"


def _is_an_isolation(line: list[Token]) -> bool:
    """In `isolate start 1` the first word is an element, and in `isolate start start 1` the second."""
    rest = line[1:]
    if not rest or rest[0].type in ("_DOT", "_COMMA", "ARROW"):
        return False
    return rest[0].word not in fields.PROGRESS.fields or parse_alone(rest, "progress_item") is not None


def parse_or_report(tokens: list[Token], start: str, problems: Problems) -> Any:
    """One statement by one rule, or None after reporting why it is wrong."""
    parser: Any = _lark().parse_interactive(start=start)
    fed: list[Token] = []
    try:
        return _feed(parser, start, tokens, fed)
    except UnexpectedToken:
        problems.add(explain(tokens, len(fed), start, parser.choices().keys()))
    is_call = len(tokens) > 1 and tokens[1].type == "_LEFT"
    if is_call or tokens[0].word == "include":
        problems.skipped_unknown()
    problems.skipped(tokens)
    return None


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
        item = parse_or_report(tokens, f"{block.keyword.text.lower()}_item", self._problems)
        if item is not None:
            block.items.append(item)

    def _take_statement(self, tokens: list[Token]) -> None:
        statement = parse_or_report(tokens, "statement", self._problems)
        opens = tokens[-1].type == "_OPEN"
        if statement is None:
            self._lost = opens or tokens[0].word in BLOCK_WORDS
            return
        if isinstance(statement, Block):
            statement = statement._replace(end=tokens[-1].end)
        self.statements.append(statement)
        if opens:
            self._block = statement
