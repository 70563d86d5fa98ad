"""The rows of the work orders that say what was found of a job that was planned."""

from __future__ import annotations

from dataclasses import replace

from fairmend.dsl.diagnostics import place
from fairmend.dsl.futures import is_uncertain, prospects, redrawn
from fairmend.dsl.ir import Element, Scenario, Sighting
from fairmend.dsl.names import show
from fairmend.dsl.resolve.survey import SurveyRow
from fairmend.replanning.findings import Findings, State, state_named
from fairmend.replanning.names import Entry, Names
from fairmend.replanning.sheet import Sheet
from fairmend.replanning.work_orders import Order, WorkOrders
from fairmend.reports.files.fill_in import FOUND, JOB_OPTIONS, WORK
from fairmend.reports.shared.job_words import prospect_words, read_words


class Inspections:
    """`found` says whole or damaged, and `work` how long it takes.

    In other work orders for a certain scenario, `found` is a dispatcher's own column.
    """

    def __init__(self, orders: WorkOrders, sheet: Sheet, findings: Findings, scenario: Scenario) -> None:
        self._sheet = sheet
        self._findings = findings
        self._scenario = scenario
        are_read = orders.are_queues or (orders.table.find(FOUND) and is_uncertain(scenario))
        self._prospects = prospects(scenario) if are_read else {}
        self._names = Names(replace(scenario, jobs=tuple(each.job for each in self._prospects.values())))
        self._surveyed = {seen.element: seen for seen in scenario.survey}
        self._keeps_odds: dict[Element, bool] = {}

    def __bool__(self) -> bool:
        return bool(self._keeps_odds)

    def element(self, order: Order) -> Element | None:
        """Nothing unless the row has such news. To have begun a suspected job is to have found damage."""
        is_revised = order.is_queued and self._work(order)
        if not self._prospects or not (
            order.text(FOUND) or is_revised or (order.is_inspection and order.has_begun)
        ):
            return None
        found = self._names.named(Entry(order.text("element"), order.text("network") or None))
        if len(found) != 1:
            return None  # what is wrong with it is told when its facts are read
        seen = self._surveyed.get(found[0])
        if (
            seen
            and seen.whole
            and (order.text(FOUND) or is_revised)
            and self._state(order) is not State.WHOLE
        ):
            raise order.error(
                "element", f"{show(found[0].name)} was found whole{_where(seen)}; correct it there"
            )
        if (
            found[0] not in self._prospects
            and not seen
            and state_named(order.text(FOUND)) is State.DAMAGED
            and not self._work(order)
        ):
            raise order.error(
                FOUND, f"the scenario does not suspect {show(found[0].name)}, so give its `{WORK}`"
            )
        return found[0] if found[0] in self._prospects else None

    def read(self, order: Order, element: Element) -> SurveyRow | None:
        """Nothing where the disruptions are still to say how bad it is, or the survey has settled that."""
        state = self._state(order)
        if order.is_isolation:
            raise order.error(
                FOUND, "write what was found in the row of the repair, and not of the isolation"
            )
        if state is State.UNSEEN and not order.has_begun:
            return None
        row = self._sheet.rows[order.index]
        if state is State.WHOLE:
            seen: SurveyRow | None = SurveyRow(
                element, whole=True, file=self._sheet.file, line=self._sheet.table.rows[row.index]
            )
        else:
            known = read_words(order.text(JOB_OPTIONS)) or prospect_words(
                self._prospects[element], self._scenario
            )
            seen = self._findings.seen(row, element, known) if self._work(order) else None
        if self._is_settled(element):
            self._pass_over(order, element, seen)
            return None
        self._keeps_odds[element] = seen is None
        return seen

    def heeded(self, scenario: Scenario) -> Scenario:
        """A scenario that has the rows of `read`, with the rest of what was found."""
        if not self:
            return scenario
        marked = (
            replace(seen, inspected=True) if seen.in_orders and seen.element in self._keeps_odds else seen
            for seen in scenario.survey
        )
        damaged = (
            Sighting(element, in_orders=True, inspected=True, keeps_odds=True)
            for element, keeps_odds in self._keeps_odds.items()
            if keeps_odds
        )
        return redrawn(replace(scenario, survey=(*marked, *damaged)), scenario.distribution.seed)

    def _work(self, order: Order) -> str:
        return self._sheet.rows[order.index].text(WORK)

    def _state(self, order: Order) -> State:
        text = order.text(FOUND)
        state = state_named(text) if text else State.DAMAGED
        if state is None:
            raise order.error(FOUND, f"is {show(text)} damage? Write `whole` or `damaged`")
        if not text and state_named(self._work(order)) is State.WHOLE:
            return State.WHOLE
        if state in (State.WHOLE, State.UNSEEN) and self._work(order):
            raise order.error(FOUND, f"this says {show(text)}, but `{WORK}` speaks of damage; keep one")
        return state

    def _is_settled(self, element: Element) -> bool:
        prospect = self._prospects[element]
        is_certain = not prospect.is_suspected and prospect.least_work == prospect.job.work
        return is_certain and element in self._surveyed

    def _pass_over(self, order: Order, element: Element, seen: SurveyRow | None) -> None:
        work = prospect_words(self._prospects[element], self._scenario).get(WORK)
        if seen and seen.options.get(WORK) != work:
            where = _where(self._surveyed[element])
            order.warn(
                "element", f"{show(element.name)} was surveyed{where}, which counts in place of this row"
            )


def _where(seen: Sighting) -> str:
    return f" at {place(seen.span)}" if seen.span else ""
