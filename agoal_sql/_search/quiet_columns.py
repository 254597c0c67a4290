"""A column that says nothing in the sample may say a little in all rows, so those count it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from agoal_sql._columns.buckets import SHARED_SCAN_COLUMNS, BucketCounter, Buckets
from agoal_sql._columns.profile import Profile, goal_tests, rows_with_goals
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.tallies import Hits
from agoal_sql._columns.target import Target
from agoal_sql._ranges.cells import count_on_grids, counter_on
from agoal_sql._ranges.even_cells import count_in_even_cells, even_grid
from agoal_sql._search.candidates import range_choosers
from agoal_sql._search.conclusion import Conclusion

_UNEVEN_BUCKETS = 200


def recount_quiet_columns(
    scope: Scope, target: Target, profile: Profile, conclusions: Sequence[Conclusion]
) -> None:
    def is_quiet(buckets: Buckets) -> bool:
        return not any(each.stands_out for each in range_choosers(buckets, profile, conclusions))

    sampled = (profile.continuous[column] for column in profile.scales)
    if not (quiet := [buckets for buckets in sampled if buckets and is_quiet(buckets)]):
        return
    row_count = sum(target.row_counts)
    scope.engine.reporter.step(f"Counting {row_count:,} rows in buckets")
    rows = rows_with_goals(scope, target, [buckets.column for buckets in quiet])
    # The first goal has the rows that the others leave, which spares a sum.
    hits = Hits(tuple(goal_tests(scope, target)[1:]), sum(target.weights))
    for buckets in _recounted(counter_on(scope, rows, hits), quiet, row_count):
        counts = np.column_stack([buckets.depths - buckets.counts.sum(axis=1), buckets.counts])
        profile.continuous[buckets.column] = replace(buckets, counts=counts)
        profile.scales[buckets.column] = np.ones(len(target.goals))


def _recounted(
    counter: BucketCounter, sampled: Sequence[Buckets], row_count: int
) -> Iterator[Buckets]:
    grids = list(map(even_grid, sampled))
    even = [grid for grid in grids if grid]
    for start in range(0, len(even), SHARED_SCAN_COLUMNS):
        yield from count_in_even_cells(counter, even[start : start + SHARED_SCAN_COLUMNS])
    if uneven := [buckets for buckets, grid in zip(sampled, grids, strict=True) if not grid]:
        rows_per_sampled = row_count / max(int(uneven[0].depths.sum()), 1)
        yield from count_on_grids(
            counter, uneven, _UNEVEN_BUCKETS, row_count=row_count, rows_per_sampled=rows_per_sampled
        )
