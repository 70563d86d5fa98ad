"""Says why a statement could not be parsed, in terms of what its writer probably meant."""

import re
import unicodedata
from collections.abc import Collection
from itertools import pairwise

from fairmend.dsl import fields
from fairmend.dsl.calendar import SECONDS_IN, WEEKDAYS
from fairmend.dsl.diagnostics import Diagnostic, did_you_mean, error
from fairmend.dsl.hints import Fix, Hint, hint_to, insertion, one_of, removal
from fairmend.dsl.ir import Span
from fairmend.dsl.names import quote_text, show
from fairmend.dsl.spans import spelling
from fairmend.dsl.syntax import slips
from fairmend.dsl.syntax.keywords import (
    FORMS,
    LOCAL_WORDS,
    NETWORK_WORDS,
    POINT_WORDS,
    SIZED_FIELDS,
    STATEMENT_WORDS,
    VALUE_WORDS,
)
from fairmend.dsl.syntax.tree import Token
from fairmend.dsl.units import AREAS, LENGTHS, SIZES
from fairmend.dsl.value_types import Hole
from fairmend.dsl.wording import listing

NUMBER_HINT = "write numbers with a decimal point and no separators, as in `1.5` or `1000`"
_HYPHENS_HINT = "type `--`, `->`, `<->` or `-` with plain hyphens; a word processor may have changed it"
_ARROWS_HINT = "the arrows are `->`, `--` and `<->`; a name with other signs goes in double quotes"
_ESCAPES_HINT = "the escapes are JSON's: write a backslash as `\\\\`, a quote as `\\\"`, and paths with `/`"

_EXPECTED = {
    "NAME": "a name",
    "NUMBER": "a number",
    "_COLON": "`:`",
    "ARROW": "an arrow",
    "_OPEN": "`{`",
    "RIGHT": "`)`",
    "_EQUALS": "`=`",
    "_AT": "`at`",
    "_ON": "`on`",
    "_OF": "`of`",
}
_LISTED = {"crews_item": "crews", "stock_item": "stocks"}
_TIME_WORDS = ("work", "time", "period", "horizon", "isolate", "to")
_DATE_WORDS = ("start", "now", "from", "back", "fails", "until")
_OTHER_UNIT = re.compile(r"k?m|(sec|second|min|minute|hr|hour|day|week|month|year)s?")
_DATE_LIKE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}")
_DASHES = "‐‑‒–—―−→↔⟶⟷"
_UNSPACED = re.compile(r"(?:(?!->|--|<->)[^\s:;,{}()#\"])+")


def explain(tokens: list[Token], index: int, start: str, expected: Collection[str]) -> Diagnostic:
    """The error for a statement that went wrong at `tokens[index]`, or else at its end."""
    if slip := _miswritten_time(tokens) or _miswritten_size(tokens):
        return slip
    strays = ("BAD",) if tokens[0].word == "let" else ("BAD", "_EQUALS")
    if bad := next((token for token in tokens if token.type in strays), None):
        return _bad_token(bad)
    return (
        _wrong_start(tokens, index, start)
        or _wrong_verb(tokens, index, start)
        or _wrong_point(tokens, index)
        or _wrong_number(tokens, index)
        or _comma_in_amount(tokens, index)
        or _comma_too_many(tokens, index, start)
        or _unquoted_name(tokens, index, expected)
        or _unit_after_number(tokens, index, start)
        or _missing_value(tokens, index, start, expected)
        or _unexpected(tokens, index, start, expected)
    )


def _miswritten_time(tokens: list[Token]) -> Diagnostic | None:
    """A date, a duration or working hours as people write them elsewhere."""
    for word, value, following in zip(tokens, tokens[1:], tokens[2:], strict=False):
        span = value.through(following)
        if value.type == "NUMBER" and _is_other_duration(word, following):
            hint = "write one number and one of the units `s`, `min`, `h` and `d`, as in `90 min`"
            return error(
                "bad-time", "this is not a duration", span, hint_to(hint, slips.short_unit(value, following))
            )
        if word.word in _DATE_WORDS and _is_other_date(value, following):
            hint = "write a date as in `2027-01-04`, or `2027-01-04 18:00` with no zone"
            return error("bad-time", "this is not a moment", span, hint)
        if word.word == "hours" and value.type == "CLOCK" and following.word != "to":
            return error("bad-time", "`hours` needs two times of day", span, "as in `06:00 to 18:00`")
    return None


