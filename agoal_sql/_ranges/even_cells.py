"""Estimates a column's buckets on all rows, in half the time that cells.py takes to count them.

A row's cell is one byte, on a grid of equal steps. DuckDB then needs no hash table, and no cell's
least and greatest value is sought. The counts only guide the choice of ranges, so two small errors
are allowed. Buckets keep their ends from the sample, which may be off by one of the sample's
buckets. And the few values that lie beyond the grid are not counted.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from agoal_sql._arrays import Ints
from agoal_sql._columns.buckets import BucketCounter, Buckets

_CELLS = 250
_MAX_SHARE_IN_A_CELL = 0.02


class EvenGrid(NamedTuple):
    sample: Buckets
    middle: float
    scale: float  # Cells per unit of the column.
    first_cells: Ints  # By bucket of the sample, the cell of its least value.


def even_grid(sample: Buckets) -> EvenGrid | None:
    """None where equal steps would lump many rows together, or take in a special value."""
    column, last = sample.column, sample.high(-1)
    if column.off_scale or not all(map(column.type.is_finite, (sample.low(0), last))):
        return None
    lows = np.array([float(sample.low(bucket)) for bucket in range(len(sample))])
    width = float(last) - lows.item(0)
    if not 0 < width < math.inf or (scale := _CELLS / width) == math.inf:
        return None
    middle = lows.item(0) + width / 2
    cells = np.floor((lows - middle) * scale).astype(np.int64)
    _, starts, sizes = np.unique(cells, return_index=True, return_counts=True)
    shares = np.add.reduceat(sample.depths, starts) / sample.depths.sum()
    if (shares[sizes > 1] > _MAX_SHARE_IN_A_CELL).any():
        return None
    return EvenGrid(sample, middle, scale, cells)


def count_in_even_cells(counter: BucketCounter, grids: Sequence[EvenGrid]) -> Iterator[Buckets]:
    """All the columns share one scan."""
    engine, tally = counter.engine, counter.tally
    terms = tally.terms(engine.dialect, weighted=counter.weighted)
    column_ids, cells, depths, *fetched = engine.arrays(
        "ranges/even_cells",
        rows=counter.tallied([grid.sample.column for grid in grids]),
        columns=[(grid.sample.column.key_sql, grid) for grid in grids],
        terms=terms,
        weighted=counter.weighted,
    )
    counts = tally.unpacked(tally.read(fetched, len(depths))).T
    for number, grid in enumerate(grids):
        own = column_ids == number
        yield _as_buckets(grid, cells[own], depths[own], counts[own])


def _as_buckets(grid: EvenGrid, cells: Ints, depths: Ints, counts: Ints) -> Buckets:
    """The sample's buckets that start in one cell become one, with the cells up to the next."""
    sample = grid.sample
    places = np.searchsorted(cells[1:], grid.first_cells, side="right")
    starts, firsts, sizes = np.unique(places, return_index=True, return_counts=True)
    starts[0] = 0
    return replace(
        sample,
        lows=[sample.lows[bucket] for bucket in firsts],
        highs=[sample.highs[bucket] for bucket in firsts + sizes - 1],
        zones=sample.zones[firsts],
        is_finest=sample.is_finest[firsts] & (sizes == 1),
        cells=np.add.reduceat(sample.cells, firsts),
        depths=np.add.reduceat(depths, starts),
        counts=np.add.reduceat(counts, starts),
    )
