"""From targets to the rows of agoal_ranges, and to profiles for the charts."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import Ints, table_of
from agoal_sql._columns.tallies import Hits
from agoal_sql._columns.target import Target
from agoal_sql._model.options import RangeOptions
from agoal_sql._model.records import GoalRecord
from agoal_sql._ranges.goal_objectives import GoalOptimum, RangeGoal, optimize_goals
from agoal_sql._ranges.range_rows import Given, RangeList, RangeTables, list_ranges, whole
from agoal_sql._ranges.search import Bars, ColumnSearch
from agoal_sql._stats.fisher import fisher_p
from agoal_sql._stats.measures import range_measures


def find_goal_ranges(
    search: ColumnSearch, chosen: Sequence[tuple[Target, Sequence[int]]], given: Given | None
) -> RangeTables:
    """`chosen` has each target with the ids of its goals. Targets were counted without --given."""
    targets = [target for target, _ in chosen]
    if len(targets) == 1 and targets[0].missing:
        search = search.where_present(targets[0].column)
    goals, tests = _goals_and_tests(chosen, search.options)
    hits = Hits(tests, total=max(sum(target.weights) + target.missing for target in targets))
    outcomes = [target.column for target in targets]
    columns, skipped = search.run(outcomes, hits, partial(optimize_goals, goals))

    records = [_record(goal) for goal in goals]
    base_rates = [record.base_rate for record in records]
    listed = list_ranges(
        columns, len(goals), lambda o: o.span.hits - base_rates[o.goal_number] * o.span.covered
    )
    bars = {
        "covered": [_covered_in(each.bars, goals) for each in columns],
        "hits": [each.bars.counts[[goal.hits_test for goal in goals]] for each in columns],
    }
    # Every goal of a target counts, asked for or not, so that --goal changes no number.
    goal_count = sum({id(goal.target): len(goal.target.goals) for goal in goals}.values())
    rows = _rows(listed, records, given, bars, goal_count)
    return RangeTables(records, rows, listed.profile_table("best_confidence", bars), skipped)


def _goals_and_tests(
    chosen: Sequence[tuple[Target, Sequence[int]]], options: RangeOptions
) -> tuple[list[RangeGoal], tuple[str, ...]]:
    goals, tests = list[RangeGoal](), list[str]()
    for target, goal_ids in chosen:
        covered_test = None
        if target.has_goal_sql and len(chosen) > 1:
            covered_test = len(tests)
            tests.append(target.has_goal_sql)
        for goal_id in goal_ids:
            if target.weights[goal_id]:
                goal = RangeGoal(len(goals), target, goal_id, len(tests), covered_test, options)
                goals.append(goal)
                tests.append(_test(target, goal_id))
    return goals, tuple(tests)


def _test(target: Target, goal_id: int) -> str:
    """A Boolean is its own test. Comparing it with true would cost a fifth more time."""
    column, goal = target.column, target.goals[goal_id]
    is_true = column.type.family == "boolean" and goal.named_values == ("true",)
    return column.alias if is_true else goal.test(column.alias)


def _record(goal: RangeGoal) -> GoalRecord:
    return GoalRecord(
        goal.target.column.name,
        goal.target.goals[goal.goal_id].label,
        "positive",
        goal.goal_rows,
        goal.total,
        min_confidence=float(goal.min_confidence),
    )


def _covered_in(bars: Bars, goals: Sequence[RangeGoal]) -> Ints:
    tests = (goal.covered_test for goal in goals)
    return np.array([bars.depths if test is None else bars.counts[test] for test in tests])


def _rows(
    listed: RangeList[GoalOptimum],
    goals: Sequence[GoalRecord],
    given: Given | None,
    bars: Mapping[str, Sequence[Ints]],
    goal_count: int,
) -> pa.Table:
    def in_its_column(name: str) -> Ints:
        sums = np.array([each.sum(axis=1) for each in bars[name]]).reshape(-1, len(goals))
        result: Ints = sums[listed.column_numbers, listed.goal_numbers]
        return result

    premises = listed.premise_columns(goals, given)
    hits, covered = whole([each.span.hits for each in listed.optima]), premises["covered"]
    goal_rows = whole([goal.goal_rows for goal in goals])[listed.goal_numbers]
    total_rows = whole([goal.total_rows for goal in goals])[listed.goal_numbers]
    measures = range_measures(hits, covered, goal_rows, total_rows)
    # --given, or having a value at all, may go with the goal; a range must add to that.
    within = fisher_p(hits, covered, in_its_column("hits"), in_its_column("covered"))
    return table_of(
        {
            **premises,
            "hits": hits,
            "goal_rows": goal_rows,
            "total_rows": total_rows,
            **measures,
            **listed.verdict_columns(np.maximum(measures["p_value"], within), goal_count),
            "score": np.array([each.score for each in listed.optima]),
            "bound": np.array([each.bound for each in listed.optima]),
            **listed.private_columns(),
        }
    )
