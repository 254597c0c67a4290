"""Fukuda et al.'s Algorithm 3.1, and the closer look at a few buckets that --exact takes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from agoal_sql._arrays import Flags
from agoal_sql._columns.buckets import BucketCounter, Buckets, Layout
from agoal_sql._columns.roles import is_identifier
from agoal_sql._columns.sampling import draw_sample
from agoal_sql._columns.scope import Scope
from agoal_sql._model.column import Column
from agoal_sql._ranges.grid import cell_sql

SAMPLE_ROWS_PER_BUCKET = 40
_MAX_ZONES = 32


def count_buckets(
    scope: Scope, counter: BucketCounter, columns: Sequence[Column], most: int, seed: int
) -> tuple[dict[Column, Buckets], set[Column]]:
    """Each column's buckets over all rows, and the columns that look like IDs."""
    engine, size = scope.engine, SAMPLE_ROWS_PER_BUCKET * most
    by_value = [Layout(column) for column in columns]
    row_count = engine.count_rows(counter.rows)
    is_whole = row_count <= size
    engine.reporter.step("Sampling the bucket edges")
    rows = counter.rows if is_whole else scope.rows(columns)
    sample = draw_sample(engine, rows, row_count, size, seed)
    tests = counter.tests if is_whole else []
    sampled = BucketCounter(
        engine, sample.table, tests, counter.weighted, True, total=counter.total
    ).count(by_value, most)
    engine.drop(sample.table)
    identifiers = {column for column, buckets in sampled.items() if is_identifier(buckets)}
    if is_whole:
        return sampled, identifiers
    engine.reporter.step(f"Counting {row_count:,} rows in buckets")
    layouts = [
        Layout(column, None if buckets.is_finest.all() else cell_sql(buckets))
        for column, buckets in sampled.items()
    ]
    return counter.count(layouts, most), identifiers


def refine(counter: BucketCounter, buckets: Buckets, is_open: Flags, most: int) -> Buckets:
    """Recounts the open buckets per value, or in `most` smaller buckets if they have more."""
    column, zones = buckets.column, _zones(is_open)
    sql, x = column.sql, column.key_sql
    branches = []
    for zone, (first, last) in enumerate(zones):
        low, high = (
            column.type.sortable_literal(key, column.dialect)
            for key in (buckets.low(first), buckets.high(last))
        )
        branches.append((sql.interval(x, low, high, True, False, []), zone))
    finer = counter.count([Layout(column, zone=sql.first_of(branches, sql.null()))], most)[column]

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
