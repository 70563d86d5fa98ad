"""The demands at a model's nodes."""

from __future__ import annotations

import math

from fairmend.dsl.ir import Demand
from fairmend.dsl.wording import counted, figure
from fairmend.importers.attributes import areas, quantities, unused
from fairmend.importers.attributes.demands import read_tiers
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions, is_none
from fairmend.importers.tables import expressions, fields
from fairmend.importers.tables.physics import Physics
from fairmend.importers.tables.table import Table


def read_demands(nodes: Table, physics: Physics, options: ImportOptions, log: ImportLog) -> list[Demand]:
    """One for each node that draws anything in the file. Leaving one out would change the others' flows."""
    table = nodes.select(row for row, demand in enumerate(nodes.numbers("demand")) if demand)
    amounts = quantities.amounts(options.amount or "demand", table, "--amount")
    origin = f", from {shown(options.amount)}" if options.amount else ""
    log.say("demands", f"{len(table):,}, of {sum(amounts):,.6g} {physics.flow_unit} in all{origin}")
    users = _users(table, amounts, physics, options.users, log)
    tiers = read_tiers(table, options.tier)
    area = areas.in_field(table, options)
    _account_for_others(nodes, options, log)
    return [
        Demand(name, None, name, amounts[row], users[row], tiers[row], area=area[row])
        for row, name in enumerate(table.texts("id"))
    ]


def _account_for_others(nodes: Table, options: ImportOptions, log: ImportLog) -> None:
    """What the user's tables say of the nodes that draw nothing."""
    others = nodes.select(row for row, demand in enumerate(nodes.numbers("demand")) if not demand)
    formulas = {
        "--users": options.users or nodes.find(*fields.USERS),
        "--amount": options.amount,
        "--tier": options.tier or nodes.find("tier"),
    }
    for option, formula in formulas.items():
        read = expressions.fields(formula, nodes, option) if formula else set()
        for column in sorted(read & nodes.borrowed.keys()):
            values = others.numbers(column, lenient=True, counts=True)
            names = [shown(name) for name, value in zip(others.texts("id"), values, strict=True) if value]
            size = "the" if option == "--tier" else f"{figure(unused.total(others, column))} of"
            log.drop(names, "node", f"with no demand in {nodes.name}, and so {size} {shown(column)} there")


def _users(
    table: Table, amounts: list[float], physics: Physics, option: str | None, log: ImportLog
) -> list[int]:
    formula = option or table.find(*fields.USERS)
    if is_none(option):
        return [1] * len(table)
    if formula is None:
        people = [amount * physics.users_per_unit for amount in amounts]
        origin = f"estimated as {physics.users_rule} (--users)"
    else:
        people = quantities.amounts(formula, table, "--users")
        origin = f"from {shown(formula)}" + (", with at least 1 for each demand" if 0 in people else "")
    if math.inf in people:
        place = expressions.place(formula or "demand", table, "--users", people.index(math.inf))
        raise SourceError(f"{place}: the number of users is infinite")
    users = [max(1, math.floor(number + 0.5)) for number in people]
    log.say("demands", f"{counted(sum(users), 'user')}, {origin}")
    return users
