"""Our records as the protocol's."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from pathlib import Path

from lsprotocol import types as lsp

from fairmend.dsl.diagnostics import Severity, position
from fairmend.dsl.ir import Span
from fairmend.editor.client import Client
from fairmend.editor.cursor import Cursor
from fairmend.editor.findings import Finding
from fairmend.editor.offers import Offer
from fairmend.editor.outline import Entry
from fairmend.editor.text import Edit, Lines
from fairmend.editor.vocabulary import plain
from fairmend.editor.workspace import View

_COMPLETION_KINDS = {
    "keyword": lsp.CompletionItemKind.Keyword,
    "option": lsp.CompletionItemKind.Property,
    "function": lsp.CompletionItemKind.Function,
    "network": lsp.CompletionItemKind.Module,
    "node": lsp.CompletionItemKind.Variable,
    "link": lsp.CompletionItemKind.Field,
    "demand": lsp.CompletionItemKind.Variable,
    "crew": lsp.CompletionItemKind.Class,
    "stock": lsp.CompletionItemKind.Unit,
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

Symbols = list[lsp.DocumentSymbol] | list[lsp.SymbolInformation]

_lines = lru_cache(maxsize=16)(Lines)


def _markup(about: str, as_markdown: bool) -> lsp.MarkupContent:
    if as_markdown:
        return lsp.MarkupContent(lsp.MarkupKind.Markdown, about)
    return lsp.MarkupContent(lsp.MarkupKind.PlainText, plain(about))


def _symbol_kind(entry: Entry) -> lsp.SymbolKind:
    return _SYMBOL_KINDS.get(entry.sort, lsp.SymbolKind.Variable)


class Translator:
    """Speaks to one client: within its capabilities, and with its own spelling of each open file's URI."""

    def __init__(self, client: Client, uris: Mapping[str, str]) -> None:
        self.client = client
        self._uris = uris

    def uri(self, path: str) -> str:
        return self._uris.get(path) or Path(path).as_uri()

    def offset(self, view: View, at: lsp.Position) -> int:
        return _lines(view.file.source.text, self.client.encoding).offset(at.line, at.character)

    def range(self, span: Span) -> lsp.Range:
        lines = _lines(span.source.text, self.client.encoding)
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
            if self.client.related_information and (location := self.location(view, fault.span)):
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

    def hover(self, span: Span, about: str) -> lsp.Hover:
        return lsp.Hover(_markup(about, self.client.markdown_hover), self.range(span))

    def completion(self, offer: Offer, cursor: Cursor, rank: int) -> lsp.CompletionItem:
        # A client matches what was typed against the filter, so that must have a quote just where it has.
        bare = offer.text.replace('"', "")
        is_quoted = cursor.typed.startswith('"')
        return lsp.CompletionItem(
            label=offer.text,
            kind=self._completion_kind(offer),
            detail=offer.detail or None,
            documentation=self._documentation(offer.about) if offer.about else None,
            sort_text=f"{rank:04}",
            filter_text=f'"{bare}"' if is_quoted else bare,
            text_edit=self.edit(Edit(cursor.word, offer.text)),
        )

    def _completion_kind(self, offer: Offer) -> lsp.CompletionItemKind:
        kind = _COMPLETION_KINDS[offer.sort]
        is_known = self.client.any_completion_kind or kind <= lsp.CompletionItemKind.Reference
        return kind if is_known else lsp.CompletionItemKind.Value

    def _documentation(self, about: str) -> lsp.MarkupContent | str:
        return _markup(about, as_markdown=True) if self.client.markdown_completion else plain(about)

    def outline(self, uri: str, entries: Iterable[Entry]) -> Symbols:
        if self.client.nested_symbols:
            return [self._symbol(entry) for entry in entries]
        return list(self._flattened(uri, entries))

    def _flattened(
        self, uri: str, entries: Iterable[Entry], within: str | None = None
    ) -> Iterator[lsp.SymbolInformation]:
        for entry in entries:
            location = lsp.Location(uri, self.range(entry.span))
            yield lsp.SymbolInformation(location, entry.name, _symbol_kind(entry), container_name=within)
            yield from self._flattened(uri, entry.children, entry.name)

    def _symbol(self, entry: Entry) -> lsp.DocumentSymbol:
        return lsp.DocumentSymbol(
            name=entry.name,
            detail=None if entry.sort == "block" else entry.sort,
            kind=_symbol_kind(entry),
            range=self.range(entry.span),
            selection_range=self.range(entry.name_span),
            children=[self._symbol(child) for child in entry.children] or None,
        )
