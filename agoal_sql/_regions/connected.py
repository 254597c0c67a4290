"""The connected region of the highest gain, by dynamic programming over the buckets of x.

Such a region has one interval of y in each of a run of x buckets, and each interval shares a
bucket with the next. The time is linear in the number of cells.
"""

import math
from functools import cache
from itertools import groupby

import numpy as np

from agoal_sql._regions.grids import Cells
from agoal_sql._regions.optimum import Block, Optimum, Thresholds
from agoal_sql._stats.optimizers import Exact, suffix_maximum


def best_connected(cells: Cells, thresholds: Thresholds) -> list[Optimum]:
    """Exact on the grid. Ties go to more rows, and then to fewer cells."""
    if not cells.covered.any():
        return []
    cost, covered, hits = thresholds.cost, cells.covered.astype(object), cells.hits.astype(object)
    # One Python integer per cell, whose sums compare by gain, then by rows, then by cells.
    gains = hits * cost.denominator - covered * cost.numerator
    values = (gains * (covered.sum() + 1) + covered) * (covered.size + 1) - 1
    if values.max() > 0:
        return [Optimum("gain", cost, _richest_blocks(values))]
    # Every cell with rows loses, so the best region that has any is the one that loses least.
    x, y = max(np.argwhere(cells.covered).tolist(), key=lambda cell: values[tuple(cell)])
    return [Optimum("gain", cost, [Block(x, x, y, y)])]


@cache
def log_connected_count(width: int, height: int) -> float:
    """How many connected regions a grid has. The number itself can pass what a float holds."""
    is_interval = np.triu(np.ones((height, height)))
    # By the first and last bucket of their last interval: the regions that span `length` x buckets.
    counts, log_scale, log_total = is_interval, 0.0, -math.inf
    for length in range(1, width + 1):
        log_scale += math.log(counts.sum())
        counts = counts / counts.sum()
        log_total = float(np.logaddexp(log_total, log_scale + math.log(width - length + 1)))
        # An interval overlaps those that start by its end, and end no sooner than its start.
        overlapping = np.cumsum(np.cumsum(counts, axis=0)[:, ::-1], axis=1)[:, ::-1]
        counts = overlapping.T * is_interval
    return log_total


def _richest_blocks(values: Exact) -> list[Block]:
    # An interval's value is a difference of running sums, so each end can be chosen by itself.
    after = np.cumsum(values, axis=1)
    before = after - values
    lowest = np.minimum.accumulate(before, axis=1)
    highest = np.maximum.accumulate(after[:, ::-1], axis=1)[:, ::-1]

    # carried[x + 1, y] is the best region that ends at x and holds (x, y), or 0 if none pays.
    # Its last interval must reach from y to the bucket that it shares with the one before.
    carried = np.zeros((len(values) + 1, values.shape[1]), dtype=object)
    for x in range(len(values)):
        joined_below = highest[x] + np.maximum.accumulate(carried[x] - lowest[x])
        joined_above = suffix_maximum(carried[x] + highest[x]) - lowest[x]
        carried[x + 1] = np.maximum(np.maximum(joined_below, joined_above), 0)

    stop, y = divmod(int(carried.argmax()), values.shape[1])
    intervals, buckets = {}, np.arange(values.shape[1])
    while carried[stop, y] > 0:
        x, lows, highs = stop - 1, np.minimum(buckets, y), np.maximum(buckets, y)
        shared = int((carried[x] + highest[x, highs] - lowest[x, lows]).argmax())
        low, high = min(y, shared), max(y, shared)
        intervals[x] = (int(before[x, : low + 1].argmin()), high + int(after[x, high:].argmax()))
        stop, y = x, shared
    runs = [(list(run), ends) for ends, run in groupby(sorted(intervals), intervals.__getitem__)]
    return [Block(run[0], run[-1], *ends) for run, ends in runs]
