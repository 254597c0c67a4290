"""Picks the pairs that say most about a goal beyond what either of their columns says alone."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from agoal_sql._arrays import Floats, Ints
from agoal_sql._columns.buckets import Buckets
from agoal_sql._columns.sampling import draw_by_goal
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.target import Target
from agoal_sql._model.column import Column
from agoal_sql._model.heat_map import merge_cells
from agoal_sql._regions.axes import cut_axis
from agoal_sql._regions.grids import Grid, count_grids
from agoal_sql._regions.pairs import Pair

_SAMPLE_ROWS = 30_000
_BUCKETS = 8
# A thin band shows on the fine grid, and a faint, broad pattern where its buckets are joined.
_JOINED_BUCKETS = (1, 2, 4)
_PAIRS_PER_GOAL = 5


def screen_pairs(
    scope: Scope,
    target: Target,
    goal_ids: Sequence[int],
    distributions: Mapping[Column, Buckets],
    seed: int,
) -> Mapping[int, Sequence[Pair]]:
    """For each goal, the best few pairs that beat chance, or else the one that comes closest."""
    engine = scope.engine
    axes = [cut_axis(distribution, _BUCKETS) for distribution in distributions.values()]
    grids = [Grid(x, y) for x, y in combinations(axes, 2)]
    pairs = [Pair(grid.x.column, grid.y.column) for grid in grids]
    if len(pairs) == 1:
        return dict.fromkeys(goal_ids, pairs)
    engine.reporter.step(f"Screening {len(pairs):,} pairs")
    rows = scope.rows([*distributions, target.column])
    rows = scope.with_goal(rows, target.goal_sql, target.has_goal_sql)
    sample = draw_by_goal(engine, rows, target.row_counts, _SAMPLE_ROWS, seed)
    counted = list(count_grids(scope, sample.table, grids))
    engine.drop(sample.table)

    chosen, unclear = {}, []
    for goal_id in goal_ids:
        covered, hits = np.zeros((2, len(grids), _BUCKETS, _BUCKETS), dtype=np.int64)
        for index, counts in enumerate(counted):
            own = (index, slice(len(counts.grid.x)), slice(len(counts.grid.y)))
            covered[own], hits[own] = counts.cells(goal_id)
        scores = pair_scores(covered, hits)
        best = np.argsort(-scores, kind="stable")[:_PAIRS_PER_GOAL]
        chosen[goal_id] = [pairs[i] for i in best if scores[i] > 0] or [pairs[best[0]]]
        if scores[best[0]] <= 0:
            unclear.append(goal_id)
    if len(unclear) == len(goal_ids):
        engine.reporter.note(
            f'No pair says clearly more about "{target.column.name}" than one of its columns '
            "alone, so the closest is shown. For single columns, use: agoal-sql ranges"
        )
    return chosen


def pair_scores(covered: Ints, hits: Ints) -> Floats:
    """By pair: what the weaker column adds to the other, less what chance would add."""
    scores = []
    for joined in _JOINED_BUCKETS:
        starts = range(0, _BUCKETS, joined)
        rows, met = merge_cells(covered, starts, starts), merge_cells(hits, starts, starts)
        scores.append(np.minimum(_added_along(rows, met, 1), _added_along(rows, met, 2)))
    best: Floats = np.max(scores, axis=0)
    return best


def _added_along(covered: Ints, hits: Ints, axis: int) -> Floats:
    """Pearson's chi-squared for one column, within each bucket of the other."""
    rate = hits.sum(axis, keepdims=True) / np.maximum(covered.sum(axis, keepdims=True), 1)
    variance = covered * rate * (1 - rate)
    varies = variance > 0
    chi_squared = ((hits - covered * rate) ** 2 / np.where(varies, variance, np.inf)).sum((1, 2))
    freedom = np.maximum(varies.sum(axis) - 1, 0).sum(axis=1)
    # Laurent and Massart's bound: chance passes this in fewer than one of the pairs.
    surprise = math.log(len(covered))
    added: Floats = chi_squared - (freedom + 2 * np.sqrt(freedom * surprise) + 2 * surprise)
    return added
