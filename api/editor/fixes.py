"""Turns the hints that say what to write into edits. A test applies each rule, to keep it to its hint."""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal

from fairmend.dsl.diagnostics import Diagnostic
from fairmend.dsl.names import quote, quote_text
from fairmend.dsl.numerals import NUMBER
from fairmend.dsl.syntax.overlay import File
from fairmend.dsl.syntax.tree import Block, Let
from fairmend.editor.cursor import block_at
from fairmend.editor.fault import Fault, Fix
from fairmend.editor.text import line_end, line_start, spelling

_CURLY = re.compile(r"[“”„‟«»‘’‚‹›″'`]([^“”„‟«»‘’‚‹›″'`\"]*)[“”„‟«»‘’‚‹›″'`\"]")
_ARROWS = {"→": "->", "⟶": "->", "↔": "<->", "⟷": "<->"}
_DURATION = re.compile(rf"({NUMBER})\s*(sec|second|min|minute|hr|hour|day)s?", re.IGNORECASE)
_MULTIPLIER = re.compile(r"k|m|mn|bn|g|(hundred|thousand|million|billion)s?", re.IGNORECASE)


Fixes = Iterator[Fix]
_Rule = Callable[[Fault], Fixes]
_RULES: list[tuple[re.Pattern[str], _Rule]] = []


def fixes(file: File, diagnostic: Diagnostic) -> list[Fix]:
    """The edits that carry out the hint of one of this file's diagnostics. Mere advice has none."""
    hint = diagnostic.hint or ""
    if diagnostic.span is None or re.search(r"\S\.\.\.`", hint):  # a long name is cut short
        return []
    for pattern, rule in _RULES:
        if match := pattern.match(hint):
            return list(rule(Fault(file, diagnostic.code, diagnostic.span, match)))
    return []


def _hint(pattern: str) -> Callable[[_Rule], _Rule]:
    def register(rule: _Rule) -> _Rule:
        _RULES.append((re.compile(pattern), rule))
        return rule

    return register


def _quoted_in(text: str) -> list[str]:
    return re.findall(r"`([^`]+)`", text)


@_hint(r"did you mean `(.*)`\?")
def _similar(fault: Fault) -> Fixes:
    name = fault.hint[1]
    if fault.code in ("missing-include", "missing-file"):
        folder = "".join(spelling(fault.span).strip('"').rpartition("/")[:2])
        yield fault.replaced(quote_text(folder + name))
    elif fault.code == "unknown-objective":
        yield fault.replaced(name)
    elif spelling(fault.span).endswith(")"):  # the span is the whole call
        if argument := re.compile(r'"[^"]*"').search(fault.text, fault.span.start, fault.span.end):
            yield Fix(f"Write {quote_text(name)}", fault.edit(*argument.span(), quote_text(name)))
    else:
        yield fault.replaced(quote(name))


@_hint(r'write (".*")$|write `([^`{]+)`$|write `(->)`,|for no limit write `(\w+)`|say which, as in `(.*)`')
def _as_given(fault: Fault) -> Fixes:
    yield fault.replaced(next(filter(None, fault.hint.groups())))


@_hint(r"the (?:objectives|models|units) are |here you can call |it takes `")
def _one_of_the_words(fault: Fault) -> Fixes:
    yield from map(fault.replaced, _quoted_in(fault.hint.string))


@_hint(r"name one of ")
def _one_of_the_links(fault: Fault) -> Fixes:
    network = re.match(r'(\w+|"[^"]*")\.', spelling(fault.span))
    for name in _quoted_in(fault.hint.string):
        yield fault.replaced((network[0] if network else "") + quote(name))


@_hint(r"(leave it out|remove it)$")
def _needless(fault: Fault) -> Fixes:
    start = len(fault.text[: fault.span.start].rstrip(" "))
    is_apart = not fault.text[fault.span.end : fault.span.end + 1].strip()
    yield Fix(f"Remove {spelling(fault.span)}", fault.edit(start, fault.span.end, "" if is_apart else " "))


@_hint(r"numbers have no units or separators")
def _needless_unit(fault: Fault) -> Fixes:
    """Not in `5k`, `1_000` or `2 million`, where what was left would be another number."""
    is_apart = fault.text[fault.span.start - 1].isspace()
    if is_apart and not _MULTIPLIER.fullmatch(spelling(fault.span)):
        yield from _needless(fault)


@_hint(r"write one number and one of the units")
def _short_unit(fault: Fault) -> Fixes:
    if duration := _DURATION.fullmatch(spelling(fault.span)):
        initial = duration[2][0].lower()
        yield fault.replaced(f"{duration[1]} {'min' if initial == 'm' else initial}")


