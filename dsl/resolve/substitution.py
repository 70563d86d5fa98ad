"""Puts the values of `let` into the syntax tree, before anything else is resolved.

The table of fields and the library say where a number can stand. A name anywhere else is left as it is, so a
value may share its name with an element, a crew or a network. What holds no such name stays the same object.
"""

from collections.abc import Callable, Mapping, Sequence
from operator import is_
from typing import Any, TypeVar

from fairmend.dsl import fields
from fairmend.dsl import value_types as types
from fairmend.dsl.resolve.constants import Constants, Replacements
from fairmend.dsl.resolve.library import Function, Library, Type
from fairmend.dsl.syntax import tree
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Argument, Item, Option, Scalar, Statement, Value

Part = TypeVar("Part")
Fill = Callable[[Scalar], Scalar]

NUMERIC_FIELDS = (
    types.Whole,
    types.Quantity,
    types.Percentage,
    types.BasicLevel,
    types.PeriodLength,
    types.Hole,
    types.IsolationWork,
)
_NUMERIC_ARGUMENTS = (Type.WHOLE, Type.DISTANCE, Type.PORTION)


def substituted(
    statements: Sequence[Statement], library: Library, replacements: Replacements, problems: Problems
) -> Sequence[Statement]:
    """The statements with a value for each name. One that has none is reported, and left."""
    lets = [statement for statement in statements if isinstance(statement, tree.Let)]
    if not (lets or replacements or problems.incomplete):
        return statements
    constants = Constants(lets, replacements, problems)
    filled = map_numbers(statements, library, constants.filled)
    constants.warn_of_unused()
    return filled


def map_numbers(statements: Sequence[Statement], library: Library, fill: Fill) -> list[Statement]:
    """The statements, with `fill` applied wherever a number can stand outside a `let`."""
    walk = _Walk(library, fill)
    return [walk.statement(statement) for statement in statements]


class _Walk:
    def __init__(self, library: Library, fill: Fill) -> None:
        self._fill = fill
        self._functions: dict[str, Mapping[str, Function[Any]]] = {
            "NETWORK": library.networks,
            "DEMANDS": library.demands,
            "DISRUPTION": library.hazards,
        }

    def statement(self, statement: Statement) -> Statement:
        if isinstance(statement, Option):
            return self._option(statement, fields.SETTINGS)
        if isinstance(statement, tree.OneOf):
            return _with(statement, "alternatives", [self._amount(each) for each in statement.alternatives])
        if isinstance(statement, tree.Block):
            items = [self._item(item, statement.keyword.type) for item in statement.items]
            return statement if _same(items, statement.items) else statement._replace(items=items)
        return statement

    def _item(self, item: Item, block: str) -> Item:
        if isinstance(item, Option):
            return self._option(item, fields.NETWORK)
        if isinstance(item, tree.CrewItem | tree.StockItem | tree.ServesItem | tree.ChoiceItem):
            item = item._replace(size=_with(item.size, "values", self._values(item.size.values)))
        if isinstance(item, tree.Call):
            item = _with(item, "arguments", self._arguments(item, block))
        owner = fields.NODE if isinstance(item, tree.NodeItem) else fields.IN_BLOCK[block.lower()]
        return _with(item, "options", [self._option(option, owner) for option in item.options])

    def _option(self, option: Option, owner: fields.Owner) -> Option:
        field = owner.fields.get(option.word.text.lower())
        kind = field.type if field else None
        values = option.values
        if isinstance(kind, (*NUMERIC_FIELDS, types.CurvePoints)):
            return _with(option, "values", self._values(values))
        if kind is types.USES:
            return _with(option, "values", [self._amount(value) for value in values])
        if isinstance(kind, types.Location | types.Shape):
            return _with(option, "values", [self._point(value) for value in values])
        if kind is types.MODEL_WORDS:  # as in `hydraulic "town.inp" pressure 20`
            return _with(option, "values", [*values[:3], *self._values(values[3:4]), *values[4:]])
        return option

    def _arguments(self, call: tree.Call, block: str) -> Sequence[Argument]:
        function = self._functions.get(block, {}).get(call.function.text.lower())
        if function is None:
            return call.arguments
        kinds = {**function.required, **function.optional}
        unlabelled = iter(function.required)
        arguments = []
        for argument in call.arguments:
            label = argument.label.text.lower() if argument.label else next(unlabelled, "")
            fill = self._value if kinds.get(label) in _NUMERIC_ARGUMENTS else self._point
            value = fill(argument.value)
            arguments.append(argument if value is argument.value else Argument(argument.label, value))
        return arguments

    def _values(self, values: Sequence[Value]) -> list[Value]:
        return [self._value(value) for value in values]

    def _value(self, value: Any) -> Any:
        if isinstance(value, tree.Range | tree.CurvePoint):
            return self._both(value)
        return self._fill(value) if isinstance(value, Scalar) else value

    def _amount(self, amount: Any) -> Any:
        number = amount.number and self._fill(amount.number)
        return amount if number is amount.number else amount._replace(number=number)

    def _point(self, value: Any) -> Any:
        return self._both(value) if isinstance(value, tree.Coordinates) else value

    def _both(self, pair: Any) -> Any:
        parts = [self._fill(part) for part in pair]
        return pair if _same(parts, pair) else pair._make(parts)


def _with(record: Part, attribute: str, parts: Sequence[object]) -> Part:
    """The record with these parts, which is the very same one if none has changed."""
    if _same(parts, getattr(record, attribute)):
        return record
    return record._replace(**{attribute: tuple(parts)})  # type: ignore[attr-defined, no-any-return]


def _same(these: Sequence[object], those: Sequence[object]) -> bool:
    return all(map(is_, these, those))
