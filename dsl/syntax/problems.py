"""Collects what is wrong with a scenario, so that one run reports all that it can."""

from __future__ import annotations

from collections.abc import Iterable

from fairmend.dsl.diagnostics import Diagnostic, ScenarioError, Severity, did_you_mean, error, place
from fairmend.dsl.hints import Hint
from fairmend.dsl.ir import Span
from fairmend.dsl.names import key
from fairmend.dsl.syntax.tree import Token


class Problems:
    """The errors and warnings so far, without those that only follow from an earlier error."""

    def __init__(self, most_errors: int) -> None:
        self.errors: list[Diagnostic] = []
        self.warnings: list[Diagnostic] = []
        self.incomplete = False  # part of the scenario could not be read
        self.origin: Span | None = None  # the start of the main file, for what has no place of its own
        self.faults = 0  # how often something was wrong, whether or not that was reported
        self._most_errors = most_errors
        self._doubtful: set[str] = set()
        self._doubt_all = False
        self._seen: set[tuple[str, Span | str]] = set()

    def add(self, diagnostic: Diagnostic) -> None:
        """Keep a diagnostic, unless its place already has one of its kind."""
        self.faults += diagnostic.severity is Severity.ERROR
        identity = (diagnostic.code, diagnostic.span or diagnostic.message)
        if identity in self._seen:
            return
        self._seen.add(identity)
        if diagnostic.severity is Severity.WARNING:
            self.warnings.append(diagnostic)
        elif len(self.errors) < self._most_errors:
            self.errors.append(diagnostic)
        else:
            last = Diagnostic("too-many-errors", f"stopped after {self._most_errors} errors")
            raise ScenarioError([*self._in_order(), last])

    def error(self, code: str, message: str, span: Span | None, hint: Hint | str | None = None) -> None:
        self.add(error(code, message, span, hint))

    def repeated(self, code: str, message: str, span: Span | None, first: Span | None) -> None:
        """Report something that stands twice, pointing at both places."""
        self.error(code, message, span, f"the first is at {place(first)}" if first else None)

    def unknown(self, code: str, message: str, name: Token, known: Iterable[str], hint: Hint | str) -> None:
        """Report a name that is not declared, unless a statement that could not be read may declare it."""
        self.faults += 1
        if not self.doubts(name.text):
            self.error(code, message, name.span, did_you_mean(name.text, known) or hint)

    def doubts(self, name: str) -> bool:
        """Whether the name may stand in something that could not be read."""
        return self._doubt_all or key(name) in self._doubtful

    def excuse(self, code: str, span: Span) -> None:
        """Keep no error of this kind at this place, since it would only follow from another."""
        self._seen.add((code, span))

    def skipped(self, tokens: Iterable[Token]) -> None:
        """Note a statement that could not be read."""
        self.faults += 1
        self.incomplete = True
        self._doubtful.update(key(token.text) for token in tokens)

    def skipped_unknown(self) -> None:
        """Note that something which might declare any name could not be read."""
        self.skipped([])
        self._doubt_all = True

    def absorb(self, other: Problems) -> None:
        """Take over what was collected apart."""
        self.incomplete |= other.incomplete
        self._doubt_all |= other._doubt_all
        self._doubtful |= other._doubtful
        for diagnostic in (*other.errors, *other.warnings):
            self.add(diagnostic)

    def raise_errors(self) -> None:
        if self.errors:
            raise ScenarioError(self._in_order())

    def _in_order(self) -> list[Diagnostic]:
        return sorted(self.errors, key=lambda e: (e.span.source.name, e.span.start) if e.span else ("", -1))
