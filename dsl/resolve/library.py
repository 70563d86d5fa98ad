"""What a library offers to scenarios, and how a call to it is checked and made.

A scenario can call only the functions in the library's tables, with literal arguments: it never runs code.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from importlib.resources.abc import Traversable
from itertools import pairwise
from typing import Any, Generic, NamedTuple, TypeVar

from fairmend.dsl import value_types
from fairmend.dsl.damage import Exposure, Portion
from fairmend.dsl.diagnostics import Diagnostic, did_you_mean
from fairmend.dsl.hints import one_of
from fairmend.dsl.ir import Demand, LinkKind, Network, Span
from fairmend.dsl.names import key, show
from fairmend.dsl.resolve import values
from fairmend.dsl.resolve.values import BadValue
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Call, Measure, Token, Value
from fairmend.dsl.wording import listing

Result = TypeVar("Result")

METRES_IN = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}


class Type(Enum):
    """What an argument must be."""

    TEXT = auto()
    WHOLE = auto()
    ARROW = auto()
    NETWORK = auto()
    POINT = auto()
    DISTANCE = auto()
    PORTION = auto()


class Distance(NamedTuple):
    """A length: in metres if it was given a unit, and otherwise in the units of the coordinates."""

    length: float
    in_metres: bool


@dataclass(frozen=True)
class Function(Generic[Result]):
    """A function for scenarios. `run` takes a `Budget`, then the arguments by their labels."""

    run: Callable[..., Result]
    example: str
    required: Mapping[str, Type] = field(default_factory=dict)
    optional: Mapping[str, Type] = field(default_factory=dict)


@dataclass(frozen=True)
class Library:
    """The functions for each kind of block, and the modules to include.

    Links and demands come back with no names of their own. A function for demands also gets their `network`.
    """

    networks: Mapping[str, Function[Network]] = field(default_factory=dict)
    demands: Mapping[str, Function[Sequence[Demand]]] = field(default_factory=dict)
    hazards: Mapping[str, Function[Exposure]] = field(default_factory=dict)
    modules: Mapping[str, Traversable] = field(default_factory=dict)


class Budget:
    """How many more elements the calls of one scenario may make."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._left = most

    def reserve(self, count: int, what: str) -> None:
        """Refuse too many elements, before any of them is made."""
        if count > self._left:
            hint = f"a scenario may generate at most {self._most:,} things in all"
            raise BadValue("too-large", f"this would make {count:,} {what}", hint=hint)
        self._left -= count


class Caller:
    """Makes the calls of one scenario."""

    def __init__(self, budget: Budget, problems: Problems) -> None:
        self.networks: dict[str, Network] = {}  # those that arguments may name, by key
        self._problems = problems
        self._budget = budget

    def call(self, call: Call, functions: Mapping[str, Function[Result]], **given: Any) -> Result | None:
        """What the call makes, or None after reporting why it cannot."""
        try:
            function = _look_up(call, functions)
            arguments = self._bind(call, function)
            if all(argument is not None for argument in arguments.values()):
                return function.run(self._budget, **given, **arguments)
        except BadValue as error:
            self._problems.add(_placed(error.diagnostic, call))
        return None

    def affords(self, count: int, each: int, span: Span) -> bool:
        """Whether `count` elements may each have a list of `each` names. If not, that is reported."""
        try:
            self._budget.reserve(count * each if min(count, each) > 1 else 0, "pairs of names")
        except BadValue as error:
            self._problems.add(replace(error.diagnostic, span=span))
            return False
        return True

    def network(self, name: Token) -> Network | None:
        """The network of this name, or None after reporting that there is none."""
        network = self.networks.get(key(name.text))
        if network is None:
            known = (other.name for other in self.networks.values())
            message = f"there is no network {show(name.text)}"
            self._problems.unknown("unknown-network", message, name, known, "declare it with `network`")
        return network

    def _bind(self, call: Call, function: Function[Any]) -> dict[str, Any]:
        types = {**function.required, **function.optional}
        usage = f"call it as in `{function.example}`"
        _refuse_commas_in_numbers(call, function)
        unlabelled = iter(function.required)
        bound: dict[str, Any] = {}
        for label, value in call.arguments:
            name = label.text.lower() if label else next(unlabelled, None)
            if name is None:
                raise BadValue("bad-call", "this argument is one too many", value.span, usage)
            if name not in types or name in bound:
                message = f"{show(name)} is {'given twice' if name in bound else 'not an argument here'}"
                hint = None if name in bound else did_you_mean(name, types)
                raise BadValue("bad-call", message, (label or value).span, hint or usage)
            bound[name] = self._convert(types[name], f"`{name}`", value)
        if missing := [show(name) for name in function.required if name not in bound]:
            raise BadValue("bad-call", f"this call lacks {listing(missing, 'and')}", hint=usage)
        return bound

    def _convert(self, kind: Type, what: str, value: Value) -> Any:
        if kind is not Type.NETWORK:
            return _CONVERTERS[kind](what, value)
        if not isinstance(value, Token) or value.type != "NAME":
            raise BadValue("bad-call", "a network's name must stand here", value.span, "as in `links(water)`")
        return self.network(value)


