"""Lays an arithmetic grid over a column, fitted to the quantiles of a sample.

Arithmetic finds a row's cell several times faster than a search among 1,000 edges. Where the
quantiles are too uneven for one scale, the grid is split into segments with a scale each.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from agoal_sql._columns.buckets import Buckets

# The densest stretch gets this many cells per bucket, so merged buckets come out nearly even.
_CELLS_PER_BUCKET = 3
_MAX_CELLS_PER_BUCKET = 16
_SMOOTHING_BUCKETS = 8
# A value with this share of the rows gets a cell to itself.
_HEAVY_SHARE = 0.05


@dataclass
class _Segment:
    """From `start` up to the next segment. With no scale, it is a single cell."""

    start: str
    after_start: bool
    cells: int = 1
    origin: float = 0.0
    scale: float = 0.0
    first_cell: int = 0


def cell_sql(sample: Buckets) -> str:
    """SQL for a row's cell. It never falls as the value rises."""
    column, key_of = sample.column, sample.column.type.from_sql
    # The edges stay text, as only a few become literals and reading keys is slow.
    edges = list(dict.fromkeys([*sample.lows, sample.highs[-1]]))
    heavy = _heavy_values(sample)

    def literal(edge: str) -> str:
        return column.type.sortable_literal(key_of(edge), column.dialect)

    def fitted(stretch: list[str], after_start: bool) -> list[_Segment]:
        segment = _Segment(literal(stretch[0]), after_start)
        if len(stretch) == 2:
            return [segment]
        is_finite = all(column.type.is_finite(key_of(end)) for end in (stretch[0], stretch[-1]))
        if is_finite and _fit(segment, stretch):
            return [segment]
        middle = len(stretch) // 2
        return fitted(stretch[: middle + 1], after_start) + fitted(stretch[middle:], False)

    segments = [_Segment("", False)]
    breaks = sorted({0, len(edges) - 1, *(i for i, edge in enumerate(edges) if edge in heavy)})
    for first, last in pairwise(breaks):
        if is_alone := edges[first] in heavy:
            segments.append(_Segment(literal(edges[first]), False))
        segments += fitted(edges[first : last + 1], is_alone)
    segments.append(_Segment(literal(edges[-1]), False))
    if edges[-1] in heavy:
        segments.append(_Segment(literal(edges[-1]), True))
    for before, segment in pairwise(segments):
        segment.first_cell = before.first_cell + before.cells
    return str(column.dialect.macros("ranges/grid").cell(column.key_sql, segments))


def open_cell_sql(sample: Buckets, bucket_count: int) -> str:
    """As `cell_sql`, for fewer buckets than the sample has.

    Where one scale fits, the cells simply go on beyond the sample's ends. That spares the
    comparisons, and a third of the time.
    """
    column, edges, segment = sample.column, [*sample.lows, sample.highs[-1]], _Segment("", False)
    is_finite = column.type.is_finite(sample.low(0)) and column.type.is_finite(sample.high(-1))
    if _heavy_values(sample) or not (is_finite and _fit(segment, list(dict.fromkeys(edges)))):
        return cell_sql(sample)
    scale = segment.scale * min(bucket_count / len(sample), 1)
    return str(column.dialect.macros("ranges/grid").open_cell(column.key_sql, scale))


def _heavy_values(sample: Buckets) -> set[str]:
    is_heavy = sample.is_finest & (sample.depths >= _HEAVY_SHARE * sample.depths.sum())
    return {sample.lows[bucket] for bucket in np.flatnonzero(is_heavy)}


def _fit(segment: _Segment, edges: list[str]) -> bool:
    places = np.array([float(edge) for edge in edges])
    step = min(_SMOOTHING_BUCKETS, len(edges) // 8 + 1)
    with np.errstate(all="ignore"):
        scale = _CELLS_PER_BUCKET * step / (places[step:] - places[:-step]).min()
        cells = scale * (places[-1] - places[0])
    if not cells <= _MAX_CELLS_PER_BUCKET * len(edges) or (np.diff(places) <= 0).any():
        return False
    # One spare cell takes up rounding at the far end.
    segment.cells, segment.origin, segment.scale = math.ceil(cells) + 2, places[0], float(scale)
    return True
