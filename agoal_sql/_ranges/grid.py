"""Lays an arithmetic grid over a column, fitted to the quantiles of a sample.

Arithmetic finds a row's cell several times faster than a search among 1,000 edges. Where the
quantiles are too uneven for one scale, the grid is split into segments with a scale each.
"""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from agoal_sql._columns.buckets import Buckets
from agoal_sql._model.types import ColumnType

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
    edges, heavy = _edges(sample), _heavy_values(sample)

    def literal(edge: str) -> str:
        return column.type.sortable_literal(key_of(edge), column.dialect)

    def fitted(stretch: list[str], after_start: bool) -> list[_Segment]:
        segment = _Segment(literal(stretch[0]), after_start)
        if len(stretch) == 2:
            return [segment]
        if scale := _even_scale(column.type, stretch):
            origin = float(stretch[0])
            # One spare cell takes up rounding at the far end.
            cells = math.ceil(scale * (float(stretch[-1]) - origin)) + 2
            return [replace(segment, cells=cells, origin=origin, scale=scale)]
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


def _edges(sample: Buckets) -> list[str]:
    """They stay text, as only a few become literals and reading keys is slow."""
    return list(dict.fromkeys([*sample.lows, sample.highs[-1]]))


def _heavy_values(sample: Buckets) -> set[str]:
    is_heavy = sample.is_finest & (sample.depths >= _HEAVY_SHARE * sample.depths.sum())
    return {sample.lows[bucket] for bucket in np.flatnonzero(is_heavy)}


def _even_scale(type_: ColumnType, edges: list[str]) -> float | None:
    """Cells per unit of the column, or None where the edges are too uneven for one scale."""
    if not all(type_.is_finite(type_.from_sql(end)) for end in (edges[0], edges[-1])):
        return None
    places = np.array([float(edge) for edge in edges])
    step = min(_SMOOTHING_BUCKETS, len(edges) // 8 + 1)
    with np.errstate(all="ignore"):
        scale = _CELLS_PER_BUCKET * step / (places[step:] - places[:-step]).min()
        cells = scale * (places[-1] - places[0])
    if not cells <= _MAX_CELLS_PER_BUCKET * len(edges) or (np.diff(places) <= 0).any():
        return None
    return float(scale)
