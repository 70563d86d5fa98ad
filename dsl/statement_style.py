"""One statement in the formatter's style: the spaces between its tokens, and its keywords in lower case."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from fairmend.dsl.syntax import tree
from fairmend.dsl.syntax.keywords import LOCAL_WORDS, TERMINALS, VALUE_WORDS
from fairmend.dsl.syntax.parser import parse_alone
from fairmend.dsl.syntax.tree import Token
from fairmend.dsl.units import SIZES

_OPTION_WORDS = VALUE_WORDS.union(*LOCAL_WORDS.values())
_WORDS = frozenset({*TERMINALS, *_OPTION_WORDS, "any", "unlimited", "pressure"})
_LIMITS = ("capacity", "supply", "amount", "budget")
_NO_SPACE_BEFORE = ("_COMMA", "_COLON", "_DOT", "PERCENT", "RIGHT")
_NO_SPACE_AFTER = ("_DOT", "_LEFT")
_BLANKS = re.compile(r"[^!-~]+")  # in a point or a moment, all else is a space of some kind


class _Form(NamedTuple):
    """How to write all statements of one shape."""

    template: str  # with a `{}` for each token
    keywords: tuple[int, ...]
    compounds: tuple[int, ...]  # the tokens with spaces inside them


class Styler:
    """Parses only the first statement of each shape, since a large file has few shapes."""

    def __init__(self) -> None:
        self._forms: dict[tuple[str, ...], _Form | None] = {}

    def styled(self, tokens: list[Token], rule: str) -> str | None:
        """The statement's text, or None if this rule of the grammar does not allow it."""
        text = tokens[0].source.text
        parts = [text[token.start : token.end] for token in tokens]
        words = map(str.lower, parts)
        shape = (rule, *[word if word in _WORDS else t.type for word, t in zip(words, tokens, strict=True)])
        if shape not in self._forms:
            self._forms[shape] = _form(tokens, rule)
        form = self._forms[shape]
        if form is None:
            return None
        for index in form.keywords:
            if parts[index].isascii() and parts[index][0] != '"':
                parts[index] = parts[index].lower()
        for index in form.compounds:
            parts[index] = _respaced(parts[index])
        return form.template.format(*parts)


def _form(tokens: list[Token], rule: str) -> _Form | None:
    parsed = parse_alone(tokens, rule)
    if parsed is None:
        return None
    statement, fed = parsed
    starts = {token.start for token in _words_in(statement, rule)}
    taken = zip(tokens, fed, strict=True)
    starts |= {token.start for token, read in taken if read.type not in (token.type, "NAMED_NUMBER")}
    return _Form(
        "".join(_template(tokens, is_call=isinstance(statement, tree.Call))),
        tuple(index for index, token in enumerate(tokens) if token.start in starts),
        tuple(index for index, token in enumerate(tokens) if token.type in ("POINTS", "MOMENT")),
    )


def _template(tokens: list[Token], *, is_call: bool) -> Iterator[str]:
    yield "{}"
    for index in range(1, len(tokens)):
        is_tight = tokens[index].type in _NO_SPACE_BEFORE or tokens[index - 1].type in _NO_SPACE_AFTER
        yield "{}" if is_tight or (is_call and index == 1) else " {}"


def _respaced(compound: str) -> str:
    if compound[0] == "(":
        return _BLANKS.sub("", compound).replace(",", ", ")
    return _BLANKS.sub(" ", compound)


def _words_in(statement: object, rule: str) -> Iterator[Token]:
    """The words that the grammar takes as names, but that mean the same in any case."""
    if isinstance(statement, tree.Option):
        yield from _words_of_option(statement, is_setting=True)
    elif isinstance(statement, tree.Let):
        yield from _unit(statement.value)
        yield from _word(statement.value, "unlimited")
    elif isinstance(statement, tree.Block):
        for item in statement.items:
            yield from _words_in(item, rule)
    elif isinstance(statement, tree.Call):
        yield statement.function
        for label, value in statement.arguments:
            yield from [label] if label else []
            yield from _unit(value)
    elif isinstance(statement, tree.StockItem):
        yield from _word(statement.size.values[0], "unlimited")
    elif isinstance(statement, tree.Connection) and rule == "demands_item":
        yield from _word(statement.tail, "any")
    for option in getattr(statement, "options", ()):
        yield from _words_of_option(option)


def _words_of_option(option: tree.Option, *, is_setting: bool = False) -> Iterator[Token]:
    word = option.word.word
    if word in _OPTION_WORDS:
        yield option.word
    if word in _LIMITS:
        yield from _word(option.values[0], "unlimited")
    elif word == "days":
        ends = (
            end for value in option.values for end in (value if isinstance(value, tree.Range) else [value])
        )
        yield from (end for end in ends if isinstance(end, Token))
    elif word == "objective" and is_setting:
        yield from (value for value in option.values if isinstance(value, Token))
    elif word == "model" and is_setting:
        yield from (value for value in option.values[:1] if isinstance(value, Token))
        yield from (token for value in option.values[2:3] for token in _word(value, "pressure"))


def _word(value: tree.Value, word: str) -> list[Token]:
    return [value] if isinstance(value, Token) and value.word == word else []


def _unit(value: tree.Value) -> list[Token]:
    return [value.unit] if isinstance(value, tree.Measure) and value.unit.word in SIZES else []
