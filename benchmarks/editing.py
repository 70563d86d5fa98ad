"""The wait for diagnostics after an edit to a damage file that includes a large, unchanged network.

It is timed at a client, from sending the edit to hearing the answer. Target: 0.2 s with 10,000 links.
"""

import asyncio
import statistics
import sys
import tempfile
import time
from pathlib import Path

from checking import town
from lsprotocol import types as lsp
from pytest_lsp import LanguageClient, client_capabilities, make_test_lsp_client

LINKS = 10_000
MOST_SECONDS = 0.2
ROUNDS = 7
# What is added to the damage, and how many errors that makes.
EDITS = {
    "a new job": ('disruption { "P-7" work 2 }', 0),
    "a link by its ends": ('disruption { "J-7" -- "J-8" }', 0),
    "a misspelt name": ('disruption { "P-7x" }', 1),
    "an unfinished line": ('disruption { "P-7" work }', 1),
    "a value from let": ('let long = 3\ndisruption { "P-7" work long }', 0),
    "a hazard": ("disruption { random_links(town, 1%) }", 0),
}


async def answered(client: LanguageClient) -> float:
    start = time.perf_counter()
    await client.wait_for_notification(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
    return time.perf_counter() - start


async def measure(folder: Path) -> bool:
    network, _, damage = "\n".join(town(LINKS, 0)).partition("disruption")
    (folder / "town.mend").write_text(network, encoding="utf-8")
    text = f'include "town.mend"\ndisruption{damage}\n'
    uri = (folder / "flood.mend").as_uri()
    client = make_test_lsp_client()
    await client.start_io(sys.executable, "-m", "fairmend", "lsp")
    await client.initialize_session(
        lsp.InitializeParams(client_capabilities("neovim"), root_uri=folder.as_uri())
    )
    client.text_document_did_open(lsp.DidOpenTextDocumentParams(lsp.TextDocumentItem(uri, "mend", 0, text)))
    first = await answered(client)
    print(f"{'opening':22}{first:7.3f} s")
    met = True
    for number, (name, (added, errors)) in enumerate(EDITS.items()):
        waits = []
        for turn in range(1, ROUNDS + 1):
            document = lsp.VersionedTextDocumentIdentifier(version=number * ROUNDS + turn, uri=uri)
            change = lsp.TextDocumentContentChangeWholeDocument(text + added + "\n" * turn)
            client.text_document_did_change(lsp.DidChangeTextDocumentParams(document, [change]))
            waits.append(await answered(client))
        found = [each for each in client.diagnostics[uri] if each.severity == lsp.DiagnosticSeverity.Error]
        assert len(found) == errors, found
        wait = statistics.median(waits)
        print(f"{name:22}{wait:7.3f} s, {wait / first:4.0%} of opening")
        met &= wait < MOST_SECONDS
    await client.shutdown_session()
    await client.stop()
    return met


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        met = asyncio.run(measure(Path(folder).resolve()))
    print(f"target of {MOST_SECONDS} s for the median of {ROUNDS}: {'met' if met else 'MISSED'}")
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
