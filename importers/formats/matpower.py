"""MATPOWER's cases, with the tables of damage that PowerModelsRestoration adds."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping

from fairmend.dsl.ir import Model
from fairmend.dsl.wording import figure, plural, some
from fairmend.importers.formats.matlab import Matrix, read_matrices
from fairmend.importers.formats.source import Source
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.tables.cells import Cell, as_text
from fairmend.importers.tables.layer import Dataset, Layer
from fairmend.importers.tables.physics import Generator, Physics
from fairmend.importers.tables.table import Table

Row = dict[str, float]  # with its number as `row`, and `damaged` if the file has such a table

_COLUMNS = {
    "bus": ("bus_i", "type", "Pd", "Qd", "Gs", "Bs", "area", "Vm", "Va", "baseKV", "zone"),
    "gen": ("bus", "Pg", "Qg", "Qmax", "Qmin", "Vg", "mBase", "status", "Pmax", "Pmin"),
    "branch": ("fbus", "tbus", "r", "x", "b", "rateA", "rateB", "rateC", "ratio", "angle", "status"),
}
_USED = {"bus_i", "Pd", "bus", "status", "Pmax", "fbus", "tbus", "x", "rateA", "ratio"}
_ISOLATED = 4  # the type of a bus that is out of service
_LEFT_OUT = {"dcline": "DC line", "storage": "storage unit", "switch": "switch"}
_IGNORED = {Model.DC: "voltages, losses or angle limits", Model.CAPACITY: "reactances, voltages or losses"}


def read_network(source: Source) -> Dataset:
    name = source.path.name
    log = source.log
    matrices = read_matrices(source.text, name, lambda field: field.removesuffix("_damage") in _COLUMNS)
    buses, generators, branches = (_rows(table, matrices, name) for table in _COLUMNS)
    _check_buses(buses, generators, branches, matrices)
    model = Model.CAPACITY if source.options.model is Model.CAPACITY else Model.DC
    log.say("used", f"`model {model}`: free dispatch from 0 up to `Pmax`, with no {_IGNORED[model]}")
    live, generators, branches = _in_service(buses, generators, branches, source.options.ties, log)
    if not branches:
        raise SourceError(f"{name} has no branch in service")
    _account(matrices, list(live.values()), generators, branches, log)
    if source.options.capacity is None and not any(row["rateA"] for row in branches):
        log.warn("no branch has a `rateA`, so none has a limit; --capacity gives one, in MW")
    generation: dict[float, float] = defaultdict(float)
    for generator in generators:
        generation[generator["bus"]] += max(generator["Pmax"], 0)
    nodes = [_bus(bus, generation[number]) for number, bus in live.items()]
    return Dataset(
        links=Layer(_table(name, "branch", branches, [_branch(branch, live) for branch in branches])),
        nodes=(Layer(_table(name, "bus", list(live.values()), nodes)),),
        capacity="capacity",
        physics=Physics(
            format="MATPOWER",
            model=model,
            flow_unit="MW",
            users_per_unit=1000,
            users_rule="one for each kW",
            ties=frozenset(f"branch {row['row']}" for row in branches if not row["status"]),
            damaged_nodes=tuple(as_text(number) for number, bus in live.items() if bus.get("damaged")),
            damaged_generators=tuple(_generator(each) for each in generators if each.get("damaged")),
        ),
    )


def _rows(table: str, matrices: Mapping[str, Matrix], name: str) -> list[Row]:
    if table not in matrices:
        raise SourceError(f"{name} is not a MATPOWER case: it has no table `mpc.{table}`")
    matrix = matrices[table]
    columns = _COLUMNS[table]
    numbers = matrix.values.tolist()
    if numbers and len(numbers[0]) < len(columns):
        raise SourceError(f"{matrix.place} has {len(numbers[0])} columns, and needs at least {len(columns)}")
    rows = [{"row": n, **dict(zip(columns, row, strict=False))} for n, row in enumerate(numbers, 1)]
    for number, row in enumerate(rows, 1):
        if blank := [column for column in columns if column in _USED and math.isnan(row[column])]:
            raise SourceError(f"{matrix.place_of(number)}: {shown(blank[0])} is not a number")
    if damage := matrices.get(f"{table}_damage"):
        for row, flag in zip(rows, _flags(damage, len(rows)), strict=True):
            row["damaged"] = flag
    return rows


def _flags(damage: Matrix, count: int) -> list[bool]:
    rows = damage.values.tolist()
    heading = damage.statement.heading or ("damaged",)
    if len(rows) != count:
        raise SourceError(f"{damage.place} has {len(rows):,} rows, and the table that it speaks of {count:,}")
    if "damaged" not in heading or any(len(row) != len(heading) for row in rows):
        raise SourceError(
            f"{damage.place} needs a `%column_names%` line that names each column, one `damaged`"
        )
    return [row[heading.index("damaged")] > 0 for row in rows]


def _check_buses(
    buses: list[Row], generators: list[Row], branches: list[Row], matrices: Mapping[str, Matrix]
) -> None:
    numbers: set[float] = set()
    for index, bus in enumerate(buses, 1):
        if bus["bus_i"] in numbers:
            place = matrices["bus"].place_of(index)
            raise SourceError(f"{place}: several buses have the number {as_text(bus['bus_i'])}")
        numbers.add(bus["bus_i"])
    for table, rows, column in (
        ("gen", generators, "bus"),
        ("branch", branches, "fbus"),
        ("branch", branches, "tbus"),
    ):
        for index, row in enumerate(rows, 1):
            if row[column] not in numbers:
                place = matrices[table].place_of(index)
                raise SourceError(f"{place}: there is no bus {as_text(row[column])}")


def _in_service(
    buses: list[Row], generators: list[Row], branches: list[Row], with_ties: bool, log: ImportLog
) -> tuple[dict[float, Row], list[Row], list[Row]]:
    """The buses by number, the generators and the branches. An isolated bus takes its own with it."""
    live = {bus["bus_i"]: bus for bus in buses if bus["type"] != _ISOLATED}
    isolated = [bus for bus in buses if bus["type"] == _ISOLATED]
    names = [as_text(bus["bus_i"]) for bus in isolated]
    log.drop(names, "row", f"of buses that are marked isolated, with {_power(isolated, 'Pd')} of load")

    def running(generator: Row) -> bool:
        return generator["status"] > 0 and generator["bus"] in live

    def closed(branch: Row) -> bool:
        return (with_ties or bool(branch["status"])) and branch["fbus"] in live and branch["tbus"] in live

    stopped = [row for row in generators if not running(row)]
    log.drop(_names(stopped), "generator", f"out of service, of {_power(stopped, 'Pmax')}")
    log.drop([f"branch {row['row']}" for row in branches if not closed(row)], "link", "out of service")
    loops = [f"branch {row['row']}" for row in filter(closed, branches) if row["fbus"] == row["tbus"]]
    log.drop(loops, "loop", "from a bus to itself")
    lines = [row for row in filter(closed, branches) if row["fbus"] != row["tbus"]]
    return live, list(filter(running, generators)), lines


def _account(
    matrices: Mapping[str, Matrix],
    buses: list[Row],
    generators: list[Row],
    branches: list[Row],
    log: ImportLog,
) -> None:
    log.drop([f"branch {row['row']}" for row in branches if row["angle"]], "phase shift", "of transformers")
    shunts = [row for row in buses if row["Gs"]]
    names = [f"bus {as_text(row['bus_i'])}" for row in shunts]
    log.drop(names, "shunt", f"with a load, `Gs`, of {_power(shunts, 'Gs')}")
    _account_for_drawing(generators, log)
    for field, matrix in matrices.items():
        if lines := list(map(str, matrix.scaled_at)):
            log.say("used", f"{plural(len(lines), 'line')} {some(lines)} to convert {shown(matrix.name)}")
        rows = [f"row {number}" for number in range(1, len(matrix.values) + 1)]
        if field in _LEFT_OUT:
            log.drop(rows, "row", f"of `mpc.{field}`, since no {_LEFT_OUT[field]} is modelled")
        elif field.endswith("_damage") and field.removesuffix("_damage") not in _COLUMNS:
            log.warn(f"the damage in `mpc.{field}` was left out, with what it speaks of")


def _account_for_drawing(generators: list[Row], log: ImportLog) -> None:
    """MATPOWER's `isload` takes a generator for a load only if it cannot also give power."""
    loads = [row for row in generators if row["Pmin"] < 0 and row["Pmax"] == 0]
    reason = f"of {_power(loads, 'Pmin')}, given as a negative `Pmin` with a `Pmax` of 0"
    log.drop(_names(loads), "dispatchable load", reason)
    others = [row for row in generators if row["Pmin"] < 0 and row["Pmax"] != 0]
    reason = f"below 0, by which generators could draw {_power(others, 'Pmin')}"
    log.drop(_names(others), "lower limit", reason)


