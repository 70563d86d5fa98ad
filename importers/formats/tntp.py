"""TNTP road networks, with the trips and the node coordinates that lie beside them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from pathlib import Path

from fairmend.dsl.ir import LinkKind
from fairmend.dsl.wording import counted
from fairmend.importers.formats.geojson import parse_geojson
from fairmend.importers.formats.source import Source, UnreadLayer
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import local_files
from fairmend.importers.tables.cells import Cell
from fairmend.importers.tables.layer import POINTS, WGS84, Dataset, Layer
from fairmend.importers.tables.shape_columns import spatial
from fairmend.importers.tables.table import Table

_FIELDS = ("capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")
_METADATA = re.compile(r"<([^>]*)>(.*)")
_HEADER = re.compile(r"^[ \t]*<(NUMBER OF (ZONES|NODES|LINKS)|END OF METADATA)>", re.M | re.I)
_Lines = list[tuple[int, str]]


def is_tntp(source: Source) -> bool:
    return _HEADER.search(source.text) is not None


def is_network_folder(source: Source) -> bool:
    return len(_networks_in(source.path)) == 1


def list_layers(source: Source) -> list[UnreadLayer]:
    """A file given on its own holds nodes or trips, as the option that names it says."""

    def read() -> Layer:
        if source.option == "--nodes":
            return parse_nodes(source.text, source.path.name)
        return Layer(parse_trips(source.text, source.path.name, source.log))

    return [UnreadLayer(source.path.stem, read)]


def read_network(source: Source) -> Dataset:
    path = _networks_in(source.path)[0] if source.path.is_dir() else source.path
    options = source.options
    links, zones = parse_network(_text(path, options), path.name)
    trips = _beside(path, "trips?", path.suffix)
    return Dataset(
        links=Layer(links),
        nodes=_nodes_beside(path, options),
        trips=parse_trips(_text(trips, options), trips.name, source.log) if trips else None,
        ends=("init_node", "term_node"),
        kind=LinkKind.ONE_WAY,
        arcs=True,
        zones=zones,
    )


def parse_network(text: str, name: str) -> tuple[Table, frozenset[str]]:
    """The links, and the zones that may not be passed through."""
    metadata, lines = _sections(text)
    if lines and lines[0][1].lower().startswith("origin"):
        raise SourceError(f"{name} holds trips; import the network beside it, whose name ends in _net.tntp")
    records = [_link(line, f"{name}, line {number}") for number, line in lines]
    promised = _declared(metadata, "NUMBER OF LINKS", name)
    if not records or len(records) < (promised or 0):
        header = "" if promised is None else f", but <NUMBER OF LINKS> says {promised:,.0f}"
        raise SourceError(f"{name} has {counted(len(records), 'link')}{header}; it may have been cut short")
    table = Table.of_records(name, records, "line", [number for number, _ in lines])
    first = _declared(metadata, "FIRST THRU NODE", name) or 1
    return table, frozenset(
        n for n in (*table.texts("init_node"), *table.texts("term_node")) if 0 < int(n) < first
    )


def parse_trips(text: str, name: str, log: ImportLog) -> Table:
    metadata, lines = _sections(text)
    entries = list(_trips(lines, name))
    records: list[dict[str, Cell]] = [{"origin": o, "destination": d, "amount": x} for _, o, d, x in entries]
    total = sum(entry[3] for entry in entries)
    promised = _declared(metadata, "TOTAL OD FLOW", name)
    if promised is not None and not math.isclose(total, promised, rel_tol=1e-3):
        log.warn(f"{name}: its trips add up to {total:,.10g}, but its header says {promised:,.10g}")
    if not records:
        raise SourceError(f"{name} has no trips")
    return Table.of_records(name, records, "line", [entry[0] for entry in entries])


def parse_nodes(text: str, name: str) -> Layer:
    lines = [(n, line) for n, line in _sections(text)[1] if not line.lower().startswith("node")]
    records: list[dict[str, Cell]] = []
    # The format does not say whether they are degrees.
    in_range = True
    fractional = False
    for number, line in lines:
        place = f"{name}, line {number}"
        cells = line.replace(";", " ").split()
        if len(cells) < 3:
            raise SourceError(f"{place}: expected `NODE X Y`, but found {shown(line)}")
        x, y = _number(cells[1], place), _number(cells[2], place)
        in_range &= abs(x) <= 180 and abs(y) <= 90
        fractional |= not x.is_integer()
        records.append({"id": _node(cells[0], place), "x": x, "y": y})
    degrees = in_range and fractional
    return spatial(Table.of_records(name, records, "line", [n for n, _ in lines]), WGS84 if degrees else None)


def _networks_in(folder: Path) -> list[Path]:
    return [file for file in local_files.listed(folder) if file.name.lower().endswith("net.tntp")]


def _text(path: Path, options: ImportOptions) -> str:
    return local_files.read_text(path, options.limits, options.encoding)[0]


def _nodes_beside(path: Path, options: ImportOptions) -> tuple[Layer, ...]:
    if file := _beside(path, "nodes?", path.suffix):
        return (parse_nodes(_text(file, options), file.name),)
    if file := _beside(path, "nodes?|coordinates", ".geojson"):
        layer = parse_geojson(local_files.read_text(file, options.limits)[0], file.name)
        return (layer,) if layer.has(POINTS) else ()
    return ()


def _beside(path: Path, word: str, suffix: str) -> Path | None:
    stem = re.escape(re.sub(r"[_.-]?net$", "", path.stem, flags=re.I))
    pattern = re.compile(rf"{stem}[_.-]?({word}){re.escape(suffix)}", re.I)
    return next((file for file in local_files.listed(path.parent) if pattern.fullmatch(file.name)), None)


def _sections(text: str) -> tuple[dict[str, str], _Lines]:
    metadata = {}
    lines = []
    for number, raw in enumerate(text.splitlines(), 1):
        line = raw.partition("~")[0].strip()
        if entry := _METADATA.match(line):
            metadata[" ".join(entry[1].upper().split())] = entry[2].strip()
        elif line.strip("; \t\x1a"):
            lines.append((number, line))
    return metadata, lines


def _declared(metadata: dict[str, str], key: str, name: str) -> float | None:
    return _number(metadata[key], f"{name}, <{key}>") if metadata.get(key) else None


def _link(line: str, place: str) -> dict[str, Cell]:
    cells = line.rstrip("; \t").split()
    if len(cells) < 3:
        raise SourceError(f"{place}: expected `TAIL HEAD CAPACITY ...`, but found {shown(line)}")
    values = {field: _number(cell, place) for field, cell in zip(_FIELDS, cells[2:], strict=False)}
    tail, head = _node(cells[0], place), _node(cells[1], place)
    return {"id": f"{tail}-{head}", "init_node": tail, "term_node": head, **values}


def _trips(lines: _Lines, name: str) -> Iterator[tuple[int, str, str, float]]:
    origin = None
    for number, line in lines:
        place = f"{name}, line {number}"
        if line.lower().startswith("origin"):
            origin = _node(line[6:].strip(), place)
            continue
        for entry in filter(str.strip, line.split(";")):
            destination, colon, amount = entry.partition(":")
            if origin is None or not colon:
                raise SourceError(
                    f"{place}: expected `Origin N` and then `N : TRIPS;`, but found {shown(line)}"
                )
            yield number, origin, _node(destination.strip(), place), _number(amount, place)


def _node(text: str, place: str) -> str:
    if not re.fullmatch(r"[0-9]{1,18}(\.0*)?", text):
        raise SourceError(f"{place}: {shown(text)} is not the number of a node")
    return str(int(text.partition(".")[0]))


def _number(text: str, place: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise SourceError(f"{place}: {shown(text.strip())} is not a number")
    return value