def _miswritten_size(tokens: list[Token]) -> Diagnostic | None:
    """As in `leak 12 sqft` and `leak 12 cm²`."""
    for word, value, unit in zip(tokens[1:], tokens[2:], tokens[3:], strict=False):
        field = SIZED_FIELDS.get(word.word or "")
        is_other = unit.type in ("NAME", "BAD") and unit.word not in {*SIZES, *VALUE_WORDS}
        if field and value.type == "NUMBER" and is_other:
            units = AREAS if isinstance(field.type, Hole) else LENGTHS
            hint = f"the units are {listing(map(show, units), 'and')}"
            return error("bad-unit", f"{show(field.word)} has no such unit", value.through(unit), hint)
    return None


def _is_other_duration(before: Token, unit: Token) -> bool:
    """As in `work 3 days`, and the `30 min` of `1 h 30 min`."""
    if unit.word in SECONDS_IN:
        return before.word in SECONDS_IN
    return before.word in _TIME_WORDS and bool(_OTHER_UNIT.fullmatch(unit.word or ""))


def _is_other_date(value: Token, following: Token) -> bool:
    if value.type == "MOMENT":
        return following.word not in VALUE_WORDS and following.type != "_COMMA"
    return bool(_DATE_LIKE.match(value.source.text, value.start))


def _bad_token(token: Token) -> Diagnostic:
    text = token.text
    span = token.span
    if text[0] == '"':
        return _bad_quoted(token)
    neighbours = token.source.text[max(token.start - 1, 0) : token.end + 1]
    if re.fullmatch(r"\d['’]\d", neighbours):
        return error("bad-number", "this number has a separator in it", span, NUMBER_HINT)
    if re.fullmatch(r"\w['’]\w", neighbours):
        return error("needs-quotes", "a bare name has no apostrophe", span, "put it in double quotes")
    if text in slips.CURLY_QUOTES or text in "'`":
        kind = "curly" if text in slips.CURLY_QUOTES else "single"
        hint = hint_to('use straight double quotes: "', slips.straight_quotes(token))
        return error("wrong-quote", f"{kind} quotes do not quote", span, hint)
    if text in _DASHES:
        hint = hint_to(_HYPHENS_HINT, slips.plain_hyphens(token))
        return error("wrong-dash", f"{_character(text)} is not an arrow or a minus sign", span, hint)
    if text[0] in "-<>=":
        hint = hint_to("leave it out", removal(span)) if text == "=" else Hint(_ARROWS_HINT)
        return error("syntax", f"unexpected {show(text)}", span, hint)
    hint = Hint("a name that holds it goes in double quotes")
    if text == "/":
        hint = hint_to("a comment starts with `#`", slips.hash_comment(token))
    return error("syntax", f"unexpected character {_character(text)}", span, hint)


def _bad_quoted(token: Token) -> Diagnostic:
    span = token.span
    if re.fullmatch(r'"(?:[^"\\]++|\\.)*+"', token.text):
        return error("bad-escape", "this quoted text has an escape that is not valid", span, _ESCAPES_HINT)
    if any(quote in token.text for quote in "“”"):
        hint = hint_to('end it with a straight "', slips.straight_quotes(token))
        return error("wrong-quote", "curly quotes do not quote", span, hint)
    hint = hint_to('add " before the line ends', Fix(spelling(span).rstrip() + '"'))
    return error("unclosed-quote", "this quoted text never ends", span, hint)


def _character(character: str) -> str:
    if character.isascii():
        return show(character)
    return f"{show(character)} ({unicodedata.name(character, f'U+{ord(character):04X}').lower()})"


