"""Recounts a run on other rows, with its bounds frozen."""

import shlex
from dataclasses import replace

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import Ints, to_numpy
from agoal_sql._columns.scope import Scope
from agoal_sql._counting.premises import COVERED, HITS
from agoal_sql._errors import InputError
from agoal_sql._model.conditions import restore
from agoal_sql._model.kinds.amount_run import AmountRun
from agoal_sql._model.kinds.goal_run import GoalRun
from agoal_sql._model.kinds.short_listed import ShortListedRun
from agoal_sql._model.records import GoalRecord
from agoal_sql._model.run import Run
from agoal_sql._scoring.groups import Groups
from agoal_sql._scoring.other_rows import OtherRows
from agoal_sql._scoring.recount_amounts import recount_amounts
from agoal_sql._scoring.recounted_rows import recounted_rows
from agoal_sql._scoring.recounter import Recounter
from agoal_sql._scoring.unfamiliar import warn_of_unfamiliar

# Per goal of the run: its record with fresh totals, and its recounted rows.
Recounted = list[tuple[GoalRecord, pa.Table]]


def recount_scope(other: OtherRows, where: str | None, weight: str | None) -> Scope:
    """The run's weight column is used again if the table has it. Its --where is not."""
    mined, reporter = other.run.source_options, other.engine.reporter
    if mined.where and where is None:
        reporter.note(
            f"The run had --where {shlex.quote(mined.where)}. "
            "All rows are recounted unless you repeat it."
        )
    if mined.weight and weight is None:
        names = [column.name.casefold() for column in other.columns.all]
        weight = mined.weight if mined.weight.casefold() in names else None
        reporter.note(f'Weight: "{weight}", as in the run.' if weight else "Each row counts once.")
    return other.scope.where(where).weighted_by(weight)


def recount(other: OtherRows, scope: Scope, groups: Groups, where: str | None) -> Run:
    """The run as it is on these rows. Each of its rows comes once for each group."""
    run = other.run
    if isinstance(run, AmountRun):
        recounted = recount_amounts(run, other, scope, groups)
    else:
        assert isinstance(run, GoalRun)
        recounters = (goal_recounter(other, scope, groups, target.name) for target in run.targets)
        recounted = [each for one in recounters for each in _recount_goals(run, other, one)]
    return replace(
        run,
        source_table=other.source.name,
        source_sql=other.source.sql_name,
        source_options=replace(run.source_options, where=where, engine=other.engine.dialect.name),
        checked_sql={where: scope.filters[0]} if where else {},
        targets_with_missing=[target.name for target in run.targets],
        goals=[goal for goal, _ in recounted],
        rows=pa.concat_tables([rows for _, rows in recounted]),
    )


def goal_recounter(other: OtherRows, scope: Scope, groups: Groups, target: str) -> Recounter:
    records = [record for record in other.run.definitions if record.attribute == target]
    labels = [record.label for record in records]
    if twice := [label for label in labels if labels.count(label) > 1]:
        raise InputError(
            f'{other.run.title} has two goals called "{twice[0]}", which cannot be told apart. '
            "Give them different labels in the description, and mine again."
        )
    return Recounter(scope, [restore(record, other.column(target)) for record in records], groups)


def goal_id(run: Run, goal: GoalRecord) -> int:
    """Its position among all the goals of its target, as a `Recounter` numbers them."""
    labels = [record.label for record in run.definitions if record.attribute == goal.target]
    return labels.index(goal.goal)


def _recount_goals(run: GoalRun, other: OtherRows, recounter: Recounter) -> Recounted:
    target = recounter.goals[0].column
    stored = [(goal, rows) for goal, rows in run.by_goal() if other.column(goal.target) is target]
    if not stored:
        return []
    every_row = pa.concat_tables([rows for _, rows in stored])
    premises = run.premises(every_row, other)
    warn_of_unfamiliar(other, premises, to_numpy(every_row["covered"]))
    sizes = [len(rows) for _, rows in stored]
    goal_ids = np.repeat([goal_id(run, goal) for goal, _ in stored], sizes)
    count = recounter.count_on_bitmasks if isinstance(run, ShortListedRun) else recounter.count
    counts = count(premises, goal_ids)
    predicates = [premise.predicate for premise in premises]
    stops = np.cumsum(sizes).tolist()
    return [
        _recount_goal(run, recounter, goal, rows, predicates[own], counts[own])
        for (goal, rows), stop in zip(stored, stops, strict=True)
        for own in [slice(stop - len(rows), stop)]
    ]


def _recount_goal(
    run: GoalRun,
    recounter: Recounter,
    goal: GoalRecord,
    stored: pa.Table,
    predicates: list[str],
    counts: Ints,
) -> tuple[GoalRecord, pa.Table]:
    totals, goal_rows = recounter.sizes.sum(axis=1), recounter.sizes[:, goal_id(run, goal)]
    covered, hits = counts[..., COVERED], counts[..., HITS]
    if goal.is_negative:
        goal_rows, hits = totals - goal_rows, covered - hits
    recounts = [
        {
            "covered": covered[:, group],
            "hits": hits[:, group],
            "goal_rows": np.full(len(stored), goal_rows[group]),
            "total_rows": np.full(len(stored), total),
            **run.measures(goal, hits[:, group], covered[:, group], int(goal_rows[group]), total),
        }
        for group, total in enumerate(totals.tolist())
    ]
    rows = recounted_rows(run, stored, predicates, recounter.groups, recounts)
    return replace(goal, goal_rows=int(goal_rows.sum()), total_rows=int(totals.sum())), rows
