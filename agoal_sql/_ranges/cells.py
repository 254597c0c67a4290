"""Counts all rows in the cells of each column's grid, and merges the cells into buckets."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agoal_sql._arrays import Ints
from agoal_sql._columns.buckets import SHARED_SCAN_COLUMNS, BucketCounter, Buckets
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.tallies import Tally
from agoal_sql._model.column import Column
from agoal_sql._ranges.grid import cell_sql

# Rows are copied into a working table only while that holds fewer values than this.
_MAX_KEPT_VALUES = 50_000_000
_MIN_TERMS_TO_KEEP = 16
# With no more terms than this, reading them again for each column of a stored table is quicker
# than stacking the columns into one scan.
_TERMS_CHEAP_TO_REREAD = 32


def counter_on(scope: Scope, rows: str, tally: Tally) -> BucketCounter:
    """For all of a scope's `rows`. A table is cheap to scan again, so each column gets a scan."""
    weighted = scope.weight is not None
    term_count = len(tally.terms(scope.engine.dialect, weighted=weighted))
    one_by_one = scope.is_table and not scope.filters and term_count <= _TERMS_CHEAP_TO_REREAD
    return BucketCounter(
        scope.engine,
        rows,
        tally,
        weighted=weighted,
        columns_per_scan=1 if one_by_one else SHARED_SCAN_COLUMNS,
    )


def count_on_grids(
    counter: BucketCounter,
    sampled: Sequence[Buckets],
    max_buckets: int,
    *,
    row_count: int,
    rows_per_sampled: float,
) -> Iterator[Buckets]:
    """In any order. Each sampled row stands for `rows_per_sampled` of the `row_count` rows."""
    sharing = min(len(sampled), counter.columns_per_scan)
    by_tally: dict[Tally, dict[Column, str]] = defaultdict(dict)
    for sample in sampled:
        # The shallower the buckets, the quicker the tally. Hardly any doubles the sample's deepest.
        deepest = int(2 * sample.depths.max() * rows_per_sampled)
        by_tally[counter.tally.tuned(sharing, deepest)][sample.column] = cell_sql(sample)

    too_deep = {}
    for tally, grids in by_tally.items():
        for column, buckets in _count(replace(counter, tally=tally), grids, max_buckets, row_count):
            if buckets is None:
                too_deep[column] = grids[column]
            else:
                yield buckets
    for_any_depth = replace(counter, tally=counter.tally.tuned(sharing))
    for _, buckets in _count(for_any_depth, too_deep, max_buckets, row_count):
        assert buckets is not None
        yield buckets


def _count(
    counter: BucketCounter, grids: Mapping[Column, str], max_buckets: int, row_count: int
) -> Iterator[tuple[Column, Buckets | None]]:
    """None for a column with a bucket that is too deep for the tally."""
    term_count = len(counter.tally.terms(counter.engine.dialect, weighted=counter.weighted))
    is_worth_keeping = (
        term_count >= _MIN_TERMS_TO_KEEP
        and len(grids) > counter.columns_per_scan
        and row_count * (len(grids) + term_count) <= _MAX_KEPT_VALUES
    )
    if is_worth_keeping:
        # Many terms are then worked out once, and one column's cells fit the processor's cache.
        counter = replace(counter.kept(list(grids)), columns_per_scan=1)
    for columns, arrays in counter.scan("ranges/cells", grids):
        yield from zip(columns, _merged(columns, arrays, counter.tally, max_buckets), strict=True)
    if is_worth_keeping:
        counter.engine.drop(counter.rows)


def _merged(
    columns: Sequence[Column], arrays: Sequence[NDArray[Any]], tally: Tally, max_buckets: int
) -> Iterator[Buckets | None]:
    column_ids, cells, lows, highs, is_one_value, depths, *fetched = arrays
    terms = tally.read(fetched, len(depths))
    order = np.lexsort((cells, column_ids))
    borders = np.searchsorted(column_ids[order], np.arange(len(columns) + 1))
    for column, (start, stop) in zip(columns, pairwise(borders), strict=True):
        own = order[start:stop]
        starts = _bucket_starts(depths[own], max_buckets)
        sizes, bucket_depths = (
            np.diff(starts, append=len(own)),
            np.add.reduceat(depths[own], starts),
        )
        if not tally.holds(int(bucket_depths.max(initial=0))):
            yield None
            continue
        yield Buckets(
            column=column,
            lows=lows[own[starts]].tolist(),
            highs=highs[own[starts + sizes - 1]].tolist(),
            zones=np.zeros(len(starts), dtype=np.int64),
            is_finest=(sizes == 1) & (is_one_value[own[starts]] > 0),
            cells=sizes,
            depths=bucket_depths,
            counts=tally.unpacked(tally.merged(terms.take(own, axis=1), starts)).T,
        )


def _bucket_starts(depths: Ints, max_buckets: int) -> Ints:
    """Few cells get a bucket each."""
    return np.arange(len(depths)) if len(depths) <= max_buckets else even_runs(depths, max_buckets)


def even_runs(depths: Ints, count: int) -> Ints:
    """Where runs of about equal depth start. Each item goes to the share that holds its middle."""
    shares = np.floor((np.cumsum(depths) - depths / 2) * count / depths.sum())
    return np.flatnonzero(np.append(True, shares[1:] != shares[:-1]))