def _wrong_start(tokens: list[Token], index: int, start: str) -> Diagnostic | None:
    first = tokens[0]
    word = first.word
    shown = show(spelling(first.span))
    hint: Hint | str
    if start == "statement" and index == 0:
        if word in NETWORK_WORDS:
            hint = "move it between the braces of a `network`"
        else:
            hint = did_you_mean(first.text, STATEMENT_WORDS) or _starts_with("a statement", STATEMENT_WORDS)
        return error("unknown-statement", f"no statement starts with {shown}", first.span, hint)
    if start != "statement" and index <= 2 and word in STATEMENT_WORDS and tokens[1:]:
        hint = "move it out, or close the block above with `}`"
        if tokens[1].type in ("NAME", "NUMBER", "MOMENT") and tokens[1].word not in VALUE_WORDS:
            return error("syntax", f"{shown} cannot stand inside a block", first.span, hint)
    if start in ("network_item", "extend_item") and index <= 1 and word not in NETWORK_WORDS:
        if len(tokens) > 1 and tokens[1].type in ("ARROW", "_COLON"):
            hint = hint_to(
                "put `link` first", insertion(first.source, first.start, "link ", "Put link first")
            )
        else:
            hint = did_you_mean(first.text, NETWORK_WORDS) or _starts_with("an item", NETWORK_WORDS)
        message = f"no item of a network starts with {shown}"
        return error("unknown-statement", message, first.span, hint)
    return None


def _wrong_verb(tokens: list[Token], index: int, start: str) -> Diagnostic | None:
    if start != "choices_item" or index != 2 or len(tokens) == 2:
        return None
    verb = tokens[2]
    hint = did_you_mean(verb.text, fields.CHOICES) or one_of("a choice can", fields.CHOICES, "or")
    return error("syntax", f"a choice cannot {show(spelling(verb.span))}", verb.span, hint)


def _starts_with(what: str, words: tuple[str, ...]) -> str:
    return f"{what} starts with {listing(map(show, words), 'or')}"


def _wrong_number(tokens: list[Token], index: int) -> Diagnostic | None:
    if not 0 < index < len(tokens) or not tokens[index - 1].type == tokens[index].type == "NUMBER":
        return None
    span = tokens[index - 1].through(tokens[index])
    return error("bad-number", f"{show(spelling(span))} is not one number", span, NUMBER_HINT)


def _comma_in_amount(tokens: list[Token], index: int) -> Diagnostic | None:
    """As in `uses money 60,000`. Elsewhere that is a list, which the resolver refuses."""
    for first in (index - 2, index - 1):
        parts = tokens[max(first, 0) : first + 3]
        is_amount = any(token.word in ("uses", "serves", "cost", "hire", "buy") for token in tokens[:first])
        if is_amount and [token.type for token in parts] == ["NUMBER", "_COMMA", "NUMBER"]:
            span = parts[0].through(parts[2])
            return error("comma-in-number", f"{show(spelling(span))} has a comma in it", span, NUMBER_HINT)
    return None


def _wrong_point(tokens: list[Token], index: int) -> Diagnostic | None:
    brackets = [at for at, token in enumerate(tokens[:index]) if token.type in ("_LEFT", "RIGHT")]
    left = brackets[-1] if brackets else 0
    if tokens[left].type != "_LEFT" or not any(token.word in POINT_WORDS for token in tokens[1:left]):
        return None
    hint = "a point is two numbers with decimal points, not decimal commas, as in `(-90.05, 35.15)`"
    return error("bad-point", "this is not a point", tokens[left].through(tokens[-1]), hint)


def _comma_too_many(tokens: list[Token], index: int, start: str) -> Diagnostic | None:
    for at, (comma, following) in enumerate(pairwise(tokens[: index + 2])):
        if comma.type != "_COMMA" or following.type != "NAME":
            continue
        if start in _LISTED and not (following.word or "").startswith(WEEKDAYS):
            hint = hint_to(f"put `;` or a line end between {_LISTED[start]}", Fix(";"))
            return error("syntax", "unexpected `,`", comma.span, hint)
        if following.word in VALUE_WORDS and at >= index - 3:
            hint = hint_to("options have no commas between them", removal(comma.span))
            return error("syntax", "unexpected `,`", comma.span, hint)
    return None


