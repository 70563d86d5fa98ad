import math
from itertools import combinations

import numpy as np
import pytest
from pyproj import Geod

from fairmend.dsl.ir import Link, LinkKind, Network, Node
from fairmend.reports.html.geometry import geometry_of
from fairmend.reports.shared.graph_layout import graph_layout


def network(points, pairs=(), crs=None):
    nodes = tuple(Node(f"n{i}", at=point) for i, point in enumerate(points))
    links = tuple(Link(f"l{i}", f"n{a}", f"n{b}", LinkKind.SHARED) for i, (a, b) in enumerate(pairs))
    return Network("net", nodes, links, crs=crs)


@pytest.mark.parametrize(
    "points",
    [
        [(10.0, 70.0), (10.2, 70.0), (10.0, 70.1)],
        [(179.9, -17.0), (-179.8, -17.0), (179.9, -16.8)],
        [(-122.3, 47.6), (-74.0, 40.7), (-95.4, 29.8)],
    ],
    ids=["far north", "across the 180th meridian", "a continent"],
)
def test_distances_on_the_map_are_those_on_the_earth(points):
    drawn = geometry_of(network(points, crs="EPSG:4326"))
    for a, b in combinations(range(3), 2):
        true = Geod(ellps="WGS84").inv(*points[a], *points[b])[2]
        assert math.dist(drawn.nodes[a], drawn.nodes[b]) * drawn.metres == pytest.approx(true, rel=0.015)


def test_north_is_up_and_east_is_right():
    origin, east, north = geometry_of(
        network([(179.9, 5.1), (-179.9, 5.1), (179.9, 5.3)], crs="EPSG:4326")
    ).nodes
    assert east[0] > origin[0] and north[1] < origin[1]


def test_a_world_wide_network_is_cut_where_it_is_empty_and_has_no_scale():
    drawn = geometry_of(
        network([(103.8, 1.3), (139.7, 35.7), (-157.9, 21.3), (-74.0, 40.7)], crs="EPSG:4326")
    )
    assert (np.argsort(drawn.nodes[:, 0]).tolist(), drawn.metres) == ([0, 1, 2, 3], None)


def test_a_drawing_is_not_projected():
    drawn = geometry_of(network([(0, 60), (20, 60), (0, 80)]))
    assert (drawn.nodes.tolist(), drawn.metres) == ([[0, 200_000], [200_000, 200_000], [0, 0]], None)


def test_nodes_without_coordinates_get_places_of_their_own_and_it_says_so():
    drawn = geometry_of(network([(0, 0), (9, 0), (9, 9), None, None], [(0, 1), (2, 3)]))
    assert len({tuple(point) for point in drawn.nodes.tolist()}) == 5
    assert min(range(3), key=lambda node: math.dist(drawn.nodes[node], drawn.nodes[3])) == 2
    assert "2 nodes without coordinates" in drawn.note


def test_parallel_links_are_drawn_apart():
    one, other = geometry_of(network([(0, 0), (9, 0)], [(0, 1), (1, 0)])).bends
    assert abs(one[2, 1] - other[2, 1]) > 10_000


@pytest.mark.parametrize("side", [4, 20])
def test_a_grid_is_laid_out_as_a_grid(side):
    cells = np.arange(side * side).reshape(side, side)
    tail = np.concatenate([cells[:-1].ravel(), cells[:, :-1].ravel()])
    head = np.concatenate([cells[1:].ravel(), cells[:, 1:].ravel()])
    points = graph_layout(cells.size, tail, head)
    lengths = np.hypot(*(points[tail] - points[head]).T)
    assert lengths.max() < 1.6 * lengths.min()
    assert math.dist(points[0], points[-1]) == pytest.approx(
        math.sqrt(2) * (side - 1) * lengths.mean(), rel=0.15
    )


def test_leaves_of_a_hub_and_separate_components_do_not_overlap():
    points = graph_layout(13, np.array([0] * 8 + [9]), np.array([*range(1, 9), 10]))
    assert min(math.dist(a, b) for a, b in combinations(points, 2)) > 0.4
