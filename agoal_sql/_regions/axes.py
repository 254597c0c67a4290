"""Cuts a column into buckets of about equal depth, at round values."""

from bisect import bisect_right

import numpy as np

from agoal_sql._columns.buckets import Buckets
from agoal_sql._columns.cuts import cut_before
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Interval
from agoal_sql._model.types import Key
from agoal_sql._regions.round_values import roundest_between
from agoal_sql._value_type import value_type

# How far a cut may move to reach a rounder value, as a share of a bucket's rows.
_LEEWAY = 1 / 3


@value_type
class Axis:
    """Bucket i is `cuts[i - 1] <= value < cuts[i]`. The first and the last are open."""

    column: Column
    cuts: tuple[Key, ...]

    def __len__(self) -> int:
        return len(self.cuts) + 1

    def interval(self, first: int, last: int) -> Interval:
        """In DuckDB's dialect, which is what results are stored in."""
        ends = (None, *self.cuts, None)
        return Interval(column=self.column.portable, low=ends[first], high=ends[last + 1])

    @property
    def bucket_sql(self) -> str:
        """A row's bucket, or NULL. It makes the same comparisons as a region's predicate."""
        column, sql = self.column, self.column.sql
        # NULL and NaN are below no cut, so most buckets need no test for missing values.
        doubtful = {len(self.cuts), *(bisect_right(self.cuts, key) for key in column.off_scale)}
        results = [
            sql.first_of([(column.is_on_scale(column.alias), bucket)], sql.null())
            if bucket in doubtful
            else bucket
            for bucket in range(len(self))
        ]
        cuts = [column.literal(cut) for cut in self.cuts]
        return str(column.dialect.macros("regions/tests").search(column.alias, cuts, results))


def cut_axis(fine: Buckets, bucket_count: int) -> Axis:
    """At most `bucket_count` buckets, and one per value where that is enough."""
    if len(fine) <= bucket_count:
        return Axis(fine.column, tuple(cut_before(fine, bucket) for bucket in range(1, len(fine))))
    # Border i lies between the fine buckets i and i + 1.
    rows_below, total = np.cumsum(fine.depths)[:-1], int(fine.depths.sum())
    cuts, start, done = [], 0, 0
    for left in range(bucket_count, 1, -1):
        if start == len(rows_below):
            break
        # What is left is shared out anew, so that a very common value uses up only one bucket.
        depth, free = (total - done) / left, rows_below[start:]
        done = int(free[np.abs(free - done - depth).argmin()])
        leeway = _LEEWAY * min(depth, (total - done) / (left - 1))
        near = start + np.flatnonzero(np.abs(free - done) <= leeway)
        below, at = fine.high(int(near[0])), fine.low(int(near[-1]) + 1)
        cuts.append(roundest_between(fine.column.type, below, at))
        start = int(near[-1]) + 1
    return Axis(fine.column, tuple(cuts))
