"""The arithmetic in a MATLAB case: constants, and whole columns that a constant scales."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Mapping

import numpy as np

from fairmend.importers.tables.layer import Floats

Value = float | Floats
Variables = Mapping[str, Value | None]  # None where code that is not read has set it

NUMERAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?"
_TOKEN = re.compile(rf"{NUMERAL}|[A-Za-z]\w*(?:\.[A-Za-z]\w*)*|\.[*/^]|\S")
_CONSTANTS = {"pi": math.pi, "true": 1.0, "false": 0.0} | {
    word: float(word) for word in ("Inf", "inf", "NaN", "nan")
}
_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "abs": abs,
    **{name: getattr(math, name) for name in ("sqrt", "sin", "cos", "tan", "asin", "acos", "atan")},
}
_SUMS = {"+": operator.add, "-": operator.sub}
_MOST_BRACKETS = 50


class NotArithmeticError(ValueError):
    """Code of any other kind, or arithmetic that has no real value."""


def numeral(text: str) -> float:
    return float(text.lower().replace("d", "e"))


def value_of(text: str, variables: Variables) -> Value:
    reader = _Reader(text, variables)
    try:
        with np.errstate(all="ignore"):
            value = reader.sum()
    except (ArithmeticError, ValueError) as error:
        raise NotArithmeticError from error
    reader.expect("")
    return value


def constant(text: str, variables: Variables) -> float:
    return _scalar(value_of(text, variables))


def whole_columns(text: str, variables: Variables) -> tuple[Floats, list[int]]:
    """The table in a text such as `mpc.bus(:, [PD QD])`, and those columns, counted from 0."""
    reader = _Reader(text, variables)
    table = variables.get(reader.take())
    if not isinstance(table, np.ndarray):
        raise NotArithmeticError
    reader.expect("(", ":", ",")
    columns = reader.columns(table)
    reader.expect(")", "")
    return table, columns


class _Reader:
    """Recursive descent, with MATLAB's precedence: `-2^2` is -4, and `2^3^2` is 64."""

    def __init__(self, text: str, variables: Variables) -> None:
        self._tokens = ["", *reversed(_TOKEN.findall(text))]
        self._variables = variables
        if self._tokens.count("(") > _MOST_BRACKETS:
            raise NotArithmeticError

    def take(self) -> str:
        return self._tokens.pop() if self._tokens[-1] else ""

    def expect(self, *tokens: str) -> None:
        if any(self.take() != token for token in tokens):
            raise NotArithmeticError

    def sum(self) -> Value:
        value = self._product()
        while sign := self._accept(*_SUMS):
            value = _SUMS[sign](_scalar(value), _scalar(self._product()))
        return value

    def columns(self, table: Floats) -> list[int]:
        if not self._accept("["):
            return [_index(self.sum(), table.shape[1])]
        columns = []
        while not self._accept("]"):
            columns.append(_index(self._plain(self.take()), table.shape[1]))
            self._accept(",")
        return columns

    def _product(self) -> Value:
        value = self._sign() * self._power()
        while sign := self._accept("*", ".*", "/", "./"):
            other = self._sign() * self._power()
            if sign.endswith("*"):
                value = value * (other if isinstance(value, float) else _scalar(other))
            elif _scalar(other):
                value = value / other
            else:
                raise ZeroDivisionError
        return value

    def _sign(self) -> float:
        factor = 1.0
        while sign := self._accept(*_SUMS):
            factor = -factor if sign == "-" else factor
        return factor

    def _power(self) -> Value:
        value = self._operand()
        signed = False
        while self._accept("^", ".^"):
            if signed:  # MATLAB and Octave group `2^-3^2` differently
                raise NotArithmeticError
            signed = self._tokens[-1] in _SUMS
            value = math.pow(_scalar(value), self._sign() * _scalar(self._operand()))
        return value

    def _operand(self) -> Value:
        token = self.take()
        if token == "(":
            value = self.sum()
        elif not self._accept("("):
            return self._plain(token)
        elif isinstance(table := self._variables.get(token), np.ndarray):
            value = self._part(table)
        elif token in _FUNCTIONS and token not in self._variables:
            value = _FUNCTIONS[token](_scalar(self.sum()))
        else:
            raise NotArithmeticError
        self.expect(")")
        return value

    def _plain(self, token: str) -> float:
        if re.fullmatch(NUMERAL, token):
            return numeral(token)
        return _scalar(self._variables.get(token, _CONSTANTS.get(token)))

    def _part(self, table: Floats) -> Value:
        if self._accept(":"):
            self.expect(",")
            return table[:, self.columns(table)]
        row = _index(self.sum(), len(table))
        self.expect(",")
        return float(table[row, _index(self.sum(), table.shape[1])])

    def _accept(self, *tokens: str) -> str:
        return self.take() if self._tokens[-1] in tokens else ""


def _scalar(value: Value | None) -> float:
    if not isinstance(value, float):
        raise NotArithmeticError
    return value


def _index(value: Value, size: int) -> int:
    number = _scalar(value)
    if not (number.is_integer() and 1 <= number <= size):
        raise NotArithmeticError
    return int(number) - 1
