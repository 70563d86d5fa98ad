"""What a client says that it can take. Where it says nothing, the protocol's defaults hold."""

from dataclasses import dataclass
from typing import Any

from lsprotocol import types as lsp


@dataclass(frozen=True, slots=True)
class Client:
    encoding: str = "utf-16"  # of columns
    markdown_hover: bool = False
    markdown_completion: bool = False
    any_completion_kind: bool = False  # or only those of the protocol's first version
    nested_symbols: bool = False
    code_actions: bool = False  # or only commands
    related_information: bool = False
    diagnostic_versions: bool = False
    watches_files: bool = False


def client_with(capabilities: lsp.ClientCapabilities, encoding: str) -> Client:
    def claimed(path: str) -> Any:
        found: object = capabilities
        for name in path.split("."):
            found = getattr(found, name, None)
        return found

    def has(path: str) -> bool:
        return bool(claimed(path))

    def prefers_markdown(path: str) -> bool:
        return has(path) and claimed(path)[0] == lsp.MarkupKind.Markdown

    return Client(
        encoding,
        markdown_hover=prefers_markdown("text_document.hover.content_format"),
        markdown_completion=prefers_markdown("text_document.completion.completion_item.documentation_format"),
        any_completion_kind=has("text_document.completion.completion_item_kind.value_set"),
        nested_symbols=has("text_document.document_symbol.hierarchical_document_symbol_support"),
        code_actions=has("text_document.code_action.code_action_literal_support"),
        related_information=has("text_document.publish_diagnostics.related_information"),
        diagnostic_versions=has("text_document.publish_diagnostics.version_support"),
        watches_files=has("workspace.did_change_watched_files.dynamic_registration"),
    )
