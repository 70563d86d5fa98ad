"""`fairmend lsp`: the language server, for an editor to start."""

from __future__ import annotations

import os
import sys
from importlib.util import find_spec
from typing import Annotated

import typer

from fairmend.cli import streams
from fairmend.dsl.errors import FairmendError


def command(
    stdio: Annotated[bool, typer.Option("--stdio", hidden=True)] = True,  # some editors always pass it
) -> None:
    """Serve an editor, on standard input and output."""
    if find_spec("pygls") is None:
        raise FairmendError(
            'the language server needs pygls: install fairmend with its extra, "fairmend[lsp]"'
        )
    from fairmend import __version__
    from fairmend.editor.server import serve

    # Anything that a library printed would break the protocol.
    with os.fdopen(os.dup(1), "wb") as client, streams.stdout_diverted():
        status = serve(__version__, sys.stdin.buffer, client)
    raise typer.Exit(status)
