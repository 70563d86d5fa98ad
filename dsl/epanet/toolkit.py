"""One open EPANET project, which touches no file once it has been read."""

from __future__ import annotations

import ctypes
import os
import re
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from fairmend.dsl.epanet.codes import ITERATIONS, LAST_WARNING, METERS, SET_CLOSED, SET_OPEN, Option, PipeKind
from fairmend.dsl.epanet.library import load_binding, narrow_path
from fairmend.dsl.epanet.text import EpanetError, Scope, is_aside, safe_text
from fairmend.dsl.epanet.words import Entry, entries_of, lines_of
from fairmend.dsl.names import printable

_PROJECT_BYTES = 1 << 18  # many times the size of the toolkit's record
_MOST_ERRORS = 5
_ERROR = re.compile(r"\s*(?:Input )?Error (\d+): (.*?):?\s*$")
_NUMBERED = re.compile(r" ;([0-9]+)$")
_SUMMARIES = {"110", "200", "233"}  # which only say that there were errors


class _Fault(NamedTuple):
    line: int | None
    message: str


class _RejectedError(EpanetError):
    def __init__(self, message: str, lines: Iterable[int | None] = ()) -> None:
        super().__init__(message)
        self.lines = set(lines)


class Project:
    """Pressures are in metres, and all else in the file's units. Use each from one thread at a time.

    `name` is for messages. Raises EpanetError, with the lines at fault, for a file that EPANET rejects.
    Any `scope` but STEADY keeps the file's own unit of pressure.
    """

    def __init__(self, text: str, name: str, scope: Scope = Scope.STEADY) -> None:
        self._toolkit = load_binding()
        self._library = ctypes.CDLL(self._toolkit.__file__)
        self._name = name
        self.text = safe_text(text, name, scope)
        # The toolkit's own constructor gives the same zeroed record, but it also makes scratch files in the
        # working folder and changes the process's locale.
        record = ctypes.create_string_buffer(_PROJECT_BYTES)
        self._handle = ctypes.addressof(record)
        with tempfile.TemporaryDirectory(prefix="fairmend-") as folder:
            source = Path(folder, "network.inp")
            _write(source, self.text.lines)
            if not self._open(source, os.fsencode(os.devnull)):
                self.attempt("close")
                ctypes.memset(record, 0, _PROJECT_BYTES)
                raise self._rejection(source)
        self.close = weakref.finalize(self, _close, self._toolkit, record)
        if scope is Scope.STEADY:
            self.call("setoption", Option.PRESS_UNITS, METERS)

    def call(self, function: str, *arguments: Any) -> Any:
        """The result of the toolkit's `EN_function`, or a tuple if it has several."""
        code, *results = self.attempt(function, *arguments)
        if code > LAST_WARNING:
            raise EpanetError(f"{self._name}: EPANET says `{self._toolkit.EN_geterror(code)[1]}`")
        return results[0] if len(results) == 1 else tuple(results)

    def attempt(self, function: str, *arguments: Any) -> tuple[Any, ...]:
        """The toolkit's error code, and then its results."""
        run = getattr(self._toolkit, f"EN_{function}")
        aliases = self.text.aliases
        if not aliases:
            return tuple(run(self._handle, *arguments))
        return _translated(run(self._handle, *_translated(arguments, aliases.alias)), aliases.name)

    def trials_taken(self) -> int:
        """By the last solve. Not by the binding's `getstatistic`, which misreads its arguments."""
        value = ctypes.c_double()
        self._library.EN_getstatistic(ctypes.c_void_p(self._handle), ITERATIONS, ctypes.byref(value))
        return int(value.value)

    def control_action(self, control: int) -> tuple[int, float]:
        """A control's link, and its setting, SET_OPEN or SET_CLOSED."""
        _, link, setting, *_ = self.call("getcontrol", control)
        if self.call("getlinktype", link) == PipeKind.GPV:  # the toolkit gives its curve, open or closed
            opens = self.text.controls[control - 1].bare(2).upper().startswith("OPEN")
            return link, SET_OPEN if opens else SET_CLOSED
        return link, setting

    def rule_actions(self, rule: int) -> Iterator[tuple[int, int, float]]:
        """The link, status and setting of each. Not by the binding, which drops a setting's fraction."""
        _, thens, elses, _ = self.call("getrule", rule)
        link = ctypes.c_int()
        status = ctypes.c_int()
        setting = ctypes.c_double()
        results = (ctypes.byref(link), ctypes.byref(status), ctypes.byref(setting))
        for get, size in ((self._library.EN_getthenaction, thens), (self._library.EN_getelseaction, elses)):
            for action in range(1, size + 1):
                get(ctypes.c_void_p(self._handle), rule, action, *results)
                yield link.value, status.value, setting.value

    def _open(self, source: Path, report: bytes) -> bool:
        """Whether the file can be read, and its network solved. The binding takes only paths in UTF-8."""
        path = narrow_path(source.parent, source.name)
        if self._library.EN_open(ctypes.c_void_p(self._handle), path, report, b"") > LAST_WARNING:
            return False
        if self.attempt("openH")[0] > LAST_WARNING:
            return False
        self.attempt("closeH")
        return True

    def _rejection(self, source: Path) -> EpanetError:
        """Only a report file tells what is wrong, so read the text once more with one."""
        _write(source, [line and f"{line} ;{number}" for number, line in enumerate(self.text.lines, 1)])
        report = source.with_suffix(".rpt")
        self._open(source, narrow_path(report.parent, report.name))
        self.attempt("close")
        said = report.read_text(encoding="utf-8", errors="replace").splitlines() if report.exists() else []
        faults = [
            self._fault(error[2], following)
            for line, following in zip(said, [*said[1:], ""], strict=False)
            if (error := _ERROR.match(line)) and error[1] not in _SUMMARIES
        ]
        told = [fault.message for fault in faults[:_MOST_ERRORS]]
        more = [f"and {len(faults) - _MOST_ERRORS:,} more"] if len(faults) > _MOST_ERRORS else []
        message = "; ".join(told + more) or f"{self._name}: EPANET cannot read it"
        return _RejectedError(message, (fault.line for fault in faults))

    def _fault(self, message: str, echo: str) -> _Fault:
        line = self._line_of(echo.strip())
        place = f", line {line}" if line else ""
        said = " ".join(map(self.text.aliases.name, message.split()))
        return _Fault(line, f"{self._name}{place}: {printable(said)}")

    def _line_of(self, echo: str) -> int | None:
        """A rule's line is echoed without the comment that holds its number."""
        if numbered := _NUMBERED.search(echo):
            return int(numbered[1])
        lines = self.text.lines
        return len(lines) - lines[::-1].index(echo) if echo and echo in lines else None


def refused_asides(text: str, name: str) -> list[Entry]:
    """The lines for which EPANET would refuse a file, though no flow depends on them."""
    try:
        Project(text, name, Scope.WHOLE).close()
    except _RejectedError as error:
        return [
            entry for entry in entries_of(lines_of(text)) if entry.line in error.lines and is_aside(entry)
        ]
    return []


def _write(path: Path, lines: Sequence[str]) -> None:
    path.write_text("\n".join([*lines, ""]), encoding="utf-8")


def _translated(values: tuple[Any, ...], translate: Callable[[str], str]) -> tuple[Any, ...]:
    return tuple(translate(value) if isinstance(value, str) else value for value in values)


def _close(toolkit: Any, record: ctypes.Array[ctypes.c_char]) -> None:
    toolkit.EN_closeH(ctypes.addressof(record))
    toolkit.EN_close(ctypes.addressof(record))