def _unit_after_number(tokens: list[Token], index: int, start: str) -> Diagnostic | None:
    known = {*VALUE_WORDS, *LOCAL_WORDS.get(start, ()), *SECONDS_IN, "to"}
    if tokens[1:] and tokens[1].type == "_LEFT":
        return None  # a call's distance does have a unit
    for before, (number, word) in zip(tokens, pairwise(tokens[1 : index + 1]), strict=False):
        if before.word in SIZED_FIELDS:
            continue
        if number.type == "NUMBER" and word.word and word.word not in known:
            close = did_you_mean(word.text, sorted(VALUE_WORDS)) if len(word.text) > 3 else None
            hint = close or hint_to("numbers have no units or separators", slips.without_unit(number, word))
            message = f"unexpected {show(word.text)} after a number"
            return error("syntax", message, word.span, hint)
    return None


def _unquoted_name(tokens: list[Token], index: int, expected: Collection[str]) -> Diagnostic | None:
    """A name such as `12` or `J-1`, which needs quotes."""
    for at in range(max(index - 1, 0), min(index + 1, len(tokens))):
        token = tokens[at]
        if token.type not in ("NUMBER", "MOMENT", "CLOCK"):
            continue
        if at and tokens[at - 1].word and tokens[at - 1].end == token.start:
            if token.text[0] == ".":
                return _needs_quotes(token, token.start + 1)
            return _needs_quotes(token, tokens[at - 1].start)
        if at == index and "NAME" in expected and "$END" not in expected:
            return _needs_quotes(token, token.start)
    return None


def _needs_quotes(token: Token, start: int) -> Diagnostic:
    match = _UNSPACED.match(token.source.text, start, start + 200)
    span = Span(token.source, start, match.end() if match else token.end)
    name = spelling(span)
    hint = hint_to(f"write {quote_text(name)}", Fix(quote_text(name)))
    return error("needs-quotes", f"{show(name)} is not a bare name", span, hint)


def _missing_value(
    tokens: list[Token], index: int, start: str, expected: Collection[str]
) -> Diagnostic | None:
    last = tokens[-1]
    if index < len(tokens) or "NUMBER" not in expected or last.type != "NAME" or last.word == "to":
        return None
    if start == "statement" and tokens[0].word == "one":
        return error(
            "missing-value", f"{show(last.text)} needs a chance", last.span, f"as in `{FORMS['one']}`"
        )
    if last.word in VALUE_WORDS or last.word in LOCAL_WORDS.get(start, ()) or index == 1:
        return error("missing-value", f"{show(last.text)} needs a value", last.span, "write it after this")
    hint = Hint("separate names with commas, and put a name with spaces in double quotes")
    if index == 2 and tokens[0].word in ("node", "link"):
        keyword = Span(last.source, tokens[0].start, last.start)
        hint = hint_to(f"damage is named without `{tokens[0].word}`", Fix("", span=keyword))
    return error("syntax", f"unexpected {show(last.text)}", last.span, hint)


def _unexpected(tokens: list[Token], index: int, start: str, expected: Collection[str]) -> Diagnostic:
    if index < len(tokens):
        span = tokens[index].span
        message = f"unexpected {show(spelling(span))}"
    else:
        span = Span(tokens[-1].source, tokens[-1].end, tokens[-1].end)
        message = "this statement ends too soon"
    wanted = [words for terminal, words in _EXPECTED.items() if terminal in expected]
    if 0 < len(wanted) <= 2 and "$END" not in expected:
        message += f": expected {listing(wanted, 'or')}"
    return error("syntax", message, span, _form_hint(tokens, index, start))


def _form_hint(tokens: list[Token], index: int, start: str) -> str | None:
    if index >= 2 and tokens[index - 2].type == "CLOCK":
        return "the form is `hours 06:00 to 18:00`"
    if len(tokens) > 1 and tokens[1].type == "_LEFT" and start != "statement":
        return "the form of a call is `name(argument, argument, label: argument)`"
    if index < len(tokens) and tokens[index].type == "_DOT":
        return "a name or a path with a dot in it goes in double quotes"
    if start == "measures_item" and len(tokens) > 1 and tokens[1].type == "_COLON":
        start = "serves"
    elif start in ("choices_item", "fragility_item") and len(tokens) > 2 and tokens[1].type == "_COLON":
        start = tokens[2].text.lower() if tokens[2].word in (*fields.CHOICES, "chance") else start
    form = FORMS.get(start) or FORMS.get(tokens[0].word or "")
    return f"the form is `{form}`" if form else None
