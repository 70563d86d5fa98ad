"""Where each job is done, on the network over which the crews travel."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

from fairmend.dsl.ir import Element, Job, Link, Network, Node, Point, Scenario
from fairmend.dsl.jobs import measure_elements
from fairmend.dsl.places import is_geographic, position_on_earth

if TYPE_CHECKING:
    from scipy.spatial import KDTree

Site = tuple[str, ...]
"""The nodes at any of which a trip to a job may end, and the next trip begin."""

_TIE = 1 + 1e-9  # distances within this ratio are equal


def travel_network(scenario: Scenario) -> Network | None:
    """The network that `travel on` names."""
    return next((network for network in scenario.networks if network.name == scenario.travel_on), None)


def job_sites(scenario: Scenario) -> dict[Element, Site]:
    """The site of each job, by its element. Without `travel on` there are none.

    Of nodes that are equally near, the first declared is taken. A job whose site cannot be told is left out,
    and a checked scenario has no such job.
    """
    roads = travel_network(scenario)
    if roads is None:
        return {}
    sites: dict[Element, Site] = {}
    for network in scenario.networks:
        locator = Locator(network, roads, measure_elements(scenario))
        jobs = [job for job in scenario.jobs if job.element.network == network.name]
        sites |= {job.element: site for job in jobs if (site := locator.site(job))}
    return sites


class Locator:
    """Finds the sites of one network's jobs. No node of `measures` counts as the nearest."""

    def __init__(self, network: Network, roads: Network, measures: frozenset[Element]) -> None:
        self._measures = measures
        self._network = network
        self._roads = roads
        self._on_earth = is_geographic(network) or is_geographic(roads)

    def site(self, job: Job) -> Site | None:
        name = self._place_of(job)
        if job.at is not None:
            return (job.at.name,)
        if self._network.name == self._roads.name:
            link = self._links.get(name)
            return (name,) if link is None else (link.tail, link.head)
        if self.hindrance(job):
            return None
        return (self._nearest(self._middle(self._shape(name))).name,)

    def hindrance(self, job: Job) -> str | None:
        """Why the job's site cannot be told, if it cannot."""
        if job.at is not None or self._network.name == self._roads.name:
            return None
        if not self._shape(self._place_of(job)):
            return "there are no coordinates to find it by"
        if not self._placed:
            return "no node to travel to has coordinates"
        if not self._same_system:
            return "the two networks differ in `crs`"
        return None

    def _place_of(self, job: Job) -> str:
        """A measure that serves a demand is at the demand's sink."""
        return self._sinks[job.serves.demand] if job.serves else job.element.name

    @cached_property
    def _sinks(self) -> dict[str, str]:
        return {demand.name: demand.sink for demand in self._network.demands}

    @cached_property
    def _links(self) -> dict[str, Link]:
        return {link.name: link for link in self._network.links}

    @cached_property
    def _places(self) -> dict[str, Point]:
        return {node.name: node.at for node in self._network.nodes if node.at is not None}

    @cached_property
    def _placed(self) -> list[Node]:
        placed = (node for node in self._roads.nodes if node.at is not None)
        return [node for node in placed if (self._roads.name, node.name) not in self._measures]

    @cached_property
    def _same_system(self) -> bool:
        both = (self._network, self._roads)
        systems = {network.crs.strip().upper() for network in both if network.crs}
        return len(systems) <= 1 or all(map(is_geographic, both))

    @cached_property
    def _tree(self) -> "KDTree":
        from scipy.spatial import KDTree

        return KDTree([self._position(node.at) for node in self._placed if node.at is not None])

    def _position(self, point: Point) -> Sequence[float]:
        return position_on_earth(point) if self._on_earth else point

    def _shape(self, name: str) -> Sequence[Point]:
        """The points of a node or a link, or none unless all are known."""
        link = self._links.get(name)
        if link is None:
            return [self._places[name]] if name in self._places else []
        if link.tail not in self._places or link.head not in self._places:
            return []
        return [self._places[link.tail], *link.via, self._places[link.head]]

    def _middle(self, shape: Sequence[Point]) -> Sequence[float]:
        """The position half way along a shape."""
        corners = [self._position(point) for point in shape]
        left = sum(math.dist(*segment) for segment in pairwise(corners)) / 2
        for start, end in pairwise(corners):
            length = math.dist(start, end)
            if length > left:
                return [a + (b - a) * left / length for a, b in zip(start, end, strict=True)]
            left -= length
        return corners[-1]

    def _nearest(self, position: Sequence[float]) -> Node:
        distance, nearest = self._tree.query(position)
        tied = self._tree.query_ball_point(position, distance * _TIE)
        return self._placed[int(min([nearest, *tied]))]