def _names(generators: list[Row]) -> list[str]:
    return [f"gen {row['row']}" for row in generators]


def _power(rows: list[Row], column: str) -> str:
    return f"{figure(abs(sum(row[column] for row in rows)))} MW"


def _table(name: str, unit: str, rows: list[Row], records: list[dict[str, Cell]]) -> Table:
    return Table.of_records(
        name, records, unit, [int(row["bus_i" if unit == "bus" else "row"]) for row in rows]
    )


def _bus(bus: Row, generation: float) -> dict[str, Cell]:
    return {
        "id": as_text(bus["bus_i"]),
        **{column: bus[column] for column in _COLUMNS["bus"]},
        "demand": max(bus["Pd"], 0),
        "supply": _tidy(generation + max(-bus["Pd"], 0)),
    }


def _branch(branch: Row, buses: Mapping[float, Row]) -> dict[str, Cell]:
    return {
        "id": branch["row"],
        "name": f"branch {branch['row']}",
        "from": as_text(branch["fbus"]),
        "to": as_text(branch["tbus"]),
        **{column: value for column, value in branch.items() if column != "row"},
        "baseKV": max(buses[branch[end]]["baseKV"] for end in ("fbus", "tbus")),
        "capacity": branch["rateA"] or math.inf,
        "reactance": _tidy(branch["x"] * (branch["ratio"] or 1)),
    }


def _generator(generator: Row) -> Generator:
    return Generator(f"gen {generator['row']}", as_text(generator["bus"]), max(generator["Pmax"], 0))


def _tidy(value: float) -> float:
    """Without the last digits that a sum or a product leaves."""
    return float(f"{value:.14g}")
