"""Hover, definition and references."""

from fairmend.dsl.diagnostics import position
from fairmend.dsl.ir import Source, Span
from fairmend.dsl.load import Draft
from fairmend.dsl.names import show
from fairmend.dsl.spans import line_end, line_start, spelling
from fairmend.dsl.syntax.tree import Include
from fairmend.editor.completion import offers
from fairmend.editor.cursor import cursor_at
from fairmend.editor.includers import included_path
from fairmend.editor.symbols import Mention, Symbol
from fairmend.editor.vocabulary import code
from fairmend.editor.workspace import View, Workspace

_LONGEST_SHOWN = 200  # characters of a line, which may hold a whole shape

Places = dict[str, list[Mention]]
"""Mentions by the real path of their file."""


def mention_at(view: View, offset: int) -> Mention | None:
    mentions = view.names.mentions(view.file.statements)
    return next((each for each in mentions if each.token.start <= offset <= each.token.end), None)


def hover(view: View, offset: int) -> tuple[Span, str] | None:
    """The word at the offset and Markdown about it: a name's declaration, or a keyword's help."""
    if mention := mention_at(view, offset):
        span = declaration(view, mention.symbol)
        return (mention.token.span, _about(mention.symbol, span)) if span else None
    cursor = cursor_at(view.file, offset)
    if cursor is None:
        return None
    word = spelling(cursor.word).lower()
    known = (offer for offer in offers(view, cursor) if offer.about and offer.text.split()[0] == word)
    return next(((cursor.word, offer.about) for offer in known), None)


def _about(symbol: Symbol, span: Span) -> str:
    text = span.source.text
    line = text[line_start(text, span.start) : line_end(text, span.start)].strip()
    if len(line) > _LONGEST_SHOWN:
        line = line[:_LONGEST_SHOWN] + "..."
    network = f" in network {show(symbol.network)}" if symbol.network else ""
    file = span.source.name.replace("\\", "/").rpartition("/")[2]
    return f"{code(line)}\n\nDeclared{network} at line {position(span)[0]} of {show(file)}."


def definition(view: View, offset: int) -> Span | None:
    """Where the name at the offset is declared, or the start of the file that is included there."""
    if mention := mention_at(view, offset):
        return declaration(view, mention.symbol)
    for statement in view.file.statements:
        if isinstance(statement, Include) and statement.path.start <= offset <= statement.path.end:
            source = included_source(view, statement)
            return Span(source, 0, 0) if source else None
    return None


def included_source(view: View, include: Include) -> Source | None:
    written = include.path.text
    files = view.draft.files
    if "\0" in written:
        return None
    file = files.get(written) or files.get(included_path(include.path.source, written))
    return file.source if file else None


def declaration(view: View, symbol: Symbol) -> Span | None:
    """The name where it is declared, or else the call that makes it."""
    for mention in view.names.mentions_of(symbol):
        if mention.declares:
            return mention.token.span
    element = view.names.element(symbol)
    return element.span if element else None


def references(workspace: Workspace, view: View, symbol: Symbol) -> Places:
    """The mentions of a symbol, in every scenario that shares its declaration."""
    places: dict[str, dict[int, Mention]] = {}
    for draft in scenarios_sharing(workspace, view, symbol):
        other = View(view.path, draft)
        for mention in other.names.mentions_of(symbol):
            if path := other.path_of(mention.token.span):
                places.setdefault(path, {})[mention.token.start] = mention
    return {path: [own[start] for start in sorted(own)] for path, own in places.items()}


def scenarios_sharing(workspace: Workspace, view: View, symbol: Symbol) -> list[Draft]:
    span = declaration(view, symbol)
    home = (span and view.path_of(span)) or view.path
    return list(workspace.scenarios_with([home]).values())
