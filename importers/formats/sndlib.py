"""SNDlib's native and XML formats."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from fairmend.dsl.ir import LinkKind
from fairmend.dsl.wording import counted
from fairmend.importers.formats.source import Source
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.tables.cells import Cell
from fairmend.importers.tables.layer import WGS84, Dataset, Layer
from fairmend.importers.tables.shape_columns import spatial
from fairmend.importers.tables.table import Table

_SECTION = re.compile(r"(META|NODES|LINKS|DEMANDS|ADMISSIBLE_PATHS)\s*\(\s*(\))?", re.IGNORECASE)
_FORMS = {
    "NODES": "NAME ( X Y )",
    "LINKS": "NAME ( SOURCE TARGET ) CAPACITY COST ROUTING SETUP ( MODULES )",
    "DEMANDS": "NAME ( SOURCE TARGET ) UNIT AMOUNT HOPS",
}
_Record = dict[str, Cell]


@dataclass(slots=True)
class _Contents:
    """The records of each section, with their lines or positions."""

    name: str
    unit: str
    sections: dict[str, dict[int, _Record]] = field(default_factory=lambda: {key: {} for key in _FORMS})
    drawn: bool = False  # the file says that its coordinates are pixels
    has_paths: bool = False

    def table(self, section: str) -> Table:
        records = self.sections[section]
        return Table.of_records(self.name, list(records.values()), self.unit, list(records))


def is_sndlib(source: Source) -> bool:
    if _is_native(source.text):
        return True
    return source.xml is not None and source.xml.find("networkStructure") is not None


def read_network(source: Source) -> Dataset:
    if _is_native(source.text) or source.xml is None:
        return _parse_native(source.text, source.path.name, source.log)
    return _parse_xml(source.xml, source.path.name, source.log)


def _is_native(text: str) -> bool:
    return text.lstrip().startswith("?SNDlib") or bool(
        re.search(r"^NODES[ \t]*\([ \t\r]*$", text, re.MULTILINE)
    )


def _parse_native(text: str, name: str, log: ImportLog) -> Dataset:
    contents = _Contents(name, "line")
    section = None
    for number, raw in enumerate(text.splitlines(), 1):
        line = raw.partition("#")[0].strip()
        place = f"{name}, line {number}"
        if not line or (section is None and line.startswith("?")):
            continue
        if section is None:
            section = _opened_section(line, place)
        elif section == "ADMISSIBLE_PATHS":  # always last, and its brackets nest
            contents.has_paths |= line != ")"
        elif line == ")":
            section = None
        elif section != "META":
            contents.sections[section][number] = _native_record(section, line, place)
    if section in _FORMS:
        raise SourceError(f"{name} ends inside its {section} section; it may have been cut short")
    return _dataset(contents, log)


def _parse_xml(root: Element, name: str, log: ImportLog) -> Dataset:
    contents = _Contents(name, "entry", has_paths=root.find(".//admissiblePath") is not None)
    contents.drawn = root.find(".//nodes[@coordinatesType='pixel']") is not None
    for number, node in enumerate(root.iterfind(".//nodes/node"), 1):
        x, y = (_number(node.findtext(f"coordinates/{axis}"), f"{name}, node {number}") for axis in "xy")
        contents.sections["NODES"][number] = {"id": node.get("id"), "x": x, "y": y}
    for number, link in enumerate(root.iterfind(".//links/link"), 1):
        place = f"{name}, link {number}"
        installed = _number(link.findtext("preInstalledModule/capacity"), place)
        modules = [_number(m.text, place) for m in link.iterfind("additionalModules/addModule/capacity")]
        contents.sections["LINKS"][number] = _link(*_ends(link), installed, modules)
    for number, demand in enumerate(root.iterfind(".//demands/demand"), 1):
        amount = _number(demand.findtext("demandValue") or "", f"{name}, demand {number}")
        contents.sections["DEMANDS"][number] = _demand(*_ends(demand), amount)
    return _dataset(contents, log)


def _ends(element: Element) -> tuple[str, str, str]:
    return (
        element.get("id", ""),
        element.findtext("source", "").strip(),
        element.findtext("target", "").strip(),
    )


def _opened_section(line: str, place: str) -> str | None:
    opening = _SECTION.fullmatch(line)
    if not opening:
        raise SourceError(f"{place}: expected a section such as `NODES (`, but found {shown(line)}")
    return None if opening[2] else opening[1].upper()


def _native_record(section: str, line: str, place: str) -> _Record:
    match section, re.findall(r"[()]|[^\s()]+", line):
        case "NODES", [name]:
            return {"id": name}
        case "NODES", [name, "(", x, y, ")"]:
            return {"id": name, "x": _number(x, place), "y": _number(y, place)}
        case "LINKS", [name, "(", tail, head, ")", installed, _, _, _, "(", *modules, ")"]:
            return _link(
                name, tail, head, _number(installed, place), [_number(m, place) for m in modules[::2]]
            )
        case "DEMANDS", [name, "(", origin, destination, ")", _, amount, _]:
            return _demand(name, origin, destination, _number(amount, place))
    raise SourceError(f"{place}: expected `{_FORMS[section]}`, but found {shown(line)}")


def _number(text: str | None, place: str) -> float | None:
    if text is None:
        return None
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise SourceError(f"{place}: {shown(text)} is not a number")
    return value


def _link(name: str, tail: str, head: str, installed: float | None, modules: list[float | None]) -> _Record:
    module = next(filter(None, modules), None)
    return {"id": name, "source": tail, "target": head, "installed": installed or 0.0, "module": module}


def _demand(name: str, origin: str, destination: str, amount: float | None) -> _Record:
    return {"id": name, "origin": origin, "destination": destination, "amount": amount}


def _dataset(contents: _Contents, log: ImportLog) -> Dataset:
    links = contents.table("LINKS")
    nodes = contents.table("NODES")
    if not links or not nodes:
        raise SourceError(f"{contents.name} has no {'links' if nodes else 'nodes'}")
    _check_declared(links, set(nodes.texts("id")))
    if contents.has_paths:
        log.say("dropped", "the admissible paths: every demand may take any path")
    pairs = Counter(zip(links.texts("source"), links.texts("target"), strict=True))
    per_direction = all(pairs[head, tail] == n for (tail, head), n in pairs.items())
    return Dataset(
        links=Layer(_with_capacity(links, log)),
        nodes=(spatial(nodes, WGS84 if not contents.drawn and _in_degrees(nodes) else None),),
        trips=contents.table("DEMANDS") or None,
        ends=("source", "target"),
        kind=LinkKind.ONE_WAY if per_direction else LinkKind.DUPLEX,
        arcs=per_direction,
    )


def _check_declared(links: Table, nodes: set[str]) -> None:
    for column in ("source", "target"):
        for index, node in enumerate(links.texts(column)):
            if node not in nodes:
                raise SourceError(f"{links.place(index)}: the node {shown(node)} is not among the nodes")


def _with_capacity(links: Table, log: ImportLog) -> Table:
    """SNDlib describes networks yet to be built, so a link may have only modules that could be installed."""
    installed = links.numbers("installed")
    modules = links.numbers("module")
    bare = sum(not capacity for capacity in installed)
    if bare:
        log.say(
            "used",
            f"{counted(bare, 'link')} with no installed capacity: the capacity of the first module, "
            "if there is one (--capacity sets another)",
        )
    capacity = [own or module for own, module in zip(installed, modules, strict=True)]
    return Table(links.name, {**links.columns, "capacity": capacity}, links.rows, links.unit)


def _in_degrees(nodes: Table) -> bool:
    """The native format does not say; drawings have whole numbers or leave the range of degrees."""
    if "x" not in nodes.columns:
        return False
    points = [(x or 0.0, y or 0.0) for x, y in zip(nodes.numbers("x"), nodes.numbers("y"), strict=True)]
    return all(abs(x) <= 180 and abs(y) <= 90 for x, y in points) and any(x % 1 or y % 1 for x, y in points)
