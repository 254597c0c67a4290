"""Fukuda et al.'s Algorithm 3.1, and the closer look at a few buckets that --exact takes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from agoal_sql._arrays import Flags
from agoal_sql._columns.buckets import SHARED_SCAN_COLUMNS, BucketCounter, Buckets
from agoal_sql._columns.review import review_sample
from agoal_sql._columns.sampling import draw_sample
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.tallies import Hits
from agoal_sql._model.column import Column
from agoal_sql._ranges.cells import count_on_grids
from agoal_sql._value_type import value_type

SAMPLE_ROWS_PER_BUCKET = 40
_MAX_ZONES = 32
_SORT_COST_PER_ROW = 6  # In the unit of `Engine.query_cost`.


@value_type
class Bucketing:
    skipped: dict[Column, str]  # IDs and codes.
    # Each column's buckets over all rows, in any order. Later ones are counted meanwhile.
    buckets: Iterator[Buckets]


def count_buckets(
    scope: Scope,
    counter: BucketCounter,
    columns: Sequence[Column],
    max_buckets: int,
    seed: int,
    *,
    outcome: Column,
    named: bool,
) -> Bucketing:
    engine, size = scope.engine, SAMPLE_ROWS_PER_BUCKET * max_buckets
    row_count = engine.count_rows(counter.rows)
    is_whole = row_count <= size
    engine.reporter.step("Sampling the bucket edges")
    rows = counter.rows if is_whole else scope.rows([*columns, outcome])
    sample = draw_sample(engine, rows, row_count, size, seed)
    on_sample = BucketCounter(
        engine, sample.table, counter.tally, weighted=counter.weighted, is_working_table=True
    )
    if not is_whole:
        # Small sorts are quicker, so columns share one only until it outweighs starting a query.
        sharing = min(max(engine.query_cost // (_SORT_COST_PER_ROW * size), 1), SHARED_SCAN_COLUMNS)
        on_sample = replace(on_sample, tally=Hits(), columns_per_scan=sharing)
    sampled = on_sample.count(columns, max_buckets)
    skipped = review_sample(scope, sample, sampled, [outcome], named=named)
    engine.drop(sample.table)
    if is_whole:
        return Bucketing(skipped, iter(sampled.values()))

    engine.reporter.step(f"Counting {row_count:,} rows in buckets")
    few_values = [column for column, buckets in sampled.items() if buckets.is_finest.all()]
    on_grids = count_on_grids(
        counter,
        [buckets for buckets in sampled.values() if not buckets.is_finest.all()],
        max_buckets,
        row_count=row_count,
        rows_per_sampled=row_count / size,
    )
    return Bucketing(skipped, chain(counter.count_each(few_values, max_buckets), on_grids))


def refine(counter: BucketCounter, buckets: Buckets, is_open: Flags, max_buckets: int) -> Buckets:
    """Recounts the open buckets per value, or in `max_buckets` smaller ones if they have more."""
    column, zones = buckets.column, _zones(is_open)
    sql, x = column.sql, column.key_sql
    branches = []
    for zone, (first, last) in enumerate(zones):
        low, high = (
            column.type.sortable_literal(key, column.dialect)
            for key in (buckets.low(first), buckets.high(last))
        )
        branches.append((sql.interval(x, low, high, True, False, []), zone))
    [finer] = counter.count_each([column], max_buckets, sql.first_of(branches, sql.null()))

    # Positions in the old buckets followed by the new ones.
    pieces, done = [], 0
    for zone, (first, last) in enumerate(zones):
        pieces += [np.arange(done, first), len(buckets) + np.flatnonzero(finer.zones == zone)]
        done = last + 1
    order = np.concatenate([*pieces, np.arange(done, len(buckets))])
    lows, highs = buckets.lows + finer.lows, buckets.highs + finer.highs
    arrays = {
        name: np.concatenate([getattr(buckets, name), getattr(finer, name)])[order]
        for name in ("zones", "is_finest", "cells", "depths", "counts")
    }
    return replace(
        buckets, lows=[lows[i] for i in order], highs=[highs[i] for i in order], **arrays
    )


def _zones(is_open: Flags) -> list[tuple[int, int]]:
    """A few runs of buckets that hold all the open ones, parted at the widest gaps."""
    positions = np.flatnonzero(is_open)
    gaps = np.diff(positions)
    widest = np.argsort(-gaps, kind="stable")[: _MAX_ZONES - 1]
    runs = np.split(positions, np.sort(widest[gaps[widest] > 1]) + 1)
    return [(int(run[0]), int(run[-1])) for run in runs]
