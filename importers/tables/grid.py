"""Which cells of a grid a segment passes through. Cell (i, j) spans i to i + 1 and j to j + 1."""

from __future__ import annotations

import numpy as np

from fairmend.importers.tables.layer import Floats, Indices


def clipped(starts: Floats, ends: Floats, size: tuple[int, int]) -> tuple[Indices, Floats, Floats]:
    """The segments that reach a grid of this width and height, and the part of each that is within it."""
    run = ends - starts
    is_level = run == 0
    with np.errstate(all="ignore"):
        low = -starts / run
        high = (size - starts) / run
    enters = np.where(is_level, 0, np.minimum(low, high)).max(axis=1).clip(min=0)
    leaves = np.where(is_level, 1, np.maximum(low, high)).min(axis=1).clip(max=1)
    is_beside = (is_level & ((starts < 0) | (starts > size))).any(axis=1)
    kept = np.flatnonzero((enters <= leaves) & ~is_beside & np.isfinite(run).all(axis=1))
    return kept, starts[kept] + enters[kept, None] * run[kept], starts[kept] + leaves[kept, None] * run[kept]


def cells_along(starts: Floats, ends: Floats, size: tuple[int, int]) -> tuple[Indices, Indices]:
    """For segments within the grid: each cell that one passes through, and the number of that segment."""
    every = np.arange(len(starts))
    stops = [(every, np.zeros(len(every))), (every, np.ones(len(every)))]
    stops += [_grid_lines(starts[:, axis], ends[:, axis]) for axis in (0, 1)]
    segment, part = map(np.concatenate, zip(*stops, strict=True))
    order = np.lexsort((part, segment))
    segment = segment[order]
    part = part[order]
    spans = np.flatnonzero((segment[:-1] == segment[1:]) & (part[:-1] < part[1:]))
    middle = (part[spans] + part[spans + 1]) / 2
    segment = segment[spans]
    points = starts[segment] + middle[:, None] * (ends - starts)[segment]
    return np.clip(points.astype(np.intp), 0, np.subtract(size, 1)), segment


def _grid_lines(starts: Floats, ends: Floats) -> tuple[Indices, Floats]:
    """Each whole number strictly between a start and its end: the segment, and the part before it."""
    first = np.floor(np.minimum(starts, ends)) + 1
    count = np.maximum(np.ceil(np.maximum(starts, ends)) - first, 0).astype(np.intp)
    segment = np.repeat(np.arange(len(starts)), count)
    line = first[segment] + np.arange(len(segment)) - (count.cumsum() - count)[segment]
    return segment, (line - starts[segment]) / (ends - starts)[segment]
