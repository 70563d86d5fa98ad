"""Renames a thing in every file that mentions it, or says why that would not be safe."""

from collections import Counter
from collections.abc import Iterable

from fairmend.dsl.diagnostics import Diagnostic, errors_in, place
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Source
from fairmend.dsl.load import Draft
from fairmend.dsl.names import key, quote, show
from fairmend.dsl.syntax import lexer
from fairmend.editor.navigation import declaration, mention_at, references, scenarios_sharing
from fairmend.editor.symbols import Mention, Names, Symbol
from fairmend.editor.text import Edit, edited
from fairmend.editor.workspace import View, Workspace


class RenameError(FairmendError):
    """The name cannot be changed, or not to that."""


def renamable(view: View, offset: int) -> Mention:
    mention = mention_at(view, offset)
    if mention is None:
        raise RenameError("there is no name here, or its line has an error")
    span = declaration(view, mention.symbol)
    if span is None:
        raise RenameError(f"{show(mention.symbol.name)} is not declared")
    if view.path_of(span) is None:
        raise RenameError(f"{show(mention.symbol.name)} belongs to the library")
    return mention


def rename(workspace: Workspace, view: View, offset: int, typed: str) -> dict[str, list[Edit]]:
    """The edits for each file. They are tried first, on every scenario that they touch."""
    symbol = renamable(view, offset).symbol
    name = _name(typed)
    if key(name) == symbol.name:
        return {}
    for draft in scenarios_sharing(workspace, view, symbol):
        _refuse_unread(draft, symbol)
    places = references(workspace, view, symbol)
    edits = {path: [Edit(each.token.span, quote(name)) for each in own] for path, own in places.items()}
    texts = {path: edited(own[0].span.source.text, own) for path, own in edits.items()}
    for main, before in workspace.scenarios_with(edits).items():
        after = workspace.draft_with(main, texts)
        if Names(after).element(symbol):
            raise RenameError(f"{show(symbol.name)} gets its name from a call or from its ends")
        _refuse_new_errors(before.diagnostics, after.diagnostics)
    return edits


def _name(typed: str) -> str:
    """The new name may come with its quotes or without."""
    typed = typed.strip()
    if typed.startswith('"'):
        tokens = [token for each in lexer.statements(Source("", typed), len(typed)) for token in each]
        if len(tokens) != 1 or tokens[0].type != "NAME":
            raise RenameError(f"{show(typed)} is not one name")
        typed = tokens[0].text
    if not typed:
        raise RenameError("a name cannot be empty")
    return typed


def _refuse_unread(draft: Draft, symbol: Symbol) -> None:
    errors = errors_in(draft.diagnostics)
    if errors and draft.doubts(symbol.name):
        where = f" at {place(errors[0].span)}" if errors[0].span else ""
        raise RenameError(f"mend the error{where} first: it may hide a use of {show(symbol.name)}")


def _refuse_new_errors(before: Iterable[Diagnostic], after: Iterable[Diagnostic]) -> None:
    errors = errors_in(after)
    more = Counter(error.code for error in errors) - Counter(error.code for error in errors_in(before))
    for error in errors:
        if more[error.code]:
            raise RenameError(f"that name would cause an error: {error.message}")
