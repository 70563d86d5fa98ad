"""Fixes for what is written as it would be in prose, in a word processor or in another language."""

import re

from fairmend.dsl.hints import Fix, removal
from fairmend.dsl.ir import Span
from fairmend.dsl.names import quote_text
from fairmend.dsl.spans import line_end
from fairmend.dsl.syntax.tree import Token

CURLY_QUOTES = "“”„‟«»‘’‚‹›″"

_ANY_QUOTE = re.compile(f"[{CURLY_QUOTES}'`\"]")
_ARROWS = {"→": "->", "⟶": "->", "↔": "<->", "⟷": "<->"}
_SHORT_UNITS = {"sec": "s", "second": "s", "min": "min", "minute": "min", "hr": "h", "hour": "h", "day": "d"}
_MULTIPLIER = re.compile(r"k|m|mn|bn|g|(hundred|thousand|million|billion)s?")


def short_unit(number: Token, unit: Token) -> Fix | None:
    short = _SHORT_UNITS.get(unit.text.lower().removesuffix("s"))
    return Fix(f"{number.text} {short}") if short else None


def without_unit(number: Token, unit: Token) -> Fix | None:
    """None in `5k`, `1_000` or `2 million`, where what was left would be another number."""
    is_part_of_it = number.end == unit.start or _MULTIPLIER.fullmatch(unit.text.lower())
    return None if is_part_of_it else removal(unit.span)


def straight_quotes(opening: Token) -> Fix | None:
    text = opening.source.text
    inside = opening.start + 1
    closing = _ANY_QUOTE.search(text, inside, line_end(text, inside))
    if closing is None:
        return None
    span = Span(opening.source, opening.start, closing.end())
    return Fix(quote_text(text[inside : closing.start()]), span=span, title="Use straight quotes")


def plain_hyphens(dash: Token) -> Fix:
    following = dash.source.text[dash.end : dash.end + 1]
    is_single = following in (">", "-") or following.isdigit()
    return Fix(_ARROWS.get(dash.text) or ("-" if is_single else "--"))


def hash_comment(slash: Token) -> Fix | None:
    if not slash.source.text.startswith("//", slash.start):
        return None
    return Fix("#", span=Span(slash.source, slash.start, slash.start + 2), title="Start the comment with #")
