"""A plan, alone or beside others, as one page that needs nothing else."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from markupsafe import Markup

from fairmend.analysis.compare import Comparison, line_up
from fairmend.analysis.compare.rivals import OWN_ORDER
from fairmend.analysis.explain.explanation import Course, explain_network
from fairmend.analysis.metrics import Metrics
from fairmend.analysis.metrics.areas import AreaWait
from fairmend.analysis.metrics.setbacks import setbacks_of
from fairmend.analysis.optional import account_of
from fairmend.dsl.ir import Objective
from fairmend.reports.files.exports import areas_csv, flows_csv, work_orders_csv
from fairmend.reports.files.geojson import plan_geojson
from fairmend.reports.html.charts import report_charts
from fairmend.reports.html.data import page_data
from fairmend.reports.html.geometry import geometry_of
from fairmend.reports.html.summary import headline_cards, never_reached, users_of
from fairmend.reports.html.tables import demand_rows, repair_rows
from fairmend.reports.html.tradeoffs import tradeoffs
from fairmend.reports.html.work_orders import work_orders
from fairmend.reports.shared import areas, basic_service, leaks, optional_work, sources, usable
from fairmend.reports.shared.aims import aim_of
from fairmend.reports.shared.coordinates import CrsKind, crs_kind
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.shared.page import packed, render_page
from fairmend.reports.shared.routes import driving_total, routes_of
from fairmend.reports.terminal.comparison import field_columns, unreachable_note
from fairmend.reports.terminal.plan import SOLVER_DEPENDENT
from fairmend.runtime.plan import Plan

# Larger exports would make the page too heavy to mail. The command line writes them at any size.
_MOST_FLOW_ROWS = 60_000
_MOST_POINTS = 40_000

_MOST_WARNED = 40  # demands that are named for one isolation


class Download(NamedTuple):
    label: str
    option: str
    filename: str
    content: Markup | None


def render_report(plans: Mapping[str, Plan]) -> str:
    """The first plan is the main one, which the map and the tables show. All are in the charts."""
    comparison = line_up(plans)
    name, main = next(iter(comparison.plans.items()))
    plan = main.plan
    metrics = main.metrics
    scenario = main.plan.scenario
    course = Course(scenario, plan.repairs, plan.stages, plan.isolations)
    explanations = [explain_network(course, index) for index in range(len(scenario.networks))]
    geometries = [geometry_of(network) for network in scenario.networks]
    account = account_of(plan, metrics)
    wording = Wording(scenario)
    repairs = repair_rows(plan, metrics, course, explanations, account)
    data = page_data(plan, metrics, course, explanations, geometries, repairs, account)
    has_maxflow = any(each.objective is Objective.MAXFLOW for each in plans.values())
    return render_page(
        "report.html",
        title=scenario.title,
        name=name,
        plan=plan,
        metrics=metrics,
        comparison=comparison,
        aim=aim_of(plan.objective, scenario),
        usable=usable,
        never_reached=never_reached(scenario, metrics),
        driving=driving_total(plan, routes_of(plan)),
        basic=scenario.basic and basic_service.definition(scenario.basic),
        users=users_of(scenario),
        cards=headline_cards(plan, metrics),
        tradeoffs=tradeoffs(comparison, OWN_ORDER),
        unreachable=unreachable_note(comparison),
        caveat=SOLVER_DEPENDENT if has_maxflow else None,
        setbacks=wording.setbacks(setbacks_of(plan, metrics), metrics.by_share),
        wording=wording,
        in_full=Wording(scenario, _MOST_WARNED),
        account=account,
        optional_work=optional_work,
        optional_news=list(optional_work.overview(account, wording)),
        trickle=optional_work.trickle_warning(plan),
        leaks=leaks,
        leak_news=list(leaks.overview(plan, metrics.leaked, course.shutoffs)),
        shutoffs=course.shutoffs,
        field_columns=list(field_columns(scenario)),
        areas=areas,
        areas_by_plan=_areas_by_plan(comparison),
        sources=sources,
        source_rows=sources.source_rows(plan),
        maps=list(zip(scenario.networks, geometries, strict=True)),
        charts=report_charts(comparison),
        repairs=repairs,
        has_time_off=any(c.hours or c.days or c.until or c.release > 1 for c in scenario.crews),
        work_orders=work_orders(plan),
        dates=Dates(scenario),
        demands=demand_rows(plan, metrics, course),
        downloads=list(_downloads(plan, metrics)),
        data=packed(json.dumps(data, separators=(",", ":"), allow_nan=False)),
    )


def _areas_by_plan(comparison: Comparison) -> list[list[AreaWait]]:
    """A row for each area, in the first plan's order."""
    plans = [{area.area: area for area in each.metrics.areas} for each in comparison.plans.values()]
    return [[plan[name] for plan in plans] for name in plans[0]]


def _downloads(plan: Plan, metrics: Metrics) -> Iterator[Download]:
    networks = plan.scenario.networks
    yield Download("Work orders (CSV)", "--work-orders", "work-orders.csv", packed(work_orders_csv(plan)))
    if metrics.areas:
        yield Download("Areas (CSV)", "--areas", "areas.csv", packed(areas_csv(plan, metrics)))
    small = len(plan.stages) * sum(len(network.demands) for network in networks) <= _MOST_FLOW_ROWS
    yield Download("Flows (CSV)", "--flows", "flows.csv", packed(flows_csv(plan)) if small else None)
    if any(crs_kind(network) in (CrsKind.DEGREES, CrsKind.LIKELY_DEGREES) for network in networks):
        small = (
            sum(len(n.nodes) + sum(2 + len(link.via) for link in n.links) for n in networks) <= _MOST_POINTS
        )
        yield Download(
            "Map layer (GeoJSON)", "--geojson", "plan.geojson", packed(plan_geojson(plan)) if small else None
        )
