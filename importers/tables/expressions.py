"""Filters and formulas over a table's fields. They are interpreted here, and can never run code."""

from __future__ import annotations

import fnmatch
import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

from fairmend.dsl.names import key
from fairmend.importers.log import SourceError, shown
from fairmend.importers.tables.expression_syntax import COMPARISONS, Term, parse
from fairmend.importers.tables.table import Table, as_text, is_blank

Numbers = list[float | None]

YES = frozenset({"yes", "y", "true", "t", "1"})
NO = frozenset({"no", "n", "false", "f", "0"})

_ARITHMETIC: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "negative": operator.neg,
}
_ONE_NUMBER: dict[str, Callable[..., float]] = {
    "abs": abs,
    "sqrt": math.sqrt,
    "ceil": math.ceil,
    "floor": math.floor,
    "round": lambda x: math.floor(x + 0.5),
}
_ORDER: dict[str, Callable[[Any, Any], bool]] = dict(
    zip(
        COMPARISONS,
        (operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge),
        strict=True,
    )
)
_CONDITIONS = frozenset({*COMPARISONS, "and", "or", "not", "in", "null", "like", "true", "false"})
_FUNCTIONS = "abs(x), ceil(x), floor(x), round(x), sqrt(x), number(field), if(condition, x, y), " + (
    "coalesce(x, y, ...), min(x, y, ...) and max(x, y, ...)"
)


def numbers(expression: str, table: Table, option: str) -> Numbers:
    """The value in each row. It is None where a field that it needs is blank."""
    return _Evaluation(table, option).numbers(_parsed(expression, table, option))


def truths(expression: str, table: Table, option: str) -> list[bool]:
    """Whether a condition holds in each row. A blank equals nothing, and is above and below nothing."""
    return _Evaluation(table, option).truths(_parsed(expression, table, option))


def fields(expression: str, table: Table, option: str) -> set[str]:
    """The columns that an expression reads."""
    found = set()
    pending = [_parsed(expression, table, option)]
    while pending:
        term = pending.pop()
        pending += term.operands
        if term.op in ("field", "quoted") and (column := table.find(term.text)):
            found.add(column)
    return found


def _parsed(expression: str, table: Table, option: str) -> Term:
    """A field's whole name needs no quotes, whatever is in it."""
    names = {column.casefold(): column for column in table.columns if not column.isdigit()}
    whole = expression if expression in names.values() else names.get(expression.strip().casefold())
    return parse(expression, option) if whole is None else Term("field", text=whole)


