"""A run of `regions`: optimized regions of pairs of columns."""

from fractions import Fraction
from typing import Literal

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import Floats, Ints
from agoal_sql._model.heat_map import HeatMap
from agoal_sql._model.kinds.goal_run import GoalRun
from agoal_sql._model.options import SearchOptions
from agoal_sql._model.premise import ColumnFinder, Premise
from agoal_sql._model.records import GoalRecord
from agoal_sql._model.region import STRIP_ENDS, Region
from agoal_sql._model.run import Row
from agoal_sql._stats.measures import range_measures
from agoal_sql._value_type import value_type

ShapeName = Literal["rectangle", "connected"]

_LEADING_PAIRS = 4


@value_type(kw_only=True)
class RegionOptions(SearchOptions):
    pair: tuple[str, ...] = ()  # Each as "A,B". With none, the pairs are screened.
    shape: ShapeName
    min_support: Fraction | None  # None for a shape that has only the objective of gain.
    min_confidence: Fraction | None
    buckets: int | None  # None suits the grid to each goal's rows.


@value_type(kw_only=True)
class RegionRun(GoalRun):
    """`grids` has a row per goal and pair: the searched rows and the hits in each cell."""

    kind = "regions"
    command = "regions"
    noun = "region"
    options_type = RegionOptions
    private_columns = STRIP_ENDS
    side_table_names = ("grids",)
    views = ("agoal_regions",)

    options: RegionOptions

    def measures(
        self, goal: GoalRecord, hits: Ints, covered: Ints, goal_rows: int, total: int
    ) -> dict[str, Floats]:
        return range_measures(hits, covered, np.array(goal_rows), np.array(total))

    def premises(self, rows: pa.Table, finder: ColumnFinder) -> list[Premise]:
        written = self.options.given
        given = finder.written_column(written, "The run's --given") if written else None
        stored = rows.select(["x_attribute", "y_attribute", *STRIP_ENDS]).to_pylist()
        return [Region.from_row(row, finder, given) for row in stored]

    def leading_rows(self, rows: pa.Table) -> list[Row]:
        """One region for each of the first pairs with a significant one; by gain if possible."""
        regions = rows.to_pylist()
        by_pair: dict[tuple[str, str], Row] = {}
        for row in [row for row in regions if row["is_significant"]] or regions:
            pair = (row["x_attribute"], row["y_attribute"])
            if pair not in by_pair or row["objective"] == "gain":
                by_pair[pair] = row
        return list(by_pair.values())[:_LEADING_PAIRS]

    def heat_maps(self, grids: pa.Table, rows: pa.Table) -> list[HeatMap]:
        """For some of one goal's grids, with those of its rows that lie on each."""
        regions = rows.to_pylist()
        return [HeatMap.of(grid, regions) for grid in grids.to_pylist()]
