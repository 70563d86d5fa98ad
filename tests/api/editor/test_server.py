"""`fairmend lsp` as a process, through a real client."""

import asyncio
import sys
from itertools import count

import pytest
import pytest_lsp
from commandline import run
from editing import INCLUDE, TOWN
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

pytestmark = pytest.mark.asyncio(loop_scope="module")
SERVER = pytest_lsp.ClientServerConfig(server_command=[sys.executable, "-m", "fairmend", "lsp"])
VERSIONS = count(1)


@pytest_lsp.fixture(config=SERVER, scope="module", loop_scope="module")
async def client(lsp_client: pytest_lsp.LanguageClient):
    lsp_client.feature(lsp.CLIENT_REGISTER_CAPABILITY)(lambda params: None)
    capabilities = pytest_lsp.client_capabilities("visual-studio-code")
    await lsp_client.initialize_session(lsp.InitializeParams(capabilities=capabilities))
    yield
    await lsp_client.shutdown_session()


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path.resolve() / "a folder"
    folder.mkdir()
    (folder / "town.mend").write_text(TOWN, encoding="utf-8")
    return folder


class Document:
    def __init__(self, client, uri, text):
        self.client = client
        self.uri = uri
        self.id = lsp.TextDocumentIdentifier(uri)
        item = lsp.TextDocumentItem(uri, "mend", next(VERSIONS), text)
        client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))

    def change(self, text):
        self.client.diagnostics.clear()
        version = lsp.VersionedTextDocumentIdentifier(version=next(VERSIONS), uri=self.uri)
        changes = [lsp.TextDocumentContentChangeWholeDocument(text)]
        self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(version, changes))

    async def diagnostics(self):
        async with asyncio.timeout(60):
            while self.uri not in self.client.diagnostics:
                await asyncio.sleep(0.01)
        return list(self.client.diagnostics[self.uri])

    def at(self, line, column):
        return {"text_document": self.id, "position": lsp.Position(line, column)}


def span(line, start, end):
    return lsp.Range(lsp.Position(line, start), lsp.Position(line, end))


@pytest.mark.slow
async def test_an_error_comes_with_a_fix_and_goes_when_it_is_mended(client, folder):
    text = INCLUDE + '# \u2028\ndisruption "😀" { mian }'
    flood = Document(client, (folder / "flood.mend").as_uri(), text)
    [error] = await flood.diagnostics()
    assert (error.code, error.range) == ("unknown-element", span(2, 18, 22))
    assert "did you mean `main`?" in error.message
    asked = lsp.CodeActionParams(flood.id, error.range, lsp.CodeActionContext([error]))
    [action] = await client.text_document_code_action_async(asked)
    assert list(action.edit.changes[flood.uri]) == [lsp.TextEdit(error.range, "main")]
    flood.change(text.replace("mian", "main"))
    assert await flood.diagnostics() == []


async def test_an_unsaved_edit_reaches_the_file_that_includes_it(client, folder):
    flood = Document(client, (folder / "flood.mend").as_uri(), INCLUDE + "disruption { spur }")
    town = Document(client, (folder / "town.mend").as_uri(), TOWN)
    assert await flood.diagnostics() == await town.diagnostics() == []
    town.change(TOWN.replace("spur", "branch"))
    assert [error.code for error in await flood.diagnostics()] == ["unknown-element"]


async def test_it_helps_in_a_text_with_errors(client, folder):
    flood = Document(client, (folder / "flood.mend").as_uri(), INCLUDE + "disruption {\n  main\n  spur by li")
    town = (folder / "town.mend").as_uri()
    offers = await client.text_document_completion_async(lsp.CompletionParams(**flood.at(3, 12)))
    assert [item.text_edit for item in offers.items] == [lsp.TextEdit(span(3, 10, 12), "linemen")]
    hover = await client.text_document_hover_async(lsp.HoverParams(**flood.at(3, 8)))
    assert "The crews that may do it." in hover.contents.value
    declared = lsp.Location(town, span(4, 7, 11))
    assert await client.text_document_definition_async(lsp.DefinitionParams(**flood.at(2, 3))) == declared
    asked = lsp.ReferenceParams(context=lsp.ReferenceContext(include_declaration=False), **flood.at(2, 3))
    assert list(await client.text_document_references_async(asked)) == [
        lsp.Location(flood.uri, span(2, 2, 6))
    ]
    _, block = await client.text_document_document_symbol_async(lsp.DocumentSymbolParams(flood.id))
    assert (block.name, [job.name for job in block.children]) == ("disruption", ["main", "spur"])
    assert block.range == lsp.Range(lsp.Position(1, 0), lsp.Position(3, 12))


async def test_rename_edits_both_files_or_says_why_not(client, folder):
    flood = Document(client, (folder / "flood.mend").as_uri(), INCLUDE + "disruption { main }")
    place = flood.at(1, 14)
    assert await client.text_document_prepare_rename_async(lsp.PrepareRenameParams(**place)) == span(
        1, 13, 17
    )
    edit = await client.text_document_rename_async(lsp.RenameParams(new_name="M-1", **place))
    assert {uri: list(edits) for uri, edits in edit.changes.items()} == {
        flood.uri: [lsp.TextEdit(span(1, 13, 17), '"M-1"')],
        (folder / "town.mend").as_uri(): [lsp.TextEdit(span(4, 7, 11), '"M-1"')],
    }
    with pytest.raises(JsonRpcException, match="already has a node or link"):
        await client.text_document_rename_async(lsp.RenameParams(new_name="spur", **place))


async def test_it_formats_a_text_that_was_never_saved_unless_that_has_a_syntax_error(client):
    new = Document(client, "untitled:Untitled-1", "seed    1")
    asked = lsp.DocumentFormattingParams(new.id, lsp.FormattingOptions(2, insert_spaces=True))
    assert list(await client.text_document_formatting_async(asked)) == [
        lsp.TextEdit(span(0, 0, 9), "seed 1\n")
    ]
    new.change("seed    1 ?")
    assert not await client.text_document_formatting_async(asked)


async def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygls", None)
    result = run("lsp")
    assert result.exit_code == 1
    assert "fairmend[lsp]" in result.output
