"""Turns searched grids into the rows of agoal_regions, and into the counts for heat maps."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import Ints, column_of, lists_of, table_of, texts_to_arrow, to_arrow
from agoal_sql._model.column import Column
from agoal_sql._model.region import STRIP_ENDS, Region, Strip
from agoal_sql._regions.axes import Axis
from agoal_sql._regions.goals import RegionGoal
from agoal_sql._regions.grids import Grid
from agoal_sql._regions.optimum import Optimum
from agoal_sql._regions.search import RegionSearch, SearchedGrid
from agoal_sql._regions.significance import adjusted_from_logs, log_p_bound
from agoal_sql._stats.measures import SIGNIFICANCE, range_measures


def region_rows(
    search: RegionSearch,
    searched: Sequence[SearchedGrid],
    goals: Sequence[RegionGoal],
    given: Column | None,
    possible_goals: int,
) -> pa.Table:
    entries = [(each, optimum) for each in searched for optimum in each.optima]
    grids, optima = [each for each, _ in entries], [optimum for _, optimum in entries]
    records = [each.goal.record for each in grids]
    regions = [_region(each.grid, optimum, given) for each, optimum in entries]
    covered = _whole(optimum.sum_of(each.cells.covered) for each, optimum in entries)
    hits = _whole(optimum.sum_of(each.cells.hits) for each, optimum in entries)
    held_covered = _whole(optimum.sum_of(each.held_out.covered) for each, optimum in entries)
    held_hits = _whole(optimum.sum_of(each.held_out.hits) for each, optimum in entries)
    goal_rows = _whole(record.goal_rows for record in records)
    total = _whole(record.total_rows for record in records)
    measures = range_measures(hits, covered, goal_rows, total)

    # --given, or having both values at all, may go with the goal; a region must add to that.
    grid_hits = _whole(each.cells.hits.sum() for each in grids)
    grid_covered = _whole(each.cells.covered.sum() for each in grids)
    log_p = np.maximum(
        log_p_bound(hits, covered, goal_rows, total),
        log_p_bound(hits, covered, grid_hits, grid_covered),
    )
    log_regions = np.array([search.shape.log_count(*each.cells.hits.shape) for each in grids])
    log_grids = math.log(possible_goals * search.possible_pairs)
    p_adjusted = adjusted_from_logs(log_p, log_regions + log_grids)

    has_holdout = np.full(len(entries), search.scope.holdout is not None)
    ends = [region.stored_ends() for region in regions]
    rows = {
        "region_id": np.arange(1, len(entries) + 1),
        "target": [record.target for record in records],
        "goal": [record.goal for record in records],
        **_attributes(grids),
        "shape": [search.options.shape] * len(entries),
        "objective": [optimum.objective for optimum in optima],
        "threshold": column_of([float(optimum.threshold) for optimum in optima], float),
        "premise": [region.words for region in regions],
        "predicate": [region.predicate for region in regions],
        "covered": covered,
        "hits": hits,
        "goal_rows": goal_rows,
        "total_rows": total,
        **{name: measures[name] for name in ("support", "confidence", "lift", "p_value")},
        "p_adjusted": p_adjusted,
        "is_significant": p_adjusted <= SIGNIFICANCE,
        "holdout_covered": to_arrow(held_covered, has_holdout),
        "holdout_hits": to_arrow(held_hits, has_holdout),
        **{name: measures[name] for name in ("confidence_low", "confidence_high")},
        "given": [search.options.given] * len(entries),
        "goal_number": _goal_numbers(grids, goals),
        **{name: _text_lists([each[name] for each in ends]) for name in STRIP_ENDS},
    }
    return table_of(rows)


def grid_rows(searched: Sequence[SearchedGrid], goals: Sequence[RegionGoal]) -> pa.Table:
    def cuts(axis: Axis) -> list[str]:
        return [axis.column.type.show(cut) for cut in axis.cuts]

    def flattened(counts: list[Ints]) -> pa.Array:
        items = to_arrow(np.concatenate([each.ravel() for each in counts]))
        return lists_of([each.size for each in counts], items)

    return table_of(
        {
            "grid_id": np.arange(1, len(searched) + 1),
            "goal_number": _goal_numbers(searched, goals),
            **_attributes(searched),
            "x_cuts": _text_lists([cuts(each.grid.x) for each in searched]),
            "y_cuts": _text_lists([cuts(each.grid.y) for each in searched]),
            "covered": flattened([each.cells.covered for each in searched]),
            "hits": flattened([each.cells.hits for each in searched]),
        }
    )


def _region(grid: Grid, optimum: Optimum, given: Column | None) -> Region:
    strips = (
        Strip(grid.x.interval(x_first, x_last), grid.y.interval(y_first, y_last))
        for x_first, x_last, y_first, y_last in optimum.blocks
    )
    return Region(tuple(strips), given)


def _attributes(searched: Sequence[SearchedGrid]) -> dict[str, list[str]]:
    return {
        "x_attribute": [each.grid.x.column.name for each in searched],
        "y_attribute": [each.grid.y.column.name for each in searched],
    }


def _goal_numbers(searched: Sequence[SearchedGrid], goals: Sequence[RegionGoal]) -> Ints:
    numbers = {goal: number for number, goal in enumerate(goals)}
    return _whole(numbers[each.goal] for each in searched)


def _whole(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


def _text_lists(lists: Sequence[Sequence[str | None]]) -> pa.Array:
    items = texts_to_arrow([text for each in lists for text in each])
    return lists_of([len(each) for each in lists], items)