def _placed(fault: Diagnostic, call: Call) -> Diagnostic:
    """A function knows no places: its fault is at the call, and any fix is for its first argument."""
    if fault.span:
        return fault
    fixes = tuple(replace(fix, span=call.arguments[0].value.span) for fix in fault.fixes)
    return replace(fault, span=call.span, fixes=fixes)


def _look_up(call: Call, functions: Mapping[str, Function[Result]]) -> Function[Result]:
    name = call.function
    if name.text.lower() in functions:
        return functions[name.text.lower()]
    hint = did_you_mean(name.text, functions) or one_of("here you can call", functions, "or")
    raise BadValue("unknown-function", f"this block has no function {show(name.text)}", name.span, hint)


def _refuse_commas_in_numbers(call: Call, function: Function[Any]) -> None:
    """Name the cause where `ring(1,000)` or `2,5 km` has made two arguments of one."""
    unlabelled = [value for label, value in call.arguments if label is None]
    labelled = {label.text.lower() for label, _ in call.arguments if label}
    if len(unlabelled) <= len(function.required.keys() - labelled):
        return
    for first, second in pairwise(unlabelled):
        if values.is_token(first, "NUMBER") and first.span.end + 1 == second.span.start:
            raise values.comma_in_number(first, second)


def _whole(what: str, value: Value) -> int:
    return int(values.within(value_types.NATURAL, what, value))


def _arrow(what: str, value: Value) -> LinkKind:
    if not isinstance(value, Token) or value.text not in tuple(LinkKind):
        hint = one_of("write", ("->", "--", "<->"), "or")
        raise BadValue("bad-call", f"{what} needs an arrow", value.span, hint)
    return LinkKind(value.text)


def _distance(what: str, value: Value) -> Distance:
    if not isinstance(value, Measure):
        return Distance(values.within(value_types.FINITE, what, value), in_metres=False)
    unit = value.unit.text.lower()
    if unit not in METRES_IN:
        hint = one_of("the units are", METRES_IN)
        raise BadValue("bad-call", f"{show(value.unit.text)} is not a unit of length", value.unit.span, hint)
    return Distance(values.within(value_types.FINITE, what, value.number) * METRES_IN[unit], in_metres=True)


def _portion(what: str, value: Value) -> Portion:
    if isinstance(value, Measure):
        return Portion(fraction=values.fraction(what, value))
    if not values.number(what, value).is_integer():
        raise BadValue("bad-number", f"{what} is a count or a percentage", value.span, "write `6` or `30%`")
    return Portion(number=_whole(what, value))


_CONVERTERS: dict[Type, Callable[[str, Value], Any]] = {
    Type.TEXT: lambda what, value: values.read(value_types.TEXT, what, [value]),
    Type.POINT: lambda what, value: values.read(value_types.LOCATION, what, [value]),
    Type.WHOLE: _whole,
    Type.ARROW: _arrow,
    Type.DISTANCE: _distance,
    Type.PORTION: _portion,
}
