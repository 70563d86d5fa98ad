"""The protocol's rules for messages before `initialize` and after `shutdown`, which pygls leaves out."""

from typing import Any

from lsprotocol import types as lsp
from pygls.protocol import LanguageServerProtocol


class Lifecycle(LanguageServerProtocol):
    """Out of turn, a request gets an error and a notification is dropped. `exit` is always in turn."""

    @property
    def is_shut_down(self) -> bool:
        return self._shutdown

    def handle_message(self, message: Any) -> None:
        error = self._out_of_turn(getattr(message, "method", None))
        if error is None:
            super().handle_message(message)
        elif hasattr(message, "id"):
            self._send_response(message.id, None, error)

    def _out_of_turn(self, method: str | None) -> lsp.ResponseError | None:
        if method in (None, lsp.EXIT):  # a response has no method
            return None
        if self.is_shut_down:
            return lsp.ResponseError(lsp.ErrorCodes.InvalidRequest.value, "the server is shut down")
        if self._workspace is None and method != lsp.INITIALIZE:
            return lsp.ResponseError(lsp.ErrorCodes.ServerNotInitialized.value, "send `initialize` first")
        return None
