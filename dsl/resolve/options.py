"""Options and settings, read by the table of fields into values by attribute, ready for a record."""

from collections.abc import Iterable
from typing import Any

from fairmend.dsl import fields
from fairmend.dsl.diagnostics import suggest
from fairmend.dsl.fields import Owner
from fairmend.dsl.ir import Span
from fairmend.dsl.names import show
from fairmend.dsl.resolve import values
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Option, Token
from fairmend.dsl.wording import listing


def read_options(options: Iterable[Option], owner: Owner, problems: Problems) -> dict[str, Any]:
    """The value of each option that is given. None may be repeated."""
    found: dict[str, Any] = {}
    for option in options:
        word = option.word.word
        field = owner.fields.get(word or "")
        if field is None:
            _report_unknown(option.word, owner, problems)
        elif field.attribute in found:
            problems.error("repeated-option", f"`{word}` is given twice", option.word.span, "keep one")
        else:
            found[field.attribute] = values.read_or_report(field.type, f"`{word}`", option.values, problems)
    return found


def _report_unknown(word: Token, owner: Owner, problems: Problems) -> None:
    close = suggest(word.text, owner.fields) if word.word else None
    hint = close or f"it takes {listing(map(show, owner.fields), 'and')}"
    problems.error("unknown-option", f"{owner.noun} has no option {show(word.text)}", word.span, hint)
    problems.skipped([word])


def read_settings(settings: Iterable[Option], problems: Problems) -> dict[str, Any]:
    """The value of every setting. One may be repeated, as by an included file, only with the same value."""
    found = {field.attribute: field.default for field in fields.SETTINGS.fields.values()}
    first_spans: dict[str, Span] = {}
    for setting in settings:
        word = setting.word.text.lower()
        field = fields.SETTINGS.fields[word]
        value = values.read_or_report(field.type, f"`{word}`", setting.values, problems)
        if word not in first_spans:
            first_spans[word] = setting.span
            found[field.attribute] = value
        elif value != found[field.attribute]:
            message = f"`{word}` is set twice, to different values"
            problems.repeated("repeated-setting", message, setting.span, first_spans[word])
    return found
