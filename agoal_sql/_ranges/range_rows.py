"""Puts ranges in order, and gives the columns that every kind of range has."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Generic, NamedTuple

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import Floats, Ints, lists_of, table_of, texts_to_arrow, to_arrow
from agoal_sql._engine.dialect import dialect
from agoal_sql._model.column import Column
from agoal_sql._model.records import GoalRecord
from agoal_sql._ranges.intervals import Interval
from agoal_sql._ranges.search import AnyOptimum, ColumnRanges
from agoal_sql._stats.correction import adjusted
from agoal_sql._stats.measures import SIGNIFICANCE
from agoal_sql._value_type import value_type

TableColumns = dict[str, Any]


class Given(NamedTuple):
    """--given."""

    written: str
    sql: str


@value_type
class RangeList(Generic[AnyOptimum]):
    """Ranges by goal, then by column with the most telling first, then by objective.

    A profile is one goal along one column. Profiles are in the same order.
    """

    columns: Sequence[ColumnRanges[AnyOptimum]]
    # Per range:
    optima: list[AnyOptimum]
    intervals: list[Interval]
    goal_numbers: Ints
    column_numbers: Ints
    # Per profile:
    profile_goal_numbers: Ints
    profile_column_numbers: Ints

    def premise_columns(self, goals: Sequence[GoalRecord], given: Given | None) -> TableColumns:
        """From `range_id` to `covered`."""
        sql = dialect().macros("columns/predicates")
        premises = [interval.words for interval in self.intervals]
        predicates = [interval.predicate for interval in self.intervals]
        if given:
            premises = [f"{premise} and ({given.written})" for premise in premises]
            predicates = [str(sql.both([predicate, given.sql])) for predicate in predicates]
        return {
            "range_id": np.arange(1, len(self.optima) + 1),
            "target": [goals[each.goal_number].target for each in self.optima],
            "goal": [goals[each.goal_number].goal for each in self.optima],
            "attribute": self._names(self.column_numbers),
            "objective": [each.objective for each in self.optima],
            "threshold": np.array([each.threshold for each in self.optima], dtype=np.float64),
            "low": [interval.low for interval in self.intervals],
            "high": [interval.high for interval in self.intervals],
            "given": [given.written if given else None] * len(self.optima),
            "premise": premises,
            "predicate": predicates,
            "covered": whole([each.span.covered for each in self.optima]),
        }

    def verdict_columns(self, p_values: Floats, goal_count: int) -> TableColumns:
        """From `p_adjusted` to `is_exact`."""
        choices = np.array([interval.choices for interval in self.intervals])
        p_adjusted = adjusted(p_values, choices * goal_count * len(self.columns))
        return {
            "p_adjusted": p_adjusted,
            "is_significant": p_adjusted <= SIGNIFICANCE,
            "buckets": whole([each.bucket_count for each in self.columns])[self.column_numbers],
            "is_exact": np.array([each.is_exact for each in self.optima], dtype=bool),
        }

    def private_columns(self) -> TableColumns:
        return {
            "goal_number": self.goal_numbers,
            "rows_below": whole([each.rows_below for each in self.optima]),
            "readable_low": [interval.readable_low for interval in self.intervals],
            "readable_high": [interval.readable_high for interval in self.intervals],
        }

    def profile_table(
        self, peak_name: str, bars: Mapping[str, Sequence[Ints | Floats]]
    ) -> pa.Table:
        """`bars` has, for each of some names and each column, a matrix by goal and bar."""
        pairs = np.column_stack([self.profile_goal_numbers, self.profile_column_numbers]).tolist()
        lengths = [len(self.columns[column].bars.lows) for _, column in pairs]

        def ends(texts: list[list[str]]) -> pa.Array:
            arrays = [texts_to_arrow(each) for each in texts]
            items = [texts_to_arrow([]), *(arrays[column] for _, column in pairs)]
            return lists_of(lengths, pa.concat_arrays(items))

        def numbers(matrices: Sequence[Ints | Floats]) -> pa.Array:
            items = [whole([]), *(matrices[column][goal] for goal, column in pairs)]
            return lists_of(lengths, to_arrow(np.concatenate(items)))

        columns = {
            "profile_id": np.arange(1, len(pairs) + 1),
            "goal_number": self.profile_goal_numbers,
            "attribute": self._names(self.profile_column_numbers),
            peak_name: np.array([self.columns[column].peaks[goal] for goal, column in pairs]),
            "lows": ends([each.bars.lows for each in self.columns]),
            "highs": ends([each.bars.highs for each in self.columns]),
        }
        return table_of(columns | {name: numbers(matrices) for name, matrices in bars.items()})

    def _names(self, column_numbers: Ints) -> list[str]:
        return [self.columns[number].column.name for number in column_numbers.tolist()]


def list_ranges(
    columns: Sequence[ColumnRanges[AnyOptimum]],
    goal_count: int,
    excess: Callable[[AnyOptimum], float],
) -> RangeList[AnyOptimum]:
    """A column is as telling as the greatest `excess` over chance among its ranges."""
    ranges = [each for column in columns for each in column.ranges]
    goal_numbers = whole([optimum.goal_number for optimum, _ in ranges])
    column_numbers = np.repeat(np.arange(len(columns)), whole([len(c.ranges) for c in columns]))
    greatest = np.full((goal_count, len(columns)), -np.inf)
    np.maximum.at(greatest, (goal_numbers, column_numbers), [excess(o) for o, _ in ranges])
    greatest[np.isinf(greatest)] = 0
    by_rank = np.argsort(-greatest, axis=1, kind="stable")
    ranks = np.argsort(by_rank, axis=1)
    order = np.lexsort((ranks[goal_numbers, column_numbers], goal_numbers))
    return RangeList(
        columns=columns,
        optima=[ranges[index][0] for index in order.tolist()],
        intervals=[ranges[index][1] for index in order.tolist()],
        goal_numbers=goal_numbers[order],
        column_numbers=column_numbers[order],
        profile_goal_numbers=np.repeat(np.arange(goal_count), len(columns)),
        profile_column_numbers=by_rank.ravel(),
    )


@value_type
class RangeTables:
    """What a search for ranges hands back."""

    goals: list[GoalRecord]
    rows: pa.Table
    profiles: pa.Table
    skipped: dict[Column, str]


def whole(values: Sequence[int]) -> Ints:
    return np.array(values, dtype=np.int64)
