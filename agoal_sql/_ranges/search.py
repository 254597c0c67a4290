"""The steps from ordered columns to their optimized ranges, for goals and for means alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from agoal_sql._arrays import Flags, Floats, Ints
from agoal_sql._columns import roles
from agoal_sql._columns.buckets import BucketCounter, Buckets
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.tallies import Tally
from agoal_sql._errors import InputError
from agoal_sql._model.column import Column
from agoal_sql._model.options import RangeOptions
from agoal_sql._ranges.bucketing import count_buckets, refine
from agoal_sql._ranges.cells import counter_on, even_runs
from agoal_sql._ranges.intervals import Interval, Intervals
from agoal_sql._stats.optimizers import Span
from agoal_sql._value_type import value_type

_PROFILE_BARS = 40
_FIRST_REFINEMENT = 20_000
_REFINEMENT_GROWTH = 8


@dataclass(slots=True)
class Optimum:
    """The best run of buckets for one goal and objective."""

    goal_number: int
    objective: str
    threshold: float
    span: Span
    rows_below: int
    is_exact: bool


AnyOptimum = TypeVar("AnyOptimum", bound=Optimum)


@value_type
class Optima(Generic[AnyOptimum]):
    """Of all goals, on one column's buckets."""

    found: list[AnyOptimum]
    peaks: Floats  # Per goal, the best confidence or mean of any one bucket.
    is_open: Flags  # With --exact, the buckets that need a closer look. Otherwise none.


@value_type
class Bars:
    """A column's buckets, merged into a few of about equal depth for a chart."""

    lows: list[str]
    highs: list[str]
    depths: Ints
    counts: Ints  # By number of the tally, and bar.


@value_type
class ColumnRanges(Generic[AnyOptimum]):
    column: Column
    bucket_count: int
    ranges: list[tuple[AnyOptimum, Interval]]
    peaks: Floats
    bars: Bars


@value_type
class ColumnSearch:
    """Which columns are searched, and on which rows. The scope's filters include --given."""

    scope: Scope
    columns: Sequence[Column]
    options: RangeOptions
    are_named: bool  # Whether the user chose the columns.

    def where_present(self, outcome: Column) -> "ColumnSearch":
        filters = (*self.scope.filters, outcome.is_present(outcome.source_sql))
        return replace(self, scope=replace(self.scope, filters=filters))

    def run(
        self,
        outcomes: Sequence[Column],
        tally: Tally,
        optimize: Callable[[Buckets], Optima[AnyOptimum]],
    ) -> tuple[list[ColumnRanges[AnyOptimum]], dict[Column, str]]:
        """The ranges of each column, in order, and why some columns have none."""
        scope, options, counter = self.scope, self.options, self._counter(outcomes, tally)
        bucketing = count_buckets(
            scope,
            counter,
            self.columns,
            options.buckets,
            options.seed,
            outcome=outcomes[0],
            named=self.are_named,
        )
        found, skipped, has_values = {}, {}, False
        for buckets in bucketing.buckets:
            column = buckets.column
            has_values |= len(buckets) > 0
            if column in bucketing.skipped:
                skipped[column] = bucketing.skipped[column]
            elif not len(buckets):
                skipped[column] = roles.ALL_MISSING
            elif len(buckets) == 1 and buckets.is_finest[0]:
                skipped[column] = roles.CONSTANT
            else:
                scope.engine.reporter.step(f'Optimizing the ranges of "{column.name}"')
                found[column] = self._ranges_of(counter, buckets, optimize)
        if not has_values:
            raise InputError(
                "No numeric column has a value in the chosen rows. Loosen --given or --where."
            )
        return (
            [found[column] for column in self.columns if column in found],
            {column: skipped[column] for column in self.columns if column in skipped},
        )

    def _counter(self, outcomes: Sequence[Column], tally: Tally) -> BucketCounter:
        return counter_on(self.scope, self.scope.rows([*self.columns, *outcomes]), tally)

    def _ranges_of(
        self,
        counter: BucketCounter,
        coarse: Buckets,
        optimize: Callable[[Buckets], Optima[AnyOptimum]],
    ) -> ColumnRanges[AnyOptimum]:
        buckets, optima, max_buckets = coarse, optimize(coarse), _FIRST_REFINEMENT
        while optima.is_open.any():
            buckets = refine(counter, buckets, optima.is_open, max_buckets)
            optima = optimize(buckets)
            max_buckets *= _REFINEMENT_GROWTH
        # Refinement follows the outcome, so then any value could have become an end.
        is_any_value = self.options.exact and not coarse.is_finest.all()
        intervals = Intervals(buckets, int(coarse.depths.sum()) if is_any_value else len(coarse))
        spans = [optimum.span for optimum in optima.found]
        ranges = list(zip(optima.found, intervals.of(spans), strict=True))
        bars = _bars(coarse, counter.tally)
        return ColumnRanges(coarse.column, len(coarse), ranges, optima.peaks, bars)


def _bars(buckets: Buckets, tally: Tally) -> Bars:
    starts, show = even_runs(buckets.depths, _PROFILE_BARS), buckets.column.type.show
    return Bars(
        lows=[show(buckets.low(start)) for start in starts.tolist()],
        highs=[show(buckets.high(stop - 1)) for stop in [*starts[1:].tolist(), len(buckets)]],
        depths=np.add.reduceat(buckets.depths, starts),
        counts=tally.merged(buckets.counts.T, starts),
    )
