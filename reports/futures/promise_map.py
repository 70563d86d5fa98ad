"""A map of the date that each place can be promised, at each of several confidences."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fairmend.analysis.forecast import Forecast, Periods, or_none
from fairmend.dsl.ir import Network
from fairmend.dsl.wording import counted, some
from fairmend.reports.futures.words import back_words, time_words
from fairmend.reports.html.geometry import EXTENT, Geometry, geometry_of
from fairmend.reports.shared.dates import Dates
from fairmend.runtime.futures.plan import NOT_BACK

CONFIDENCES = (50, 80, 90, 95)
USUAL = CONFIDENCES.index(90)

# From light to dark, so that they keep their order in grey and for colour-blind readers.
_COLOURS = ("#fde725", "#7ad151", "#22a884", "#2a788e", "#414487", "#440154")
_NOT_CUT_OFF = "#dfe4e9"
_NO_DATE = "#d1410c"
_SIDE = 1000
_MOST_LABELS = 24


class Shade(NamedTuple):
    """The colour of the periods up to `last`."""

    last: int
    colour: str
    label: str


class Spot(NamedTuple):
    """A node at which demands end. `periods` has, for each confidence, that of the last of them."""

    x: float
    y: float
    radius: float
    name: str
    who: str
    periods: list[int]


class Drawing(NamedTuple):
    network: str
    box: str
    links: str
    spots: list[Spot]
    is_labelled: bool
    note: str


class PromiseMap:
    def __init__(self, forecast: Forecast) -> None:
        dates = Dates(forecast.plan.scenario)
        periods = forecast.served_from(CONFIDENCES)
        self.shades = list(_shades(np.unique(periods), dates))
        self.looks = {
            period: (self._colour(period), back_words(or_none(period), dates))
            for period in np.unique(periods).tolist()
        }
        self.drawings = []
        first = 0
        for network in forecast.plan.scenario.networks:
            if any(demand.amount > 0 for demand in network.demands):
                self.drawings.append(_drawing(network, periods[:, first : first + len(network.demands)]))
            first += len(network.demands)

    def _colour(self, period: int) -> str:
        return next(shade.colour for shade in self.shades if period <= shade.last)


def _shades(periods: Periods, dates: Dates) -> Iterator[Shade]:
    """The same for every confidence, so that a change of colour is a change of date."""
    if 1 in periods:
        yield Shade(1, _NOT_CUT_OFF, back_words(1, dates))
    dated = periods[(periods > 1) & (periods < NOT_BACK)]
    count = min(len(dated), len(_COLOURS))
    for index, group in enumerate(np.array_split(dated, count) if count else ()):
        colour = _COLOURS[index * (len(_COLOURS) - 1) // max(count - 1, 1)]
        yield Shade(int(group[-1]), colour, f"by {time_words(int(group[-1]), dates)}")
    if NOT_BACK in periods:
        yield Shade(NOT_BACK, _NO_DATE, back_words(None, dates))


def _drawing(network: Network, periods: Periods) -> Drawing:
    geometry = geometry_of(network)
    index = {node.name: place for place, node in enumerate(network.nodes)}
    arriving = defaultdict(list)
    for number, demand in enumerate(network.demands):
        if demand.amount > 0:
            arriving[demand.sink].append(number)
    users = {sink: sum(network.demands[each].users for each in own) for sink, own in arriving.items()}
    most = max(users.values())
    largest = min(max(400 / len(arriving) ** 0.5, 4), 30)
    spots = []
    for sink in sorted(arriving, key=users.__getitem__, reverse=True):  # so that none hides a smaller one
        x, y = np.round(geometry.nodes[index[sink]] * _SIDE / EXTENT, 1).tolist()
        radius = round(largest * (0.6 + 0.4 * (users[sink] / most) ** 0.5), 1)
        name = some((network.demands[each].name for each in arriving[sink]), 2)
        latest = periods[:, arriving[sink]].max(axis=1).tolist()
        spots.append(Spot(x, y, radius, name, counted(users[sink], "user"), latest))
    is_labelled = len(spots) <= _MOST_LABELS
    margin = 130 if is_labelled else 2 * largest
    width, height = np.vstack([geometry.nodes, *geometry.bends]).max(axis=0) * _SIDE / EXTENT
    view = (width - _SIDE) / 2 - margin, -2 * largest, _SIDE + 2 * margin, height + margin + 2 * largest
    box = " ".join(f"{each:.0f}" for each in view)
    return Drawing(
        network.name, box, "".join(_links(network, geometry, index)), spots, is_labelled, geometry.note
    )


def _links(network: Network, geometry: Geometry, index: dict[str, int]) -> Iterator[str]:
    nodes = geometry.nodes.tolist()
    for link, bends in zip(network.links, geometry.bends, strict=True):
        points = [nodes[index[link.tail]], *bends.tolist(), nodes[index[link.head]]]
        yield "M" + " ".join(f"{x * _SIDE / EXTENT:.1f} {y * _SIDE / EXTENT:.1f}" for x, y in points)
