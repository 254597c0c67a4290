"""A run of `ranges` on a target: optimized ranges of single columns."""

from collections.abc import Mapping
from itertools import groupby, islice
from types import MappingProxyType
from typing import ClassVar

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import Floats, Ints, to_numpy
from agoal_sql._model.conditions import Range
from agoal_sql._model.kinds.goal_run import GoalRun
from agoal_sql._model.options import RangeOptions
from agoal_sql._model.premise import ColumnFinder, Conjunction, Premise
from agoal_sql._model.records import GoalRecord
from agoal_sql._model.run import Row, Run
from agoal_sql._stats.measures import SIGNIFICANCE, range_measures
from agoal_sql._value_type import value_type

_LEADING_COLUMNS = 4
_OBJECTIVES = 3


@value_type(kw_only=True)
class AlongColumnsRun(Run):
    """What ranges are, whether they are for a goal or for a mean."""

    command = "ranges"
    noun = "range"
    options_type = RangeOptions
    private_columns = ("rows_below", "readable_low", "readable_high")
    search_columns = ("buckets", "is_exact", "score", "bound")
    # What people read for each objective, in the order of a column's rows.
    objective_names: ClassVar[Mapping[str, str]]

    options: RangeOptions

    def premises(self, rows: pa.Table, finder: ColumnFinder) -> list[Premise]:
        written = self.options.given
        given = finder.written_column(written, "The run's --given") if written else None
        ends = zip(*(rows[name].to_pylist() for name in ("attribute", "low", "high")), strict=True)
        return [
            Conjunction((Range.from_text(finder.column(attribute), low, high),), given)
            for attribute, low, high in ends
        ]

    def leading_rows(self, rows: pa.Table) -> list[Row]:
        """One range for each of the first columns with a significant one; by gain if possible."""
        places = np.flatnonzero(to_numpy(rows["p_adjusted"]) <= SIGNIFICANCE)
        enough = _LEADING_COLUMNS * _OBJECTIVES
        first = places[:enough].tolist() or range(min(enough, len(rows)))
        found = [rows.slice(place, 1).to_pylist()[0] for place in first]
        return [
            min(group, key=lambda row: row["objective"] != "gain")
            for _, group in islice(groupby(found, lambda row: row["attribute"]), _LEADING_COLUMNS)
        ]


@value_type(kw_only=True)
class RangeRun(AlongColumnsRun, GoalRun):
    """`profiles` has a row per goal and column: the goal's rate in bars of about equal depth."""

    kind = "ranges"
    side_table_names = ("profiles",)
    views = ("agoal_ranges",)
    objective_names = MappingProxyType(
        {"confidence": "Surest", "support": "Widest", "gain": "Best balance"}
    )

    def measures(
        self, goal: GoalRecord, hits: Ints, covered: Ints, goal_rows: int, total: int
    ) -> dict[str, Floats]:
        return range_measures(hits, covered, np.array(goal_rows), np.array(total))