@dataclass(frozen=True, slots=True)
class _Evaluation:
    table: Table
    option: str

    def numbers(self, term: Term) -> Numbers:
        if term.op == "number":
            return [float(term.text)] * len(self.table)
        if term.op in ("field", "quoted"):
            return self.table.numbers(self._column(term))
        if term.op in _ARITHMETIC:
            return self._apply(_ARITHMETIC[term.op], term.operands)
        if term.op == "call":
            return self._call(term.text, term.operands)
        if term.op == "text":
            self._fail(f"the text {shown(term.text)} stands where a number is needed")
        return [float(truth) for truth in self.truths(term)]

    def truths(self, term: Term) -> list[bool]:
        match term.op, term.operands:
            case (("true" | "false"), _):
                return [term.op == "true"] * len(self.table)
            case "not", (inner,):
                return [not truth for truth in self.truths(inner)]
            case (("and" | "or"), (left, right)):
                both = zip(self.truths(left), self.truths(right), strict=True)
                return list(map(all if term.op == "and" else any, both))
            case "null", (inner,):
                return self._blanks(inner)
            case "in", (left, *choices):
                return list(map(any, zip(*(self._compare("=", left, c) for c in choices), strict=True)))
            case "like", (left, right):
                pairs = zip(self._texts(left), self._texts(self._literal(right)), strict=True)
                return [text is not None and _like(text, pattern or "") for text, pattern in pairs]
            case op, (left, right) if op in _ORDER:
                return self._compare(op, left, right)
        return self._flags(term) if term.op in ("field", "quoted") else list(map(bool, self.numbers(term)))

    def _compare(self, op: str, left: Term, right: Term) -> list[bool]:
        right = self._literal(right)
        kinds = {left.op, right.op}
        read: Callable[[Term], Sequence[object]] = self.numbers
        if kinds & _CONDITIONS:
            read = self.truths
        elif "text" in kinds or (op in ("=", "!=") and kinds <= {"field", "quoted"}):
            read = self._texts
        elif op in ("=", "!="):
            read = self._numbers_if_any  # a name is simply not equal to a number
        pairs = zip(read(left), read(right), strict=True)
        return [op == "!=" if a is None or b is None else _ORDER[op](a, b) for a, b in pairs]

    def _literal(self, term: Term) -> Term:
        """On the right of a comparison, double quotes that name no field hold text."""
        return (
            Term("text", text=term.text) if term.op == "quoted" and not self.table.find(term.text) else term
        )

    def _texts(self, term: Term) -> list[str | None]:
        if term.op == "text":
            return [key(term.text)] * len(self.table)
        if term.op in ("field", "quoted"):
            return [key(text) for text in self.table.texts(self._column(term))]
        return [None if number is None else as_text(number) for number in self.numbers(term)]

    def _numbers_if_any(self, term: Term) -> Numbers:
        if term.op in ("field", "quoted"):
            return self.table.numbers(self._column(term), lenient=True)
        return self.numbers(term)

    def _blanks(self, term: Term) -> list[bool]:
        if term.op in ("field", "quoted"):
            return list(map(is_blank, self.table.columns[self._column(term)]))
        return [number is None for number in self.numbers(term)]

    def _flags(self, term: Term) -> list[bool]:
        """A field as a condition: yes, no, or a number that is not 0."""
        column = self._column(term)
        flags = []
        for index, number in enumerate(self.table.numbers(column, lenient=True)):
            cell = self.table.columns[column][index]
            word = as_text(cell).strip().casefold()
            if number is None and word not in YES | NO and not is_blank(cell):
                self._fail(
                    f"{shown(cell)} in {self.table.place(index)} is neither yes nor no; "
                    f"compare the field with a value, as in {column} = '{cell}'"
                )
            flags.append(bool(number) or word in YES)
        return flags

    def _call(self, name: str, operands: tuple[Term, ...]) -> Numbers:
        if name in _ONE_NUMBER and len(operands) == 1:
            return self._apply(_ONE_NUMBER[name], operands)
        if name in ("min", "max") and len(operands) > 1:
            return self._apply(min if name == "min" else max, operands)
        if name == "number" and len(operands) == 1:
            return self._numbers_if_any(operands[0])
        if name == "coalesce":
            rows = zip(*map(self.numbers, operands), strict=True)
            return [next((value for value in row if value is not None), None) for row in rows]
        if name == "if" and len(operands) == 3:
            return self._choose(*operands)
        call = f"{name}({', '.join('x' * len(operands))})"
        raise SourceError(f"{self.option}: there is no function {shown(call)}; there are {_FUNCTIONS}")

    def _choose(self, condition: Term, yes: Term, no: Term) -> Numbers:
        """Each branch sees only its own rows, so that `if` can guard a division."""
        chosen = self.truths(condition)
        branches = {}
        for truth, term in ((True, yes), (False, no)):
            rows = self.table.select(index for index, holds in enumerate(chosen) if holds == truth)
            branches[truth] = iter(_Evaluation(rows, self.option).numbers(term))
        return [next(branches[truth]) for truth in chosen]

    def _apply(self, function: Callable[..., float], operands: tuple[Term, ...]) -> Numbers:
        values: Numbers = []
        for index, row in enumerate(zip(*map(self.numbers, operands), strict=True)):
            try:
                values.append(None if None in row else float(function(*row)))
            except (ArithmeticError, ValueError) as error:
                cause = "divides by zero" if isinstance(error, ZeroDivisionError) else "has no value"
                self._fail(f"it {cause} for {self.table.place(index)}")
        return values

    def _column(self, term: Term) -> str:
        return self.table.require(term.text, self.option)

    def _fail(self, cause: str) -> NoReturn:
        raise SourceError(f"{self.option}: {cause}")


def _like(text: str, pattern: str) -> bool:
    """SQL's `like`, in any case. fnmatch cannot be made to backtrack for long, as a regex can."""
    glob = "".join({"%": "*", "_": "?", "*": "[*]", "?": "[?]", "[": "[[]"}.get(c, c) for c in pattern)
    return fnmatch.fnmatchcase(text.casefold(), glob.casefold())
