"""Filters and formulas over a table's fields. They are interpreted here, and can never run code."""

from __future__ import annotations

import fnmatch
import math
import operator
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NoReturn

from fairmend.dsl.names import key
from fairmend.importers.log import SourceError, shown
from fairmend.importers.tables import numerals
from fairmend.importers.tables.cells import as_text, is_blank
from fairmend.importers.tables.comparisons import EQUALITIES, compare_texts, compare_values, is_date
from fairmend.importers.tables.expression_syntax import COMPARISONS, Term, parse
from fairmend.importers.tables.table import Table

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
    "exp": math.exp,
    "ln": math.log,
    "ceil": math.ceil,
    "floor": math.floor,
    "round": lambda x: math.floor(x + 0.5),
}
_FIELDS = frozenset({"field", "quoted"})
_DIGITS = 15  # that a float is sure to keep
_CONDITIONS = frozenset({*COMPARISONS, "and", "or", "not", "in", "null", "like", "true", "false"})
_FUNCTIONS = "abs(x), ceil(x), floor(x), round(x), sqrt(x), exp(x), ln(x), number(field), " + (
    "if(condition, x, y), coalesce(x, y, ...), min(x, y, ...) and max(x, y, ...)"
)


def numbers(expression: str, table: Table, option: str) -> Numbers:
    """The value in each row. It is None where a field that it needs is blank."""
    return _Evaluation(table, option).numbers(_parsed(expression, table, option))


def truths(expression: str, table: Table, option: str) -> list[bool]:
    """Whether a condition holds in each row. A blank equals nothing, and is above and below nothing."""
    return truths_of(_parsed(expression, table, option), table, option)


def names(expression: str, table: Table, option: str) -> list[str]:
    """The text in each row, from a field, a text in quotes, or an `if` between those. A blank is empty."""
    return _Evaluation(table, option).names(_parsed(expression, table, option))


def truths_of(term: Term, table: Table, option: str) -> list[bool]:
    return _Evaluation(table, option).truths(term)


def fields(expression: str, table: Table, option: str) -> set[str]:
    """The columns that an expression reads."""
    return _columns([_parsed(expression, table, option)], table)


def terms(expression: str, table: Table, option: str) -> Iterator[Term]:
    """Every part of an expression, from left to right."""
    return _within([_parsed(expression, table, option)])


def place(expression: str, table: Table, option: str, row: int) -> str:
    """Where the cells stand that an expression reads in a row."""
    return table.place(row, fields(expression, table, option))


def spelled(column: str) -> str:
    """A field as a formula names it, within the double quotes of a shell."""
    return column if re.fullmatch(r"[^\W\d][\w:]*", column) else f'\\"{column}\\"'


def _columns(roots: Sequence[Term], table: Table) -> set[str]:
    names = (term.text for term in _within(roots) if term.op in _FIELDS)
    return set(filter(None, map(table.find, names)))