@_hint(r"options have no commas|put `;` or a line end")
def _comma(fault: Fault) -> Fixes:
    if spelling(fault.span) == ",":
        is_between_items = ";" in fault.hint[0]
        yield fault.replaced(";") if is_between_items else fault.removed(fault.span.start, fault.span.end)


@_hint(r"damage is named without `(\w+)`")
def _keyword_too_many(fault: Fault) -> Fixes:
    start = line_start(fault.text, fault.span.start)
    if word := re.compile(rf"{fault.hint[1]}\s+$", re.IGNORECASE).search(fault.text, start, fault.span.start):
        yield fault.removed(*word.span())


@_hint(r"put `link` first")
def _link_first(fault: Fault) -> Fixes:
    yield fault.inserted("Put link first", fault.span.start, "link ")


@_hint(r"add `}`")
def _close_block(fault: Fault) -> Fixes:
    for block in fault.file.statements:
        if isinstance(block, Block) and block.keyword.start == fault.span.start:
            yield fault.inserted("Add }", line_end(fault.text, block.end), "\n}")


@_hint(r'add " before')
def _close_quote(fault: Fault) -> Fixes:
    yield fault.replaced(spelling(fault.span).rstrip() + '"')


@_hint(r"use straight double quotes|end it with a straight")
def _straight_quotes(fault: Fault) -> Fixes:
    end = line_end(fault.text, fault.span.start)
    pair = _CURLY.match("“" + fault.text[fault.span.start + 1 : end])
    if pair:
        start = fault.span.start
        yield Fix("Use straight quotes", fault.edit(start, start + pair.end(), quote_text(pair[1])))


@_hint(r"type `--`")
def _plain_hyphens(fault: Fault) -> Fixes:
    dash = spelling(fault.span)
    following = fault.text[fault.span.end : fault.span.end + 1]
    yield fault.replaced(
        _ARROWS.get(dash) or ("-" if following in (">", "-") or following.isdigit() else "--")
    )


@_hint(r"a comment starts with")
def _comment(fault: Fault) -> Fixes:
    if fault.text.startswith("//", fault.span.start):
        yield Fix("Start the comment with #", fault.edit(fault.span.start, fault.span.start + 2, "#"))


@_hint(r"write it as in `(30|basic 50)%`")
def _per_cent(fault: Fault) -> Fixes:
    number = spelling(fault.span)
    if re.fullmatch(r"\d*\.?\d+", number):
        if 0 < Decimal(number) <= 1:  # more likely a fraction than a per cent
            yield fault.replaced(f"{Decimal(number).scaleb(2):f}%")
        yield fault.replaced(f"{number}%")


@_hint(r"write (it|a number) without quotes")
def _unquoted(fault: Fault) -> Fixes:
    if re.match(r'"[-+.]?\d', spelling(fault.span)):
        yield fault.replaced(spelling(fault.span).strip('"'))


@_hint(r"(add|give both, as in) `(period|start) ")
def _calendar(fault: Fault) -> Fixes:
    if lacking := [each for each in _quoted_in(fault.hint.string) if not fault.setting(each.split()[0])]:
        yield fault.appended(*lacking)


@_hint(r"`objective ([a-z ]+)` compares")
def _by_share(fault: Fault) -> Fixes:
    words = fault.hint[1]
    if stated := fault.setting("objective"):
        yield Fix(f"Write {words}", fault.edit(stated.span.start, stated.span.end, words))
    else:
        yield fault.appended(f"objective {words}")


@_hint(r"add it, as in `([^`]+)`|add `(by [^`]+)`")
def _option(fault: Fault) -> Fixes:
    option = fault.hint[1] or fault.hint[2]
    if not fault.text[fault.span.end :].lstrip(" ").startswith(","):
        yield fault.inserted(f"Add {option}", fault.span.end, f" {option}")


@_hint(r"write a number, or name one with `(let .*) = ")
def _declare_value(fault: Fault) -> Fixes:
    yield fault.inserted(f"Add {fault.hint[1]} = 1", 0, f"{fault.hint[1]} = 1\n")


@_hint(r"write it where a number stands, or remove it")
def _unused_value(fault: Fault) -> Fixes:
    for let in fault.file.statements:
        if isinstance(let, Let) and let.name.start == fault.span.start:
            keyword = len(fault.text[: let.name.start].rstrip()) - len("let")
            yield fault.removed(keyword, let.value.span.end)


@_hint(r"declare it in `crews`")
def _declare_crew(fault: Fault) -> Fixes:
    crew = f"{spelling(fault.span)}: 1"
    block = fault.block("crews", None)
    yield fault.first_item(block, crew) if block else fault.appended(f"crews {{ {crew} }}")


@_hint(r"declare it with `(node .*)`")
def _declare_node(fault: Fault) -> Fixes:
    within = block_at(fault.file, fault.span.start)
    if within and within.name and (block := fault.block("network", within.name.text)):
        yield fault.first_item(block, fault.hint[1])
