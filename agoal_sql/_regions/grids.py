"""Counts the grids of many pairs of axes in one scan."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from agoal_sql._arrays import Flags, Ints, to_numpy
from agoal_sql._columns.scope import Scope
from agoal_sql._regions.axes import Axis
from agoal_sql._value_type import value_type

_GRIDS_PER_SCAN = 500


class Grid(NamedTuple):
    x: Axis
    y: Axis


class Cells(NamedTuple):
    """For one goal, by bucket of x and then of y."""

    covered: Ints
    hits: Ints

    def transposed(self) -> "Cells":
        return Cells(self.covered.T, self.hits.T)


@value_type
class GridCounts:
    """An entry for each cell, goal and side of the holdout that has rows."""

    grid: Grid
    cell_ids: Ints
    goal_ids: Ints
    is_held: Flags
    weights: Ints

    def cells(self, goal_id: int, *, held_out: bool = False) -> Cells:
        on_side = self.is_held == held_out
        return Cells(self._sums(on_side), self._sums(on_side & (self.goal_ids == goal_id)))

    def _sums(self, chosen: Flags) -> Ints:
        width, height = len(self.grid.x), len(self.grid.y)
        # The weights add up to less than 2^53, so these floats are exact.
        sums = np.bincount(self.cell_ids[chosen], self.weights[chosen], width * height)
        return sums.astype(np.int64).reshape(width, height)


def count_grids(scope: Scope, rows: str, grids: Sequence[Grid]) -> Iterator[GridCounts]:
    """`rows` are rows of the scope, with their goal and the columns of the grids."""
    for start in range(0, len(grids), _GRIDS_PER_SCAN):
        yield from _count_in_one_scan(scope, rows, grids[start : start + _GRIDS_PER_SCAN])


def _count_in_one_scan(scope: Scope, rows: str, grids: Sequence[Grid]) -> Iterator[GridCounts]:
    axes = dict.fromkeys(axis for grid in grids for axis in grid)
    axis_ids = {axis: number for number, axis in enumerate(axes)}
    first_cells = list(accumulate((len(x) * len(y) for x, y in grids), initial=0))
    cell = scope.engine.dialect.macros("regions/tests").cell
    table = scope.engine.fetch(
        "regions/cells",
        rows=rows,
        axes=[axis.bucket_sql for axis in axes],
        cells=[
            cell(first, axis_ids[x], axis_ids[y], len(y))
            for first, (x, y) in zip(first_cells, grids, strict=False)
        ],
        weighted=scope.weight is not None,
    )
    cell_ids, goal_ids, held, weights = map(to_numpy, table.columns)
    entries = pairwise(np.searchsorted(cell_ids, first_cells))
    for grid, first, (start, stop) in zip(grids, first_cells, entries, strict=False):
        own = slice(start, stop)
        yield GridCounts(grid, cell_ids[own] - first, goal_ids[own], held[own] > 0, weights[own])
