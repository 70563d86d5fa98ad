"""`fairmend lsp` on the wire, with clients that can do little or much, and that leave well or badly."""

import json
import subprocess
import sys
from contextlib import contextmanager

import pytest
from editing import INCLUDE, TOWN

import fairmend

pytestmark = pytest.mark.slow

TEXT = INCLUDE + "let days = 2\ndisruption {\n  mian work days\n}\n"
ABLE = {
    "workspace": {"didChangeWatchedFiles": {"dynamicRegistration": True}},
    "textDocument": {
        "hover": {"contentFormat": ["markdown", "plaintext"]},
        "completion": {
            "completionItem": {"documentationFormat": ["markdown"]},
            "completionItemKind": {"valueSet": list(range(1, 26))},
        },
        "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
        "publishDiagnostics": {"relatedInformation": True, "versionSupport": True},
    },
}


class Wire:
    def __init__(self, process):
        self.process = process
        self.unasked = []

    def send(self, **message):
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.process.stdin.flush()

    def receive(self):
        headers = dict(line.split(b": ") for line in iter(self.process.stdout.readline, b"\r\n"))
        return json.loads(self.process.stdout.read(int(headers[b"Content-Length"])))

    def ask(self, method, **params):
        self.send(id=1, method=method, **({"params": params} if params else {}))
        while "method" in (message := self.receive()):
            self.unasked.append(message)
        return message.get("error") or message["result"]

    def begin(self, capabilities):
        answer = self.ask("initialize", capabilities=capabilities, processId=None, rootUri=None)
        self.send(method="initialized", params={})
        return answer

    def open(self, folder, town=TOWN):
        (folder / "town.mend").write_text(town, encoding="utf-8")
        self.document = {"uri": (folder / "flood.mend").as_uri()}
        item = {**self.document, "languageId": "mend", "version": 7, "text": TEXT}
        self.send(method="textDocument/didOpen", params={"textDocument": item})
        return self.receive()["params"]

    def at(self, method, line, column):
        position = {"line": line, "character": column}
        return self.ask(f"textDocument/{method}", textDocument=self.document, position=position)

    def fixes(self, **context):
        place = dict.fromkeys(["start", "end"], {"line": 3, "character": 3})  # noqa: RUF024
        context |= {"diagnostics": []}
        return self.ask("textDocument/codeAction", textDocument=self.document, range=place, context=context)


@contextmanager
def server():
    command = [sys.executable, "-m", "fairmend", "lsp"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        yield Wire(process)


def test_requests_out_of_turn_are_refused_and_an_orderly_end_is_status_0():
    with server() as wire:
        assert wire.ask("shutdown")["code"] == -32002
        assert wire.begin({})["serverInfo"]["version"] == fairmend.__version__
        assert wire.ask("shutdown") is None
        assert wire.ask("shutdown")["code"] == -32600
        wire.send(method="exit")
        assert wire.process.wait(30) == 0


def test_exit_without_shutdown_is_status_1():
    with server() as wire:
        wire.begin({})
        wire.send(method="exit")
        assert wire.process.wait(30) == 1


def test_a_client_that_claims_nothing_gets_only_what_every_client_takes(tmp_path):
    with server() as wire:
        assert not wire.begin({})["capabilities"].get("codeActionProvider")
        published = wire.open(tmp_path, TOWN + "seed -1\n")
        assert "version" not in published
        assert [each.get("relatedInformation") for each in published["diagnostics"]] == [None, None]
        hover = wire.at("hover", 3, 13)["contents"]
        assert hover == {"kind": "plaintext", "value": "let days = 2\n\nDeclared at line 2 of `flood.mend`."}
        assert wire.at("completion", 3, 9)["items"][0]["documentation"].startswith("work ")
        assert [(item["label"], item["kind"]) for item in wire.at("completion", 3, 14)["items"]] == [
            ("days", 12)
        ]
        job = wire.ask("textDocument/documentSymbol", textDocument=wire.document)[-1]
        assert (job["name"], job["containerName"]) == ("mian", "disruption")
        assert job["location"]["uri"] == wire.document["uri"]
        assert wire.fixes() == []
        assert wire.unasked == []
    assert wire.process.returncode == 1  # its input just ended


def test_a_client_gets_what_it_claims_and_is_asked_to_watch_the_files(tmp_path):
    with server() as wire:
        wire.begin(ABLE)
        request = wire.receive()
        [registration] = request["params"]["registrations"]
        assert registration["method"] == "workspace/didChangeWatchedFiles"
        assert registration["registerOptions"] == {"watchers": [{"globPattern": "**/*.{mend,inp,INP}"}]}
        wire.send(id=request["id"], result=None)
        published = wire.open(tmp_path, TOWN + "seed -1\n")
        assert published["version"] == 7
        assert sum("relatedInformation" in each for each in published["diagnostics"]) == 1
        assert wire.at("hover", 3, 13)["contents"]["value"].startswith("```mend\nlet days = 2\n```")
        assert wire.at("completion", 3, 9)["items"][0]["documentation"]["kind"] == "markdown"
        assert wire.at("completion", 3, 14)["items"][0]["kind"] == 21
        assert [fix["title"] for fix in wire.fixes(only=["quickfix"])] == ["Write main"]
        assert wire.fixes(only=["refactor"]) == []

        town = tmp_path / "town.mend"
        town.write_text(TOWN.replace("main", "mian"), encoding="utf-8")
        changes = [{"uri": town.as_uri(), "type": 2}]
        wire.send(method="workspace/didChangeWatchedFiles", params={"changes": changes})
        assert wire.receive()["params"]["diagnostics"] == []
