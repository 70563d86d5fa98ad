"""The rows of the work orders that bring damage of their own."""

from __future__ import annotations

from fairmend.dsl.diagnostics import ScenarioError, errors_in, place
from fairmend.dsl.ir import Element, Scenario
from fairmend.dsl.names import show
from fairmend.dsl.resolve.additions import with_added_damage
from fairmend.dsl.resolve.survey import SurveyRow
from fairmend.dsl.validate.scenario import check_meaning
from fairmend.replanning.columns import Column, columns_of
from fairmend.replanning.findings import DATED, VALUED, Findings
from fairmend.replanning.inspections import Inspections
from fairmend.replanning.names import Names
from fairmend.replanning.sheet import Row, Sheet, read_each
from fairmend.replanning.work_orders import Order, WorkOrders
from fairmend.reports.files.fill_in import JOB_OPTIONS
from fairmend.reports.shared.job_words import read_words


class NewDamage:
    """A dispatcher adds such a row. Later work orders keep it, and tell it by its `work`."""

    def __init__(self, orders: WorkOrders, scenario: Scenario) -> None:
        self.elements: dict[int, Element] = {}  # by the row's index
        self._orders = orders
        self._scenario = scenario
        self._names = Names(scenario)
        self._whole = {seen.element: seen for seen in scenario.survey if seen.whole}
        columns = columns_of(orders.table, taken=orders.own_titles) | {
            "element": Column(orders.title("element"))
        }
        titles = {
            name: each.title for name, each in columns.items() if name not in ("link", "node", "tail", "head")
        }
        titles |= {name: title for name in ["network"] if (title := orders.table.find(name))}
        self._sheet = Sheet(
            orders.path, orders.table, titles, scenario, orders.dates, dated=DATED, valued=VALUED
        )
        self._findings = Findings(self._sheet, columns, scenario, self._names)
        self._inspections = Inspections(orders, self._sheet, self._findings, scenario)

    def added(self) -> Scenario:
        """The scenario with their jobs."""
        rows = list(filter(None, read_each(self._orders.rows, self._read)))
        lacking = [row.element for row in rows if "work" not in row.options and not row.whole]
        self._orders.warnings += [*self._sheet.warnings, *self._findings.lacking_work(lacking)]
        if not rows and not self._inspections:
            return self._scenario
        scenario = self._inspections.heeded(with_added_damage(self._scenario, rows))
        if errors := errors_in(check_meaning(scenario)):
            raise ScenarioError(errors)
        return scenario

    def _read(self, order: Order) -> SurveyRow | None:
        if inspected := self._inspections.element(order):
            return self._inspections.read(order, inspected)
        row = self._sheet.rows[order.index]
        if order.is_isolation or not (order.is_added or row.text("work")):
            return None
        if not order.text("element"):
            if row.text("work"):
                raise order.error("element", "the element's name is missing")
            return None
        element = self._element(order, row)
        if element is None or element in self.elements.values():
            return None  # what is wrong with it is told when its facts are read
        seen = self._findings.seen(row, element, read_words(order.text(JOB_OPTIONS)))
        if seen.whole or seen.options.keys() & {"optional", "chance"}:
            raise order.error("element", "a row that is added is damage to repair; for all else use --damage")
        self.elements[order.index] = element
        return seen

    def _element(self, order: Order, row: Row) -> Element | None:
        """Nothing for one of which the scenario speaks."""
        entry = self._findings.entry(row)
        if self._names.damaged(entry):
            if row.text("work") and self._orders.table.find(JOB_OPTIONS):
                row.warn(
                    "work",
                    f"this is passed over, since {show(entry.name)} has a job; revise it with --damage",
                )
            return None
        found = self._names.seen(entry) if order.is_added else self._names.named(entry)
        if len(found) > 1:
            raise order.error("element", self._names.fault(entry, found))
        if found and (seen := self._whole.get(found[0])):
            if order.is_added:
                where = f" at {place(seen.span)}" if seen.span else ""
                raise order.error("element", f"{show(entry.name)} was found whole{where}; correct it there")
            return None
        return found[0] if found else None
