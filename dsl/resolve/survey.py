"""The rows of an inspectors' table, as lines of `survey`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from fairmend.dsl.ir import Element, Scenario, Source, Span
from fairmend.dsl.limits import DEFAULT_LIMITS
from fairmend.dsl.names import quote, show
from fairmend.dsl.spans import LINE_BREAK
from fairmend.dsl.syntax import lexer
from fairmend.dsl.syntax.parser import parse_or_report
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import DamageItem


@dataclass(frozen=True, slots=True)
class SurveyRow:
    """What was seen of one element. An error shows it as a line of `survey`, at this `line` of this `file`.

    `options` has each word's value in the language's words, as in `{"work": "6 h", "optional": ""}`.
    """

    element: Element
    options: Mapping[str, str] = field(default_factory=dict)
    whole: bool = False
    file: str = "<survey>"
    line: int = 1


Survey = Callable[[Scenario], Iterable[SurveyRow]]
"""Gives the rows, for a scenario that has its networks, crews, stock and settings, but no jobs yet."""


def survey_item(row: SurveyRow, problems: Problems) -> DamageItem | None:
    """The row as if it had been written, or None after reporting why it cannot be."""
    options = {**row.options, **({"whole": ""} if row.whole else {})}
    text = f"{quote(row.element.network)}.{quote(row.element.name)}"
    cells: list[tuple[str, int, int]] = []
    for word, value in options.items():
        cell = f"{quote(word)} {LINE_BREAK.sub(' ', value)}".strip()
        cells.append((word, len(text) + 1, len(text) + 1 + len(cell)))
        text += f" {cell}"
    source = Source(row.file, text, row.line)
    tokens = next(lexer.statements(source, DEFAULT_LIMITS.statement_tokens))
    item: DamageItem | None = parse_or_report(tokens, "survey_item", problems)
    if item is None:
        return None
    # One cell is one option: it cannot bring another, take its neighbour as its value, or hide the rest.
    read = {(option.word.start, option.span.end) for option in item.options}
    for word, start, end in cells:
        if (start, end) not in read:
            message = f"this is not one value of {show(word)}"
            problems.error("bad-value", message, Span(source, start, end), "give each option its own column")
            return None
    return item
