"""Turns the fixes that a diagnostic carries into edits of its file."""

from collections.abc import Callable
from typing import NamedTuple

from fairmend.dsl.diagnostics import Diagnostic
from fairmend.dsl.hints import Action
from fairmend.dsl.ir import Span
from fairmend.dsl.spans import line_end, spelling
from fairmend.dsl.syntax.overlay import File
from fairmend.dsl.syntax.tree import Block, Option
from fairmend.editor.cursor import block_at
from fairmend.editor.text import Edit, line_break


class QuickFix(NamedTuple):
    title: str
    edit: Edit


def fixes(file: File, diagnostic: Diagnostic) -> list[QuickFix]:
    """The edits that carry out the hint of one of this file's diagnostics. Mere advice has none."""
    if diagnostic.span is None:
        return []
    found = []
    for fix in diagnostic.fixes:
        if quick := _ACTIONS[fix.action](file, fix.span or diagnostic.span, fix.text):
            span, text = quick.edit
            edit = Edit(span, text.replace("\n", line_break(file.source.text)))
            found.append(QuickFix(fix.title or quick.title, edit))
    return found


def _write(_: File, span: Span, text: str) -> QuickFix:
    if not text.strip():
        return QuickFix(f"Remove {spelling(span).strip()}", Edit(span, text))
    return QuickFix(f"{'Write' if spelling(span) else 'Add'} {text.strip()}", Edit(span, text))


def _add_option(file: File, span: Span, option: str) -> QuickFix | None:
    is_in_a_list = file.source.text[span.end :].lstrip(" ").startswith(",")
    return None if is_in_a_list else QuickFix(f"Add {option}", _inserted(file, span.end, f" {option}"))


def _add_settings(file: File, _: Span, settings: str) -> QuickFix | None:
    lacking = [line for line in settings.splitlines() if not _setting(file, line.split()[0])]
    return _appended(file, *lacking) if lacking else None


def _set_objective(file: File, _: Span, words: str) -> QuickFix:
    stated = _setting(file, "objective")
    return _write(file, stated.span, words) if stated else _appended(file, f"objective {words}")


def _declare_crew(file: File, _: Span, crew: str) -> QuickFix:
    block = _block(file, "crews", None)
    return _first_item(file, block, crew) if block else _appended(file, f"crews {{ {crew} }}")


def _declare_node(file: File, span: Span, node: str) -> QuickFix | None:
    within = block_at(file, span.start)
    name = within.name.text if within and within.name else None
    block = (_block(file, "network", name) or _block(file, "extend", name)) if name else None
    return _first_item(file, block, node) if block else None


_ACTIONS: dict[Action, Callable[[File, Span, str], QuickFix | None]] = {
    Action.WRITE: _write,
    Action.ADD_OPTION: _add_option,
    Action.ADD_SETTINGS: _add_settings,
    Action.SET_OBJECTIVE: _set_objective,
    Action.DECLARE_CREW: _declare_crew,
    Action.DECLARE_NODE: _declare_node,
}


def _inserted(file: File, offset: int, text: str) -> Edit:
    return Edit(Span(file.source, offset, offset), text)


def _appended(file: File, *statements: str) -> QuickFix:
    text = file.source.text
    gap = "" if text[-1:] in ("", "\n", "\r") else "\n"
    lines = "".join(f"{statement}\n" for statement in statements)
    return QuickFix(f"Add {' and '.join(statements)}", _inserted(file, len(text), gap + lines))


def _first_item(file: File, block: Block, item: str) -> QuickFix:
    text = file.source.text
    inside = text.index("{", (block.name or block.keyword).end) + 1
    end = line_end(text, inside)
    if text[inside:end].partition("#")[0].strip():
        return QuickFix(f"Add {item}", _inserted(file, inside, f" {item};"))
    return QuickFix(f"Add {item}", _inserted(file, end, f"\n  {item}"))


def _block(file: File, word: str, name: str | None) -> Block | None:
    """The file's first such block that has braces."""
    blocks = (each for each in file.statements if isinstance(each, Block))
    own = (each for each in blocks if each.keyword.text.lower() == word and "{" in spelling(each.span))
    return next((each for each in own if (each.name.text if each.name else None) == name), None)


def _setting(file: File, word: str) -> Option | None:
    settings = (each for each in file.statements if isinstance(each, Option))
    return next((each for each in settings if each.word.text.lower() == word), None)
