"""The steps from a target and its columns to optimized regions, in their order."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache

from agoal_sql._columns.buckets import Buckets
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.target import Target
from agoal_sql._model.column import Column
from agoal_sql._model.kinds.regions import RegionOptions
from agoal_sql._regions.axes import Axis, cut_axis
from agoal_sql._regions.goals import RegionGoal
from agoal_sql._regions.grids import Cells, Grid, GridCounts, count_grids
from agoal_sql._regions.optimum import Optimum
from agoal_sql._regions.pairs import Pair
from agoal_sql._regions.screening import screen_pairs
from agoal_sql._regions.shapes import SHAPES, Shape
from agoal_sql._value_type import value_type


@value_type
class SearchedGrid:
    """One goal on one pair."""

    goal: RegionGoal
    grid: Grid
    cells: Cells
    held_out: Cells
    optima: list[Optimum]

    @property
    def best_gain(self) -> Fraction:
        covered, hits = self.cells
        cost = self.goal.thresholds.cost
        gains = (each.sum_of(hits) - cost * each.sum_of(covered) for each in self.optima)
        return max(gains, default=Fraction(0))


@value_type
class RegionSearch:
    scope: Scope  # With --given among its filters.
    distributions: Mapping[Column, Buckets]
    named_pairs: Sequence[Pair]
    options: RegionOptions

    @property
    def shape(self) -> Shape:
        return SHAPES[self.options.shape]

    @property
    def possible_pairs(self) -> int:
        """How many a goal's regions could have been on."""
        screened = math.comb(len(self.distributions), 2) * (2 if self._tries_both_orders else 1)
        return len(self.named_pairs) or screened

    def run(self, target: Target, goals: Sequence[RegionGoal]) -> list[SearchedGrid]:
        """By goal, and then by pair: as they were named, or the most telling first."""
        wanted = self._grids(target, goals)
        grids = list(dict.fromkeys(grid for _, grid in wanted))
        scope, columns = self.scope, [axis.column for grid in grids for axis in grid]
        scope.engine.reporter.step("Counting the grids")
        rows = scope.rows([*columns, target.column], with_holdout=True)
        rows = scope.with_goal(rows, target.goal_sql, target.has_goal_sql)
        counted = {counts.grid: counts for counts in count_grids(scope, rows, grids)}
        scope.engine.reporter.step("Optimizing the regions")
        return [self._optimize(goal, counted[grid]) for goal, grid in wanted]

    @property
    def _tries_both_orders(self) -> bool:
        return not self.named_pairs and not self.shape.is_symmetric

    def _grids(self, target: Target, goals: Sequence[RegionGoal]) -> list[tuple[RegionGoal, Grid]]:
        goal_ids = [goal.goal_id for goal in goals]
        pairs = (
            dict.fromkeys(goal_ids, self.named_pairs)
            if self.named_pairs
            else screen_pairs(self.scope, target, goal_ids, self.distributions, self.options.seed)
        )

        @cache
        def axis(column: Column, bucket_count: int) -> Axis:
            return cut_axis(self.distributions[column], bucket_count)

        grids = []
        for goal in goals:
            default = self.shape.default_buckets(goal.record.goal_rows, goal.record.total_rows)
            size = self.options.buckets or default
            grids += [(goal, Grid(axis(x, size), axis(y, size))) for x, y in pairs[goal.goal_id]]
        return grids

    def _optimize(self, goal: RegionGoal, counts: GridCounts) -> SearchedGrid:
        def search(grid: Grid, cells: Cells, held_out: Cells) -> SearchedGrid:
            optima = self.shape.optimize(cells, goal.thresholds)
            return SearchedGrid(goal, grid, cells, held_out, optima)

        cells, held_out = counts.cells(goal.goal_id), counts.cells(goal.goal_id, held_out=True)
        found = search(counts.grid, cells, held_out)
        if not self._tries_both_orders:
            return found
        x, y = counts.grid
        turned = search(Grid(y, x), cells.transposed(), held_out.transposed())
        return turned if turned.best_gain > found.best_gain else found