def _within(roots: Sequence[Term]) -> Iterator[Term]:
    pending = list(reversed(roots))
    while pending:
        term = pending.pop()
        pending += reversed(term.operands)
        yield term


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
        if term.op in _FIELDS:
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
                return [(is_blank(like) or not is_blank(text)) and _like(text, like) for text, like in pairs]
            case op, (left, right) if op in COMPARISONS:
                return self._compare(op, left, right)
        return self._flags(term) if term.op in _FIELDS else list(map(bool, self.numbers(term)))

    def names(self, term: Term) -> list[str]:
        if (term.op, term.text, len(term.operands)) != ("call", "if", 3):
            return ["" if is_blank(text) else text for text in self._texts(self._literal(term))]
        condition, yes, no = term.operands
        rows = zip(self.truths(condition), self.names(yes), self.names(no), strict=True)
        return [one if holds else other for holds, one, other in rows]

    def _compare(self, op: str, left: Term, right: Term) -> list[bool]:
        sides = (left, self._literal(right))
        kinds = {side.op for side in sides}
        if kinds & _CONDITIONS:
            return compare_values(op, zip(*map(self.truths, sides), strict=True))
        if op in EQUALITIES and any(side.op == "text" and is_blank(side.text) for side in sides):
            return [same == (op == "=") for same in self._is_same_blank(*sides)]
        if self._are_texts(op, sides):
            one, other = map(self._texts, sides)
            return compare_texts(op, one, other, lambda row: f"{self.option}: {self._place(row, sides)}")
        # A name is simply not equal to a number.
        read = self._numbers_if_any if op in EQUALITIES else self.numbers
        return compare_values(op, zip(*(read(_as_number(side)) for side in sides), strict=True))

    def _are_texts(self, op: str, sides: tuple[Term, Term]) -> bool:
        kinds = {side.op for side in sides}
        if op in EQUALITIES:
            is_long = any(s.op == "number" and s.text.isdigit() and len(s.text) > _DIGITS for s in sides)
            return is_long or "text" in kinds or kinds <= _FIELDS
        if "text" in kinds:
            return not all(map(self._is_numeric, sides))
        return kinds <= _FIELDS and all(self._holds_dates(side) for side in sides)

    def _is_numeric(self, term: Term) -> bool:
        if term.op == "text":
            return _as_number(term).op == "number"
        if term.op not in _FIELDS:
            return True
        return not self._holds_dates(term) and any(n is not None for n in self._numbers_if_any(term))

    def _holds_dates(self, term: Term) -> bool:
        return is_date(next((text for text in self._texts(term) if not is_blank(text)), ""))

    def _is_same_blank(self, left: Term, right: Term) -> list[bool]:
        """Whoever writes `damage = 'none'` means that word, and `name = ''` any blank."""
        if any(side.op == "text" and not side.text.strip() for side in (left, right)):
            return list(map(all, zip(self._blanks(left), self._blanks(right), strict=True)))
        return list(map(operator.eq, self._texts(left), self._texts(right)))

    def _literal(self, term: Term) -> Term:
        """On the right of a comparison, double quotes that name no field hold text."""
        return (
            Term("text", text=term.text) if term.op == "quoted" and not self.table.find(term.text) else term
        )

    def _texts(self, term: Term) -> list[str]:
        if term.op == "text" or (term.op == "number" and term.text.isdigit()):
            return [key(term.text.strip())] * len(self.table)
        if term.op in _FIELDS:
            return [key(text) for text in self.table.texts(self._column(term))]
        return list(map(as_text, self.numbers(term)))

    def _numbers_if_any(self, term: Term) -> Numbers:
        if term.op in _FIELDS:
            return self.table.numbers(self._column(term), lenient=True)
        return self.numbers(term)

    def _blanks(self, term: Term) -> list[bool]:
        return list(map(is_blank, self._texts(term)))

    def _flags(self, term: Term) -> list[bool]:
        """A field as a condition: yes, no, or a number that is not 0."""
        column = self._column(term)
        flags = []
        for index, number in enumerate(self.table.numbers(column, lenient=True)):
            cell = self.table.columns[column][index]
            word = as_text(cell).strip().casefold()
            if number is None and word not in YES | NO and not is_blank(cell):
                quoted = as_text(cell).replace("'", "''")
                self._fail(
                    f"{shown(cell)} in {self._place(index, [term])} is neither yes nor no; "
                    f"compare the field with a value, as in {spelled(column)} = '{quoted}'"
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
                self._fail(f"it {cause} for {self._place(index, operands)}")
        return values

    def _place(self, row: int, read: Sequence[Term]) -> str:
        return self.table.place(row, _columns(read, self.table))

    def _column(self, term: Term) -> str:
        return self.table.require(term.text, self.option)

    def _fail(self, cause: str) -> NoReturn:
        raise SourceError(f"{self.option}: {cause}")


def _as_number(term: Term) -> Term:
    """A number in quotes is a number still, so that 9 is below '10'."""
    value = numerals.parse(term.text, ".") if term.op == "text" else None
    return term if value is None else Term("number", text=repr(value))


def _like(text: str, pattern: str) -> bool:
    """SQL's `like`, in any case. fnmatch cannot be made to backtrack for long, as a regex can."""
    glob = "".join({"%": "*", "_": "?", "*": "[*]", "?": "[?]", "[": "[[]"}.get(c, c) for c in pattern)
    return fnmatch.fnmatchcase(text.casefold(), glob.casefold())
