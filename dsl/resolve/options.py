"""Options and settings, read by the table of fields into values by attribute, ready for a record."""

from collections.abc import Iterable, Sequence
from typing import Any

from fairmend.dsl import fields
from fairmend.dsl.diagnostics import did_you_mean
from fairmend.dsl.fields import Field, Owner
from fairmend.dsl.hints import one_of
from fairmend.dsl.ir import Span
from fairmend.dsl.names import show
from fairmend.dsl.resolve import values
from fairmend.dsl.resolve.times import Timing, is_about_time
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Option, Token


def read_options(
    options: Iterable[Option], owner: Owner, problems: Problems, timing: Timing | None = None
) -> dict[str, Any]:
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
            found[field.attribute] = _value(field, f"`{word}`", option, problems, timing)
    return found


def _value(field: Field, what: str, option: Option, problems: Problems, timing: Timing | None) -> Any:
    if is_about_time(field.type):
        return (timing or Timing(problems)).read(field.type, what, option.values)
    return values.read_or_report(field.type, what, option.values, problems)


def _report_unknown(word: Token, owner: Owner, problems: Problems) -> None:
    close = did_you_mean(word.text, owner.fields) if word.word else None
    hint = close or one_of("it takes", owner.fields)
    problems.error("unknown-option", f"{owner.noun} has no option {show(word.text)}", word.span, hint)
    problems.skipped([word])


def read_timing(settings: Sequence[Option], problems: Problems) -> Timing:
    """The calendar, which comes first because other values are read by it."""
    own = [setting for setting in settings if setting.word.word in ("period", "start")]
    found = read_settings(own, Timing(problems))
    return Timing(problems, found["period"], found["start"], in_doubt=problems.incomplete)


def read_settings(settings: Iterable[Option], timing: Timing) -> dict[str, Any]:
    """The value of every setting. One may be repeated, as by an included file, only with the same value."""
    found = {field.attribute: field.default for field in fields.SETTINGS.fields.values()}
    first_spans: dict[str, Span] = {}
    for setting in settings:
        word = setting.word.text.lower()
        field = fields.SETTINGS.fields[word]
        value = _value(field, f"`{field.word}`", setting, timing.problems, timing)
        if word not in first_spans:
            first_spans[word] = setting.span
            found[field.attribute] = value
        elif value != found[field.attribute]:
            message = f"`{word}` is set twice, to different values"
            timing.problems.repeated("repeated-setting", message, setting.span, first_spans[word])
    return found
