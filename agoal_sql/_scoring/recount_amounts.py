"""Sums a run's amount again on other rows, with its bounds frozen."""

from dataclasses import replace

import pyarrow as pa

from agoal_sql._arrays import to_numpy
from agoal_sql._columns.amount import measure_amount
from agoal_sql._columns.amount_sums import sum_amounts
from agoal_sql._columns.scope import Scope
from agoal_sql._model.kinds.amount_run import HIGH, AmountRun
from agoal_sql._model.records import GoalRecord
from agoal_sql._scoring.groups import Groups
from agoal_sql._scoring.other_rows import OtherRows
from agoal_sql._scoring.recounted_rows import recounted_rows
from agoal_sql._scoring.unfamiliar import warn_of_unfamiliar


def recount_amounts(
    run: AmountRun, other: OtherRows, scope: Scope, groups: Groups
) -> list[tuple[GoalRecord, pa.Table]]:
    """Each goal with its fresh totals and rows. A group is tested against its own mean."""
    [target] = run.targets
    amount = measure_amount(scope, other.column(target.name), run.options.seed)
    premises = run.premises(run.rows, other)
    warn_of_unfamiliar(other, premises, to_numpy(run.rows["covered"]))
    columns = [column for premise in premises for column in premise.columns]
    by_group = sum_amounts(
        scope,
        scope.rows([amount.column, *columns, *groups.columns]),
        amount.forms,
        [premise.test for premise in premises],
        group_sql=groups.number_sql,
        group_count=len(groups),
    )
    recounted, start = [], 0
    for goal, stored in run.by_goal():
        own = slice(start, start + len(stored))
        start = own.stop
        recounts = [
            {name: values[own] for name, values in measures.items() if name in stored.column_names}
            for measures in (sums.measures(high=goal.goal == HIGH) for sums in by_group)
        ]
        predicates = [premise.predicate for premise in premises[own]]
        rows = recounted_rows(run, stored, predicates, groups, recounts)
        recounted.append((replace(goal, total_rows=amount.rows, overall_mean=amount.mean), rows))
    return recounted
