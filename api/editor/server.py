"""The language server: each of the protocol's requests, answered from the workspace."""

import asyncio
from os.path import realpath
from pathlib import Path
from typing import BinaryIO
from urllib.parse import quote

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.formatter import format_text
from fairmend.dsl.ir import Span
from fairmend.editor import navigation
from fairmend.editor.client import Client, client_with
from fairmend.editor.completion import completions
from fairmend.editor.cursor import cursor_at
from fairmend.editor.findings import findings
from fairmend.editor.fixes import fixes
from fairmend.editor.lifecycle import Lifecycle
from fairmend.editor.outline import outline
from fairmend.editor.protocol import Symbols, Translator
from fairmend.editor.rename import renamable, rename
from fairmend.editor.text import Edit
from fairmend.editor.workspace import View, Workspace

_PAUSE = 0.02  # seconds to wait for more keys, so that edits do not queue up behind a slow reading
_MOST_OFFERS = 200  # the client asks again as more is typed
_WATCHED = "**/*.{mend,inp,INP}"


class _Server(LanguageServer):
    protocol: Lifecycle

    def __init__(self) -> None:
        # pygls would apply partial edits by Python's line breaks, which are more than the protocol's.
        super().__init__("fairmend", "", lsp.TextDocumentSyncKind.Full, protocol_cls=Lifecycle)
        self.files = Workspace()
        self.uris: dict[str, str] = {}  # of the open files, by path, the last edited last
        self.translator = Translator(Client(), self.uris)
        self._pending: asyncio.TimerHandle | None = None

    def path(self, uri: str) -> str:
        """A text that was never saved is taken to be in the workspace's folder."""
        path = to_fs_path(uri) if uri.startswith("file:") else None
        return realpath(path or Path(self.workspace.root_path or "", quote(uri, safe="")))

    def folders(self) -> list[Path]:
        paths = [self.path(uri) for uri in self.workspace.folders] or [self.workspace.root_path]
        return [Path(path) for path in paths if path]

    def view(self, document: lsp.TextDocumentIdentifier) -> View:
        return self.files.view(self.path(document.uri))

    def at(self, document: lsp.TextDocumentIdentifier, position: lsp.Position) -> tuple[View, int]:
        view = self.view(document)
        return view, self.translator.offset(view, position)

    def take(self, uri: str) -> None:
        path = self.path(uri)
        self.uris.pop(path, None)
        self.uris[path] = uri
        self.files.edit(path, self.workspace.get_text_document(uri).source)
        self.publish_soon()

    def publish_soon(self) -> None:
        if self._pending:
            self._pending.cancel()
        self._pending = asyncio.get_running_loop().call_later(_PAUSE, self._publish)

    def _publish(self) -> None:
        if self.protocol.is_shut_down:
            return
        for path, uri in reversed(self.uris.items()):
            view = self.files.view(path)
            shown = [self.translator.diagnostic(view, finding) for finding in findings(view)]
            document = self.workspace.get_text_document(uri)
            version = document.version if self.translator.client.diagnostic_versions else None
            self.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, shown, version))


_server = _Server()


def serve(version: str, stdin: BinaryIO, stdout: BinaryIO) -> int:
    """Answer one client until it leaves. The exit status is 1 if it left without a `shutdown`."""
    _server.protocol.server_info.version = version
    _server.start_io(stdin, stdout)
    return 0 if _server.protocol.is_shut_down else 1


@_server.feature(lsp.INITIALIZE)
def _initialize(ls: _Server, params: lsp.InitializeParams) -> None:
    encoding = lsp.PositionEncodingKind(ls.workspace.position_encoding or "utf-16")
    client = client_with(params.capabilities, encoding.value)
    ls.translator = Translator(client, ls.uris)
    ls.files.look_in(ls.folders())
    if not client.code_actions:  # pygls works out what the server offers after this
        ls.protocol.fm.feature_options[lsp.TEXT_DOCUMENT_CODE_ACTION] = False


@_server.feature(lsp.INITIALIZED)
def _watch_files(ls: _Server, _: lsp.InitializedParams) -> None:
    if ls.translator.client.watches_files:
        options = lsp.DidChangeWatchedFilesRegistrationOptions([lsp.FileSystemWatcher(_WATCHED)])
        registration = lsp.Registration("files", lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
        ls.client_register_capability(lsp.RegistrationParams([registration]))


@_server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
def _open(ls: _Server, params: lsp.DidOpenTextDocumentParams) -> None:
    ls.take(params.text_document.uri)


@_server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
def _change(ls: _Server, params: lsp.DidChangeTextDocumentParams) -> None:
    ls.take(params.text_document.uri)


@_server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
def _close(ls: _Server, params: lsp.DidCloseTextDocumentParams) -> None:
    uri = params.text_document.uri
    ls.uris.pop(ls.path(uri), None)
    ls.files.close(ls.path(uri))
    ls.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, []))
    ls.publish_soon()


