"""The diagnostics to show in one file. Those of the files that it includes stand at their `include`."""

from collections.abc import Iterator
from typing import NamedTuple

from fairmend.dsl.diagnostics import Diagnostic
from fairmend.dsl.ir import Span
from fairmend.dsl.syntax.tree import Include
from fairmend.editor.navigation import included_source
from fairmend.editor.workspace import View


class Finding(NamedTuple):
    diagnostic: Diagnostic
    shown_at: Span

    @property
    def is_elsewhere(self) -> bool:
        return self.diagnostic.span not in (None, self.shown_at)


def findings(view: View) -> Iterator[Finding]:
    source = view.file.source
    includes = _includes(view)
    for diagnostic in view.draft.diagnostics:
        span = diagnostic.span or Span(source, 0, 0)
        if span.source.name == source.name:
            yield Finding(diagnostic, span)
        elif span.source.name in includes:
            yield Finding(diagnostic, includes[span.source.name])


def _includes(view: View) -> dict[str, Span]:
    """The `include` of this file that brings in each other file, by the name of that."""
    statements = {file.source.name: file.statements for file in view.draft.files.values()}
    found: dict[str, Span] = {}
    waiting = [(each, each.path.span) for each in view.file.statements if isinstance(each, Include)]
    for include, origin in waiting:
        source = included_source(view, include)
        if source and source.name not in found:
            found[source.name] = origin
            waiting += [(each, origin) for each in statements[source.name] if isinstance(each, Include)]
    return found
