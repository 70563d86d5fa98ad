"""The curve of waiting against budget, and the maps of the choices."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from fairmend.analysis.prepare.conduct import Answer
from fairmend.analysis.study.estimates import Spread
from fairmend.compiler.arrays import ints
from fairmend.dsl.ir import Base, Build, Choice, Element, Harden, Network, Point
from fairmend.reports.prepare.words import Units
from fairmend.reports.shared.charts import Axis, Chart, draw_chart, line_style
from fairmend.reports.shared.coordinates import CrsKind, crs_kind, shape_of
from fairmend.reports.shared.graph_layout import graph_layout

Shape = Sequence[Point]
"""A link's points, or a node's one."""

_NETWORK = "#b9c3cc"
_PASSED_OVER = "#56b4e9"
_TAKEN = "#d55e00"
_MOST_NUMBERED = 20
_MAP_HEIGHT = 3.8  # inches


def curve_chart(answer: Answer) -> Chart | None:
    found = answer.findings
    units = Units(answer.inquiry)
    curve = {
        budget: each.waiting for budget, each in found.curve.items() if each.waiting and not each.without_plan
    }
    if len(curve) < 2:
        return None
    budget = answer.inquiry.budget if answer.inquiry.budget < math.inf else found.chosen.cost

    def paint(axes: Axes) -> None:
        means = [units.scale * spread.mean for spread in curve.values()]
        low, high = units.scale * np.array([_ends(spread) for spread in curve.values()]).T
        style = line_style(0, markers=True)
        axes.fill_between(list(curve), low, high, color=style["color"], alpha=0.12, linewidth=0)
        axes.plot(list(curve), means, label="the chosen sets", **style)
        for number, (rule, each) in enumerate(found.rules.items(), 1):
            if each.waiting and not each.without_plan:
                mark = line_style(number, markers=True)
                mark.update(linestyle="none", markersize=6)
                axes.plot(budget, units.scale * each.waiting.mean, label=rule, **mark)
        axes.set_ylim(bottom=0)
        axes.locator_params(axis="x", nbins=4)

    note = "The band is the 95% interval."
    return draw_chart(
        "Waiting against budget",
        note,
        Axis("Budget"),
        Axis(f"{units.waiting.capitalize()} {units.each}"),
        paint,
    )


def _ends(spread: Spread) -> tuple[float, float]:
    return spread.interval or (spread.mean, spread.mean)


def map_charts(answer: Answer) -> Iterator[Chart]:
    """One for each network in which a choice has a place."""
    scenario = answer.inquiry.scenario
    preparation = scenario.preparation
    numbers = {each.choice.name: number for number, each in enumerate(answer.findings.additions, 1)}
    for network in preparation.networks or scenario.networks:
        sites = {
            each.name: site.name
            for each in preparation.choices
            if (site := _site(each)) and site.network == network.name
        }
        if not sites:
            continue
        shapes, is_drawing = _shapes(network)
        taken = [
            (numbers.get(name), shapes[sites[name]]) for name in answer.findings.chosen.taken if name in sites
        ]
        offered = [shapes[site] for site in sites.values()]
        aspect = 1.0 if is_drawing else _aspect(network)
        note = "Bold orange is taken, with its number in the list. Light blue was on offer."
        note += " Some nodes have no coordinates, so this is a diagram." if is_drawing else ""
        paint = partial(_paint_map, shapes.values(), offered, taken, aspect)
        yield draw_chart(f"The choices in {network.name}", note, Axis(""), Axis(""), paint)


def _site(choice: Choice) -> Element | None:
    effect = choice.effect
    if isinstance(effect, Harden | Build):
        return effect.element
    return effect.at if isinstance(effect, Base) else None


def _shapes(network: Network) -> tuple[dict[str, Shape], bool]:
    """Each element's shape, and whether the nodes had to be laid out."""
    places = {node.name: node.at for node in network.nodes if node.at}
    is_drawing = len(places) < len(network.nodes)
    if is_drawing:
        places = _laid_out(network)
    shapes: dict[str, Shape] = {name: [point] for name, point in places.items()}
    for link in network.links:
        straight = [places[link.tail], places[link.head]]
        shapes[link.name] = straight if is_drawing else shape_of(link, places) or straight
    return shapes, is_drawing


def _laid_out(network: Network) -> dict[str, Point]:
    number = {node.name: place for place, node in enumerate(network.nodes)}
    tails = ints(number[link.tail] for link in network.links)
    heads = ints(number[link.head] for link in network.links)
    return {
        name: (x, y)
        for name, (x, y) in zip(number, graph_layout(len(number), tails, heads).tolist(), strict=True)
    }


def _aspect(network: Network) -> float:
    if crs_kind(network) not in (CrsKind.DEGREES, CrsKind.LIKELY_DEGREES):
        return 1.0
    latitude = float(np.mean([node.at[1] for node in network.nodes if node.at]))
    return 1 / max(math.cos(math.radians(latitude)), 0.1)


def _paint_map(
    shapes: Iterable[Shape],
    offered: Sequence[Shape],
    taken: Sequence[tuple[int | None, Shape]],
    aspect: float,
    axes: Axes,
) -> None:
    lines = [shape for shape in shapes if len(shape) > 1]
    _paint(axes, lines, _NETWORK, width=1.2 if len(lines) < 500 else 0.4)
    _paint(axes, offered, _PASSED_OVER, width=1.8)
    _paint(axes, [shape for _, shape in taken], _TAKEN, width=3.5)
    box: Mapping[str, object] = {
        "boxstyle": "round,pad=0.15",
        "facecolor": "white",
        "edgecolor": _TAKEN,
        "linewidth": 0.6,
    }
    for number, shape in taken:
        if number and number <= _MOST_NUMBERED:
            x, y = np.mean([shape[(len(shape) - 1) // 2], shape[len(shape) // 2]], axis=0)
            axes.annotate(str(number), (x, y), (5, 5), textcoords="offset points", fontsize=9, bbox=box)
    axes.set_aspect(aspect, adjustable="datalim")
    axes.set_axis_off()
    axes.figure.set_figheight(_MAP_HEIGHT)  # type: ignore[union-attr]


def _paint(axes: Axes, shapes: Sequence[Shape], colour: str, width: float) -> None:
    """All the lines are one path, which keeps a town's page small."""
    path = [point for shape in shapes if len(shape) > 1 for point in (*shape, (math.nan, math.nan))]
    dots = [shape[0] for shape in shapes if len(shape) == 1]
    if path:
        axes.plot(*np.array(path).T, color=colour, linewidth=width, solid_capstyle="round")
    if dots:
        axes.plot(*np.array(dots).T, "o", color=colour, markersize=2.6 * width, zorder=3)
