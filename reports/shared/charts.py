"""Charts as SVG for a page, drawn by Matplotlib in one style."""

from __future__ import annotations

import io
import re
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

import matplotlib.style
from markupsafe import Markup
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fairmend.dsl.quiet import warnings_ignored
from fairmend.reports.shared.text_layout import number, printable

_DRAWING = threading.Lock()  # Matplotlib's style is the whole process's

# Okabe and Ito's colours, which colour-blind readers can tell apart. Each has its own dashes too.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#c98a00", "#3d4650", "#56b4e9")
_DASHES = ((), (4, 1.5), (1, 1.3), (6, 1.5, 1, 1.5), (2.2, 2.2), (9, 2.5), (4, 1.5, 1, 1.5, 1, 1.5), (1, 3.5))
_MARKERS = "os^Dv<>X"
_INK = "#44505c"
_RULE = "#dfe4e9"
_STYLE = {
    "svg.fonttype": "none",  # text stays text, to be searched and edited
    "text.parse_math": False,  # a `$` in a name is no formula
    "font.size": 9.5,
    "text.color": _INK,
    "axes.labelcolor": _INK,
    "axes.edgecolor": "#8b96a1",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": _RULE,
    "xtick.color": _INK,
    "ytick.color": _INK,
    "ytick.major.size": 0,
    "legend.frameon": False,
    "legend.fontsize": 9,
}
# In inches.
_WIDTH = 4.7
_HEIGHT = 2.6
_LEGEND_ROW = 0.19
_LEGEND_WIDTH = 28  # characters


@dataclass(frozen=True, slots=True)
class Axis:
    """`percent` shows 1 as 100%, and `whole` puts ticks on whole numbers only.

    `beneath` gives a second line for each whole tick, such as its date.
    """

    label: str
    percent: bool = False
    whole: bool = False
    beneath: Callable[[int], str] | None = None


@dataclass(frozen=True, slots=True)
class Steps:
    """A line that has `values[i]` from `edges[i]` to `edges[i + 1]`. `labels` are read out on hover."""

    name: str
    edges: Sequence[float]
    values: Sequence[float]  # NaN leaves a gap
    labels: Sequence[str]


@dataclass(frozen=True, slots=True)
class Chart:
    """What the macro `chart` in parts.html shows. `readout` is what page.js needs for values on hover."""

    title: str
    note: str
    svg: Markup = field(repr=False)
    readout: Mapping[str, object] | None = field(default=None, repr=False)


def line_style(index: int, *, markers: bool = False) -> dict[str, Any]:
    """Matplotlib's keywords for a chart's `index`-th line. The first is the main one, and the boldest."""
    dashes = _DASHES[index % len(_DASHES)]
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "linestyle": (0, dashes) if dashes else "solid",
        "linewidth": 1.3 if index else 3.0,
        **({"marker": _MARKERS[index % len(_MARKERS)], "markersize": 4.5} if markers else {}),
    }


def draw_chart(title: str, note: str, x: Axis, y: Axis, paint: Callable[[Axes], object]) -> Chart:
    """A chart of whatever `paint` draws. Two or more labelled things get a legend."""
    return Chart(title, note, _drawn(title, x, y, paint)[0])


def step_chart(
    title: str, note: str, x: Axis, y: Axis, lines: Sequence[Steps], adjust: Callable[[Axes], object]
) -> Chart:
    """A chart of step lines whose values show on hover. `adjust` sets the limits and scales."""

    def paint(axes: Axes) -> None:
        for index, line in enumerate(lines):
            heights = [*line.values, line.values[-1]]
            axes.step(line.edges, heights, where="post", label=line.name, **line_style(index))
        if len(lines) == 1:
            heights = [*lines[0].values, lines[0].values[-1]]
            axes.fill_between(lines[0].edges, heights, step="post", color=_COLOURS[0], alpha=0.1, linewidth=0)
        adjust(axes)

    svg, axes = _drawn(title, x, y, paint)
    readout = {
        "span": axes.get_position().intervalx.tolist(),
        "limits": [float(limit) for limit in axes.get_xlim()],
        "axis": x.label,
        "percent": x.percent,
        "lines": [{"name": s.name, "edges": list(s.edges), "labels": list(s.labels)} for s in lines],
    }
    return Chart(title, note, svg, readout)


def _drawn(title: str, x: Axis, y: Axis, paint: Callable[[Axes], object]) -> tuple[Markup, Axes]:
    # The salt keeps the IDs of a page's charts apart, and the same from run to run.
    style = ["default", _STYLE, {"svg.hashsalt": ascii(title)}]
    with (
        _DRAWING,
        matplotlib.style.context(style),  # type: ignore[arg-type]
        warnings_ignored("Glyph .* missing"),  # the reader's browser supplies the font
    ):
        figure = Figure((_WIDTH, _HEIGHT), layout="constrained")
        axes = figure.subplots()
        paint(axes)
        _mark(axes.xaxis, x)
        _mark(axes.yaxis, y)
        _add_legend(figure, axes)
        buffer = io.StringIO()
        figure.savefig(buffer, format="svg")
    return _inline(buffer.getvalue(), title), axes


def _mark(ticks: Any, axis: Axis) -> None:
    ticks.set_label_text(printable(axis.label))
    if axis.whole:
        most = 4 if axis.beneath else 7
        ticks.set_major_locator(ticker.MaxNLocator(most, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    if beneath := axis.beneath:
        ticks.set_major_formatter(lambda value, _: f"{number(value)}\n{beneath(round(value))}")
        ticks.set_tick_params(labelsize=8)
    elif axis.percent:
        ticks.set_major_formatter(lambda value, _: f"{number(round(100 * value, 9) + 0)}%")
    elif not isinstance(ticks.get_major_locator(), ticker.FixedLocator) and not ticks.have_units():
        ticks.set_major_formatter(lambda value, _: number(value))


def _add_legend(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if len(handles) < 2:
        return
    labels = [printable(label) for label in labels]
    across = 2 if max(map(len, labels)) <= _LEGEND_WIDTH else 1
    figure.set_figheight(_HEIGHT + _LEGEND_ROW * -(-len(labels) // across))
    figure.legend(handles, labels, loc="outside lower left", ncols=across, handlelength=2.8, labelspacing=0.3)


def _inline(document: str, title: str) -> Markup:
    """Matplotlib's file as an element of a page: no prologue, no page-wide style and no repeated IDs."""
    root = ElementTree.fromstring(document)
    for element in list(root.iter()):
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
        element[:] = [child for child in element if not child.tag.endswith(("}metadata", "}style"))]
        _simplify(element)
    root.attrib = {
        "xmlns": "http://www.w3.org/2000/svg",
        "viewBox": root.attrib["viewBox"],
        "role": "img",
        "aria-label": printable(title),
        "font-family": "-apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif",
        "stroke-linejoin": "round",
    }
    return Markup(ElementTree.tostring(root, encoding="unicode"))


def _simplify(element: ElementTree.Element) -> None:
    if element.tag == "g":
        element.attrib.pop("id", None)
    elif element.tag == "text":
        element.set("style", re.sub(r"font-family:[^;]*;?\s*", "", element.get("style", "")))
    elif element.tag == "path":
        element.set("d", " ".join(re.sub(r"(\.\d\d)\d+", r"\1", element.get("d", "")).split()))
