"""From an amount to the rows of agoal_mean_ranges, and to profiles for the charts."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import Flags, Floats, table_of
from agoal_sql._columns.amount import Amount
from agoal_sql._columns.amount_sums import mean_of
from agoal_sql._model.kinds.amount_run import HIGH, LOW
from agoal_sql._model.records import GoalRecord
from agoal_sql._ranges.amount_tally import CAPPED, CAPPED_SQUARES, TOTAL, AmountTally
from agoal_sql._ranges.mean_objectives import MeanOptimum, optimize_means
from agoal_sql._ranges.range_rows import Given, RangeList, RangeTables, list_ranges
from agoal_sql._ranges.search import Bars, ColumnSearch
from agoal_sql._stats.amounts import CappedMoments, amount_p


def find_mean_ranges(
    search: ColumnSearch, amount: Amount, goals: Sequence[str], given: Given | None
) -> RangeTables:
    """The amount was read without --given."""
    if amount.missing:
        search = search.where_present(amount.column)
    optimize = partial(optimize_means, amount, goals, search.options)
    columns, skipped = search.run([amount.column], AmountTally(amount.forms), optimize)

    def excess(optimum: MeanOptimum) -> float:
        """Of capped amounts, so that no outlier decides which column comes first."""
        above = optimum.capped - amount.moments.mean * optimum.span.covered
        return above if goals[optimum.goal_number] == HIGH else -above

    records = [
        GoalRecord(amount.column.name, goal, "positive", 0, amount.rows, overall_mean=amount.mean)
        for goal in goals
    ]
    listed = list_ranges(columns, len(goals), excess)
    totals = [(each.bars.counts[TOTAL] * amount.forms.unit).astype(float) for each in columns]
    bars = {
        "covered": [np.tile(each.bars.depths, (len(goals), 1)) for each in columns],
        "totals": [np.tile(each, (len(goals), 1)) for each in totals],
    }
    rows = _rows(listed, amount, records, given)
    return RangeTables(records, rows, listed.profile_table("best_mean", bars), skipped)


def _rows(
    listed: RangeList[MeanOptimum], amount: Amount, goals: Sequence[GoalRecord], given: Given | None
) -> pa.Table:
    optima, premises = listed.optima, listed.premise_columns(goals, given)
    capped = np.array([each.capped for each in optima], dtype=np.float64)
    is_high = np.array([goal.goal == HIGH for goal in goals])[listed.goal_numbers]

    def p_values(moments: CappedMoments, own: Flags | slice) -> Floats:
        sums, covered = capped[own], premises["covered"][own]
        high, low = (amount_p(sums, covered, moments, high=side) for side in (True, False))
        return np.where(is_high[own], high, low)

    overall, within = p_values(amount.moments, slice(None)), np.ones(len(optima))
    # --given, or having a value at all, may go with the amount; a range must add to that.
    for number, column in enumerate(listed.columns):
        own = listed.column_numbers == number
        within[own] = p_values(_moments_in(column.bars, amount), own)
    return table_of(
        {
            **premises,
            "total_rows": np.full(len(optima), amount.rows),
            "total": np.array([float(each.total) for each in optima]),
            "mean": np.array([mean_of(each.total, each.span.covered) for each in optima]),
            "overall_mean": np.full(len(optima), amount.mean),
            "p_value": overall,
            # Both goals count, asked for or not, so that --goal changes no number.
            **listed.verdict_columns(np.maximum(overall, within), len((HIGH, LOW))),
            **listed.private_columns(),
        }
    )


def _moments_in(bars: Bars, amount: Amount) -> CappedMoments:
    total, squares = bars.counts[CAPPED].sum(), bars.counts[CAPPED_SQUARES].sum()
    return replace(amount.moments, rows=int(bars.depths.sum()), total=total, squares=squares)
