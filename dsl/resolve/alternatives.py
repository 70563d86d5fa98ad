"""`one of` statements to the IR."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from fairmend.dsl import value_types as types
from fairmend.dsl.ir import OneOf, Span
from fairmend.dsl.names import key, quote, show
from fairmend.dsl.numerals import percentage_text
from fairmend.dsl.resolve import values
from fairmend.dsl.syntax import tree
from fairmend.dsl.syntax.problems import Problems

_ROUNDING = Fraction(1, 10**9)  # as in three thirds that a program wrote


def resolve_alternatives(
    statements: Sequence[tree.Statement], disruptions: Sequence[tree.Block], problems: Problems
) -> tuple[OneOf, ...]:
    """Sorted, so that the order of the statements changes no draw."""
    declared = {key(block.name.text) for block in disruptions if block.name}
    listed: dict[str, Span] = {}
    groups = []
    distinct = {_words(each): each for each in statements if isinstance(each, tree.OneOf)}
    for statement in distinct.values():
        faults = problems.faults
        group = OneOf(tuple(_chances(statement, declared, listed, problems)))
        total = sum(Fraction(str(chance)) for _, chance in group.chances)
        if total > 1 + _ROUNDING and problems.faults == faults:
            message = f"these chances come to {percentage_text(float(total))} in all"
            hint = "at most one happens; give each that is independent a `one of` of its own"
            problems.error("bad-chances", message, statement.span, hint)
        groups.append(group)
    return tuple(sorted(groups, key=lambda group: group.chances))


def _words(statement: tree.OneOf) -> tuple[str, ...]:
    """The same statement again is harmless, since the file of each network may have it."""
    spans = (each.span for each in statement.alternatives)
    return tuple(sorted(" ".join(span.source.text[span.start : span.end].split()) for span in spans))


def _chances(
    statement: tree.OneOf, declared: set[str], listed: dict[str, Span], problems: Problems
) -> Iterator[tuple[str, float]]:
    for token, number in statement.alternatives:
        name = key(token.text)
        chance = values.read_or_report(types.PERCENTAGE, "a chance", [number or token], problems)
        if name in listed:
            problems.repeated("repeated-name", f"`one of` names {show(name)} twice", token.span, listed[name])
        elif name in declared:
            listed[name] = token.span
            yield name, chance
        else:
            hint = f"declare it, as in `disruption {quote(name)} {{ ... }}`"
            message = f"there is no disruption {show(name)}"
            problems.unknown("unknown-disruption", message, token, sorted(declared), hint)
