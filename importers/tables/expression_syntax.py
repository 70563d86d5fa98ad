"""The syntax of filters and formulas, which is close to that of SQL and of QGIS."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NoReturn

from fairmend.importers.log import SourceError, shown

MAX_DEPTH = 100

_TOKEN = re.compile(
    r"""\s*(?:
    (?P<date>\d{4}[-/]\d\d[-/]\d\d|\d\d?[-/]\d\d?[-/](?:19|20)\d\d)(?![\w.])
    |(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?!\w))
    |'(?P<text>(?:[^']|'')*)'
    |"(?P<quoted>(?:[^"]|"")*)"
    |`(?P<field>[^`]*)`
    |(?P<word>[@$]?\w[\w:]*)
    |(?P<sign><=|>=|<>|!=|==|\*\*|[-+*/^<>=(),])
    |(?P<stray>\S))""",
    re.VERBOSE,
)
_SPELLINGS = {"==": "=", "<>": "!=", "**": "^", "ilike": "like"}
_KEYWORDS = frozenset({"and", "or", "not", "in", "is", "null", "like", "between", "true", "false"})
COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")
_POWER = {"or": 1, "and": 2, "+": 5, "-": 5, "*": 6, "/": 6, "^": 8} | dict.fromkeys(
    (*COMPARISONS, "in", "is", "like", "between", "not"), 4
)


@dataclass(frozen=True, slots=True)
class Term:
    """An operator or a call with its operands, or a leaf (number, text, field, quoted) with its text."""

    op: str
    operands: tuple[Term, ...] = ()
    text: str = ""


def parse(text: str, option: str) -> Term:
    parser = _Parser(text, option)
    term = parser.term(0, 0)
    parser.expect("end")
    return term


class _Parser:
    """Precedence climbing."""

    def __init__(self, text: str, option: str) -> None:
        self.text = text
        self.option = option
        self.tokens = [*map(_token, _TOKEN.finditer(text.rstrip())), ("end", "")]
        self.at = 0

    def term(self, floor: int, depth: int) -> Term:
        left = self._operand(depth + 1)
        while _POWER.get(self._next(), 0) > floor:
            depth += 1
            left = self._operation(left, depth)
        return left

    def expect(self, kind: str) -> None:
        if not self._accept(kind):
            self._fail("an operator" if kind == "end" else shown(kind))

    def _operand(self, depth: int) -> Term:
        if depth > MAX_DEPTH:
            raise SourceError(
                f"{self.option} is too long or too deeply nested; for many values use `in (...)`"
            )
        kind, text = self.tokens[self.at]
        if kind == "date":  # as arithmetic it would have a value, and the wrong one
            raise SourceError(f"{self.option} {shown(self.text)}: a date goes in quotes, as in '{text}'")
        if kind not in ("number", "text", "quoted", "field", "word", "true", "false", "(", "-", "not"):
            self._fail("a number, a field or 'text'")
        self.at += 1
        if kind == "(":
            inner = self.term(0, depth)
            self.expect(")")
            return inner
        if kind in ("-", "not"):
            return Term("negative" if kind == "-" else "not", (self.term(7 if kind == "-" else 3, depth),))
        if kind == "word" and self._next() == "(":
            return Term("call", self._list(depth), text.lower())
        return Term("field" if kind == "word" else kind, text=text)

    def _operation(self, left: Term, depth: int) -> Term:
        op = self._next()
        self.at += 1
        if op == "not":
            if self._next() not in ("in", "like", "between"):
                self._fail("`in`, `like` or `between`")
            return Term("not", (self._operation(left, depth),))
        if op == "is":
            negated = self._accept("not")
            self.expect("null")
            return Term("not", (Term("null", (left,)),)) if negated else Term("null", (left,))
        if op == "in":
            return Term("in", (left, *self._list(depth)))
        right = self.term(_POWER[op] - (op == "^"), depth)
        if op == "between":
            self.expect("and")
            return Term("and", (Term(">=", (left, right)), Term("<=", (left, self.term(4, depth)))))
        return Term(op, (left, right))

    def _list(self, depth: int) -> tuple[Term, ...]:
        self.expect("(")
        items = [self.term(0, depth)]
        while self._accept(","):
            items.append(self.term(0, depth))
        self.expect(")")
        return tuple(items)

    def _next(self) -> str:
        return self.tokens[self.at][0]

    def _accept(self, kind: str) -> bool:
        found = self._next() == kind
        self.at += found
        return found

    def _fail(self, wanted: str) -> NoReturn:
        kind, text = self.tokens[self.at]
        raise SourceError(
            f"{self.option} {shown(self.text)}: expected {wanted} but found "
            f"{'the end' if kind == 'end' else shown(text)}; text goes in 'single quotes', "
            'and a field whose name has spaces in "double quotes"'
        )


def _token(match: re.Match[str]) -> tuple[str, str]:
    kind = str(match.lastgroup)
    text = match[kind]
    if kind in ("text", "quoted"):
        quote = "'" if kind == "text" else '"'
        return kind, text.replace(quote * 2, quote)
    usual = _SPELLINGS.get(text.lower(), text.lower())
    return (usual if kind == "sign" or (kind == "word" and usual in _KEYWORDS) else kind), text
