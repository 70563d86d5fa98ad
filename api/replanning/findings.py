"""What one row says was seen of an element, as the options of a line of `survey`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from enum import Enum, auto
from functools import cache, partial

from fairmend.dsl.calendar import duration_text, moment_text
from fairmend.dsl.ir import Element, Model, Scenario
from fairmend.dsl.names import key, quote, show, show_some
from fairmend.dsl.resolve.survey import SurveyRow
from fairmend.importers.tables.table import fold
from fairmend.replanning import amounts
from fairmend.replanning.columns import (
    INCIDENTAL,
    LINK_WORDS,
    NODE_WORDS,
    OPTIONS,
    STATES,
    Column,
    passed_over,
)
from fairmend.replanning.isolations import Isolations
from fairmend.replanning.moments import plain_number
from fairmend.replanning.names import Entry, Names, crew_named
from fairmend.replanning.sheet import Row, Sheet


class State(Enum):
    WHOLE = auto()
    DAMAGED = auto()
    LEAK = auto()
    BURST = auto()
    BREAK = auto()  # a burst if it has a size
    UNSEEN = auto()


_STATE_WORDS = {
    State.WHOLE: "whole, ok, okay, intact, undamaged, not damaged, no damage, sound, fine, good",
    State.DAMAGED: "damaged, down, failed, destroyed, blocked, flooded, collapsed",
    State.LEAK: "leak, leaks, leaking, leakage",
    State.BURST: "burst, rupture, ruptured",
    State.BREAK: "break, broken",
    State.UNSEEN: "unknown, pending, not inspected, uninspected, not seen, not checked, not yet",
}
_STATE_OF = {fold(word): state for state, words in _STATE_WORDS.items() for word in words.split(",")}
_YES = ("yes", "y", "x", "true", "1", "✓", "✔")
_NO = ("no", "n", "false", "0")
_REPAIRED = ("repaired", "fixed", "done")
_HOLE = re.compile("leak|burst|break|hole|ruptur")
_LIST = re.compile(r"\s*[,;\n]\s*")
_USE = re.compile(r"\s*([^,;]+?)(?::? +(\d+(?:[.,]\d+)?))?\s*(?:[,;]|$)")
_KIND_NAMED = {"at": "node", "closing": "link"}
_NO_HARM = re.compile(r"(?!remaining)\w+ 0(%| \w+)?|remaining 100%")
_HOLES = frozenset(("leak", "burst"))
_DENIABLE = ("leak", "burst", "isolate", "optional")  # where `no` is as good as an empty cell
_NAMING = ("element", "link", "node")

DATED = ("from", "fails")
VALUED = (*OPTIONS, "most work", "size", "whole", "damaged")
_TELLING = tuple(name for name in VALUED if name not in (*INCIDENTAL, "size"))


def state_named(text: str) -> State | None:
    return _STATE_OF.get(fold(text))


class Findings:
    """Reads the rows of one table."""

    def __init__(self, sheet: Sheet, columns: Mapping[str, Column], scenario: Scenario, names: Names) -> None:
        self._sheet = sheet
        self._columns = columns
        self._scenario = scenario
        self._names = names
        self._mark = "," if sheet.table.delimiter == ";" else "."
        self._states = [name for name in STATES if name in columns]
        self._options = [word for word in OPTIONS if word in columns]
        self._hydraulic = {each.name for each in scenario.networks if each.model is Model.HYDRAULIC}
        self._isolations = Isolations(scenario)
        self._in_percent = cache(self._is_in_percent)
        self._plain: set[str] = set()  # the columns whose plain numbers have been warned of
        self._readers: dict[str, Callable[[Row, str], str | None]] = {
            "isolate": self._isolation,
            "remaining": self._percentage,
            "chance": self._percentage,
            "leak": self._area,
            "burst": self._area,
            "from": self._moment,
            "fails": self._moment,
            "optional": lambda row, name: "" if self._flag(row, name) else None,
            "by": lambda row, name: self._crews(row.text(name)),
            "uses": partial(self._read, read=self._uses),
        }

    def entry(self, row: Row) -> Entry:
        """The row's element, as it is written."""
        filled = [name for name in _NAMING if row.text(name)]
        if len(filled) > 1:
            raise row.error("node", "this row names both a link and a node; give each a row of its own")
        ends = "--".join(filter(None, (row.text("tail"), row.text("head"))))
        name = row.text(filled[0]) if filled else ends
        kind = filled[0] if filled and filled[0] != "element" else self._kind(row)
        return Entry(name, row.text("network") or None, kind=kind)

    def naming_column(self, row: Row) -> str:
        present = [name for name in (*_NAMING, "tail") if name in self._columns]
        return max(present, key=lambda name: bool(row.text(name)))

    def is_silent(self, row: Row) -> bool:
        return not self._tells(row) and not self._state_columns(row)

    def is_unseen(self, row: Row) -> bool:
        return self._said(row).keys() == {State.UNSEEN} and not self._tells(row)

    def seen(self, row: Row, element: Element, known: Mapping[str, str] | None = None) -> SurveyRow:
        """The row's cells replace the options that are `known`."""
        said = self._said(row)
        given = {
            word: value for word in self._options if (value := self._value(row, word, element)) is not None
        }
        options = {**(known or {}), **given}
        line = self._sheet.table.rows[row.index]
        if State.WHOLE in said:
            self._check_whole(row, said, options)
            return SurveyRow(element, whole=True, file=self._sheet.file, line=line)
        if not options.keys() & _HOLES:
            options |= self._hole(row, said, element)
        if _HOLES.isdisjoint(known or ()):  # one that is known has its isolation, or was given none
            options = self._isolated(row, options, element)
        if not said and options.keys() <= set(INCIDENTAL):
            self._refuse_unknown_state(row)
        for name in (name for name in self._states if fold(row.text(name)) in _REPAIRED):
            row.warn(name, "this counts as damage; say in the work orders of --done when it was repaired")
        return SurveyRow(element, options, file=self._sheet.file, line=line)

    def lacking_work(self, elements: list[Element]) -> Iterator[str]:
        if not elements:
            return
        table = self._sheet.table
        others = passed_over(table, dict(self._columns))
        unread = f" (passed over: {show_some(others)})" if others and "work" not in self._columns else ""
        yield f"{table.name} gives no `work` for {show_some(elements)}, so each takes 1 period{unread}"

    def _tells(self, row: Row) -> bool:
        """Whether a value is about damage. A `size` that is no area is the pipe's own."""
        has_hole = row.text("size") and self._read(row, "size", amounts.area)
        cells = ((name, row.text(name).casefold()) for name in _TELLING)
        return bool(has_hole) or any(text and not (name in _DENIABLE and text in _NO) for name, text in cells)

    def _isolated(self, row: Row, options: dict[str, str], pipe: Element) -> dict[str, str]:
        """With what the network says of a hole's isolation, unless the row wants none."""
        answer = row.text("isolate").casefold()
        if options.keys() & _HOLES and answer not in _NO:
            options = self._isolations.completed(options, pipe)
        if answer in _YES and "isolate" not in options:
            advice = "write how long it takes, or import with --valves and --isolate"
            raise row.error("isolate", f"no isolation is known for a hole here; {advice}")
        return options

    def _state_columns(self, row: Row) -> list[str]:
        """Those that say more than what kind of element it is."""
        kinds = (*LINK_WORDS, *NODE_WORDS)
        return [name for name in self._states if row.text(name) and fold(row.text(name)) not in kinds]

    def _kind(self, row: Row) -> str | None:
        """An inspector's `main` may be a node of the model, so only the plainest words count."""
        words = {fold(row.text(name)) for name in self._states}
        if words & {"node", "junction"}:
            return "node"
        holes = {State.LEAK, State.BURST, *([State.BREAK] if row.text("size") else [])}
        has_hole = self._said(row).keys() & holes or row.text("leak") or row.text("burst")
        return "link" if words & {"link", "pipe"} or (has_hole and self._hydraulic) else None

    def _said(self, row: Row) -> dict[State, str]:
        """Each state that the row names, with its column."""
        said = {}
        for name in (*self._states, "work"):
            word = fold(row.text(name))
            if name == "damage" and word in ("none", "no", "yes"):
                said[State.DAMAGED if word == "yes" else State.WHOLE] = name
            elif (state := _STATE_OF.get(word)) and (name != "work" or state is State.WHOLE):
                said[state] = name
        if row.text("whole"):
            said[State.WHOLE if self._flag(row, "whole") else State.DAMAGED] = "whole"
        if row.text("damaged"):
            said[State.DAMAGED if self._flag(row, "damaged") else State.WHOLE] = "damaged"
        return said

    def _check_whole(self, row: Row, said: dict[State, str], options: dict[str, str]) -> None:
        others = [column for state, column in said.items() if state is not State.WHOLE]
        telling = (word for word in options if word not in INCIDENTAL)
        others += [word for word in telling if not _NO_HARM.fullmatch(f"{word} {options[word]}")]
        if others:
            message = f"this says whole, but {show(self._sheet.title(others[0]))} speaks of damage; keep one"
            raise row.error(said[State.WHOLE], message)

    def _refuse_unknown_state(self, row: Row) -> None:
        for name in self._state_columns(row):
            advice = "Write `whole`, `damaged`, `leak`, `burst` or `not inspected`, or give the `work`"
            raise row.error(name, f"is {show(row.text(name))} damage? {advice}")

    def _hole(self, row: Row, said: dict[State, str], element: Element) -> dict[str, str]:
        """Without hydraulics a leak is damage like any other, and `size` may well be the pipe's."""
        size = row.text("size")
        area = self._read(row, "size", amounts.area) if size else None
        state = next((each for each in (State.LEAK, State.BURST, State.BREAK) if each in said), None)
        if area and state:
            return {"leak" if state is State.LEAK else "burst": area}
        if area or (size and not state and self._hints_at_hole(row, element)):
            raise row.error("size", "is this hole a `leak` or a `burst`? Write that under `kind`")
        if element.network not in self._hydraulic or state is None or (state is State.BREAK and not size):
            return {}
        if size:
            raise row.error("size", _no_area(size))
        raise row.error(said[state], "how large is the hole? Write its area under `size`, as in `12 cm2`")

    def _hints_at_hole(self, row: Row, element: Element) -> bool:
        words = (row.text(name).casefold() for name in self._states)
        return element.network in self._hydraulic and any(map(_HOLE.search, words))

    def _value(self, row: Row, word: str, element: Element) -> str | None:
        if word == "work":
            return self._work(row)
        if not row.text(word):
            return None
        if word in ("at", "after", "closing"):
            network = self._scenario.travel_on if word == "at" else element.network
            return self._elements(row, word, Entry("", network, kind=_KIND_NAMED.get(word)))
        return self._readers.get(word, Row.text)(row, word)

    def _work(self, row: Row) -> str | None:
        filled = (name for name in ("work", "most work") if row.text(name))
        ends = [name for name in filled if _STATE_OF.get(fold(row.text(name))) is not State.WHOLE]
        return " to ".join(str(self._duration(row, name)) for name in ends) or None

    def _read(self, row: Row, name: str, read: Callable[[str, str | None, str], str | None]) -> str | None:
        try:
            return read(row.text(name), self._columns[name].unit, self._mark)
        except amounts.Unreadable as fault:
            raise row.error(name, str(fault)) from None

    def _duration(self, row: Row, name: str) -> str | None:
        value = self._read(row, name, amounts.duration)
        period = self._scenario.period
        is_plain = not self._columns[name].unit and not re.search(
            r"[a-z:]", row.text(name).lower().replace("to", "")
        )
        if period and is_plain and value != "0" and name not in self._plain:
            self._plain.add(name)
            length = duration_text(period.total_seconds())
            row.warn(
                name, f"plain numbers are periods of {length}; for hours write `6 h`, or `(h)` in the title"
            )
        return value

    def _isolation(self, row: Row, name: str) -> str | None:
        answer = row.text(name).casefold()
        return None if answer in (*_YES, *_NO) and answer != "1" else self._duration(row, name)

    def _area(self, row: Row, name: str) -> str | None:
        area = self._read(row, name, amounts.area)
        if area is None and row.text(name).casefold() not in _NO:
            raise row.error(name, _no_area(row.text(name)))
        return area

    def _percentage(self, row: Row, name: str) -> str | None:
        scale = 1 if "%" in row.text(name) or self._in_percent(name) else 100
        return self._read(row, name, partial(_percentage, scale))

    def _is_in_percent(self, name: str) -> bool:
        """Otherwise its plain numbers are parts of 1, which is how a workbook holds 30%."""
        if self._columns[name].unit == "%" and self._sheet.table.delimiter:
            return True
        return any((plain_number(row.text(name)) or 0) > 1 for row in self._sheet.rows)

    def _moment(self, row: Row, name: str) -> str:
        period = row.period_number(name)
        return str(period) if period else moment_text(row.written(name).moment)

    def _flag(self, row: Row, name: str) -> bool:
        word = row.text(name).casefold()
        if word not in (name, *_YES, *_NO):
            raise row.error(name, f"{show(row.text(name))} is not `yes` or `no`")
        return word not in _NO

    def _crews(self, text: str) -> str:
        names = [text] if crew_named(text, self._scenario) else filter(None, _LIST.split(text))
        return ", ".join(
            quote(crew.name if (crew := crew_named(name, self._scenario)) else name) for name in names
        )

    def _uses(self, text: str, _unit: str | None, _mark: str) -> str:
        return ", ".join(self._use(name, count) for name, count in _USE.findall(text))

    def _use(self, name: str, count: str) -> str:
        stocks = {key(stock.name).casefold(): stock.name for stock in self._scenario.stock}
        if whole := stocks.get(key(f"{name} {count}").casefold()):
            return quote(whole)
        amount = amounts.number(count or "1", self._mark)
        return f"{quote(stocks.get(key(name).casefold(), name))} {amount:f}"

    def _elements(self, row: Row, name: str, near: Entry) -> str:
        """Each is first looked for in the network that is `near`."""

        def meant(text: str) -> list[Element]:
            return self._names.seen(near._replace(name=text)) or self._names.seen(Entry(text, kind=near.kind))

        cell = row.text(name)
        texts = [cell] if not _LIST.search(cell) or meant(cell) else filter(None, _LIST.split(cell))
        spelt = []
        for text in texts:
            found = meant(text)
            if len(found) == 1:
                spelt.append(".".join(map(quote, found[0])))
            elif not found and name == "after":  # it may be a measure that is no node or link
                spelt.append(quote(text))
            else:
                raise row.error(name, self._names.fault(Entry(text, kind=near.kind), found))
        return ", ".join(spelt)


def _percentage(scale: int, text: str, _unit: str | None, mark: str) -> str:
    return f"{(amounts.number(text.removesuffix('%').strip(), mark) * scale).normalize():f}%"


def _no_area(text: str) -> str:
    return (
        f"{show(text)} is not the area of a hole; write it with `mm2`, `cm2`, `m2` or `in2`, as in `12 cm2`"
    )