@_server.feature(lsp.TEXT_DOCUMENT_DID_SAVE)
def _save(ls: _Server, _: lsp.DidSaveTextDocumentParams) -> None:
    ls.files.look_again()
    ls.publish_soon()


@_server.feature(lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def _disk_changed(ls: _Server, _: lsp.DidChangeWatchedFilesParams) -> None:
    ls.files.look_again()
    ls.publish_soon()


@_server.feature(lsp.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
def _folders_changed(ls: _Server, _: lsp.DidChangeWorkspaceFoldersParams) -> None:
    ls.files.look_in(ls.folders())
    ls.publish_soon()


@_server.feature(lsp.TEXT_DOCUMENT_CODE_ACTION, lsp.CodeActionOptions([lsp.CodeActionKind.QuickFix]))
def _quick_fixes(ls: _Server, params: lsp.CodeActionParams) -> list[lsp.CodeAction]:
    is_wanted = not params.context.only or lsp.CodeActionKind.QuickFix in params.context.only
    if not (is_wanted and ls.translator.client.code_actions):
        return []
    view = ls.view(params.text_document)
    actions: list[lsp.CodeAction] = []
    for finding in findings(view):
        shown = ls.translator.diagnostic(view, finding)
        if (
            finding.is_elsewhere
            or not params.range.start.line <= shown.range.start.line <= params.range.end.line
        ):
            continue
        for title, edit in fixes(view.file, finding.diagnostic):
            edits = ls.translator.edits({view.path: [edit]})
            actions.append(lsp.CodeAction(title, lsp.CodeActionKind.QuickFix, [shown], edit=edits))
    return actions


@_server.feature(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(trigger_characters=[".", '"', "/"]))
def _complete(ls: _Server, params: lsp.CompletionParams) -> lsp.CompletionList:
    view, offset = ls.at(params.text_document, params.position)
    cursor = cursor_at(view.file, offset)
    if cursor is None:
        return lsp.CompletionList(is_incomplete=False, items=[])
    offers = completions(view, cursor)
    items = [
        ls.translator.completion(offer, cursor, rank) for rank, offer in enumerate(offers[:_MOST_OFFERS])
    ]
    return lsp.CompletionList(is_incomplete=len(offers) > len(items), items=items)


@_server.feature(lsp.TEXT_DOCUMENT_HOVER)
def _hover(ls: _Server, params: lsp.HoverParams) -> lsp.Hover | None:
    found = navigation.hover(*ls.at(params.text_document, params.position))
    return ls.translator.hover(*found) if found else None


@_server.feature(lsp.TEXT_DOCUMENT_DEFINITION)
def _definition(ls: _Server, params: lsp.DefinitionParams) -> lsp.Location | None:
    view, offset = ls.at(params.text_document, params.position)
    return ls.translator.location(view, navigation.definition(view, offset))


@_server.feature(lsp.TEXT_DOCUMENT_REFERENCES)
def _references(ls: _Server, params: lsp.ReferenceParams) -> list[lsp.Location]:
    ls.files.look_again()
    view, offset = ls.at(params.text_document, params.position)
    mention = navigation.mention_at(view, offset)
    places = navigation.references(ls.files, view, mention.symbol) if mention else {}
    return [
        lsp.Location(ls.translator.uri(path), ls.translator.range(each.token.span))
        for path, own in places.items()
        for each in own
        if params.context.include_declaration or not each.declares
    ]


@_server.feature(lsp.TEXT_DOCUMENT_PREPARE_RENAME)
def _prepare_rename(ls: _Server, params: lsp.PrepareRenameParams) -> lsp.Range:
    try:
        return ls.translator.range(renamable(*ls.at(params.text_document, params.position)).token.span)
    except FairmendError as error:
        raise _refusal(error) from None


@_server.feature(lsp.TEXT_DOCUMENT_RENAME)
def _rename(ls: _Server, params: lsp.RenameParams) -> lsp.WorkspaceEdit:
    ls.files.look_again()  # edits to an old text would land in the wrong places
    view, offset = ls.at(params.text_document, params.position)
    try:
        return ls.translator.edits(rename(ls.files, view, offset, params.new_name))
    except FairmendError as error:
        raise _refusal(error) from None


def _refusal(error: FairmendError) -> JsonRpcException:
    return JsonRpcException(str(error), lsp.LSPErrorCodes.RequestFailed.value)


@_server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def _outline(ls: _Server, params: lsp.DocumentSymbolParams) -> Symbols:
    return ls.translator.outline(params.text_document.uri, outline(ls.view(params.text_document).file))


@_server.feature(lsp.TEXT_DOCUMENT_FORMATTING)
def _format(ls: _Server, params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit]:
    source = ls.view(params.text_document).file.source
    try:
        text = format_text(source.text)
    except ScenarioError:  # the diagnostics show why
        return []
    return [] if text == source.text else [ls.translator.edit(Edit(Span(source, 0, len(source.text)), text))]
