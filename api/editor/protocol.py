"""Our records as the protocol's."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path

from lsprotocol import types as lsp

from fairmend.dsl.diagnostics import Severity, position
from fairmend.dsl.ir import Span
from fairmend.editor.cursor import Cursor
from fairmend.editor.findings import Finding
from fairmend.editor.offers import Offer
from fairmend.editor.outline import Entry
from fairmend.editor.text import Edit, Lines
from fairmend.editor.workspace import View

_COMPLETION_KINDS = {
    "keyword": lsp.CompletionItemKind.Keyword,
    "option": lsp.CompletionItemKind.Property,
    "function": lsp.CompletionItemKind.Function,
    "network": lsp.CompletionItemKind.Module,
    "node": lsp.CompletionItemKind.Variable,
    "link": lsp.CompletionItemKind.Field,
    "crew": lsp.CompletionItemKind.Class,
    "value": lsp.CompletionItemKind.Constant,
    "file": lsp.CompletionItemKind.File,
}
_SYMBOL_KINDS = {
    "block": lsp.SymbolKind.Namespace,
    "option": lsp.SymbolKind.Property,
    "function": lsp.SymbolKind.Function,
    "link": lsp.SymbolKind.Field,
    "crew": lsp.SymbolKind.Class,
    "value": lsp.SymbolKind.Constant,
    "file": lsp.SymbolKind.File,
}

_lines = lru_cache(maxsize=16)(Lines)


def markdown(text: str) -> lsp.MarkupContent:
    return lsp.MarkupContent(lsp.MarkupKind.Markdown, text)


class Translator:
    """Speaks to one client: in its encoding of columns, and with its own spelling of each open file's URI."""

    def __init__(self, encoding: str, uris: Mapping[str, str]) -> None:
        self._encoding = encoding
        self._uris = uris

    def uri(self, path: str) -> str:
        return self._uris.get(path) or Path(path).as_uri()

    def offset(self, view: View, at: lsp.Position) -> int:
        return _lines(view.file.source.text, self._encoding).offset(at.line, at.character)

    def range(self, span: Span) -> lsp.Range:
        lines = _lines(span.source.text, self._encoding)
        return lsp.Range(lsp.Position(*lines.position(span.start)), lsp.Position(*lines.position(span.end)))

    def location(self, view: View, span: Span | None) -> lsp.Location | None:
        path = span and view.path_of(span)
        return lsp.Location(self.uri(path), self.range(span)) if span and path else None

    def edit(self, edit: Edit) -> lsp.TextEdit:
        return lsp.TextEdit(self.range(edit.span), edit.text)

    def edits(self, by_path: Mapping[str, Iterable[Edit]]) -> lsp.WorkspaceEdit:
        return lsp.WorkspaceEdit({self.uri(path): list(map(self.edit, own)) for path, own in by_path.items()})

    def diagnostic(self, view: View, finding: Finding) -> lsp.Diagnostic:
        fault = finding.diagnostic
        message = f"{fault.message}\nhint: {fault.hint}" if fault.hint else fault.message
        related = None
        if finding.is_elsewhere and fault.span:
            message = f"{Path(fault.span.source.name).name}:{position(fault.span)[0]}: {message}"
            if location := self.location(view, fault.span):
                related = [lsp.DiagnosticRelatedInformation(location, fault.message)]
        is_error = fault.severity is Severity.ERROR
        return lsp.Diagnostic(
            range=self.range(finding.shown_at),
            message=message,
            severity=lsp.DiagnosticSeverity.Error if is_error else lsp.DiagnosticSeverity.Warning,
            code=fault.code,
            source="fairmend",
            related_information=related,
        )

    def completion(self, offer: Offer, cursor: Cursor, rank: int) -> lsp.CompletionItem:
        # A client matches what was typed against the filter, so that must have a quote just where it has.
        plain = offer.text.replace('"', "")
        is_quoted = cursor.typed.startswith('"')
        return lsp.CompletionItem(
            label=offer.text,
            kind=_COMPLETION_KINDS[offer.sort],
            detail=offer.detail or None,
            documentation=markdown(offer.about) if offer.about else None,
            sort_text=f"{rank:04}",
            filter_text=f'"{plain}"' if is_quoted else plain,
            text_edit=self.edit(Edit(cursor.word, offer.text)),
        )

    def symbol(self, entry: Entry) -> lsp.DocumentSymbol:
        return lsp.DocumentSymbol(
            name=entry.name,
            detail=None if entry.sort == "block" else entry.sort,
            kind=_SYMBOL_KINDS.get(entry.sort, lsp.SymbolKind.Variable),
            range=self.range(entry.span),
            selection_range=self.range(entry.name_span),
            children=[self.symbol(child) for child in entry.children] or None,
        )
