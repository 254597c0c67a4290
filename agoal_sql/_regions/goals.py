"""The goals of a search for regions, with their totals and thresholds."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from agoal_sql._columns.scope import Scope
from agoal_sql._columns.target import Target
from agoal_sql._errors import InputError
from agoal_sql._model.kinds.regions import RegionOptions
from agoal_sql._model.records import GoalRecord
from agoal_sql._regions.optimum import Thresholds
from agoal_sql._stats.auto_confidence import auto_confidence
from agoal_sql._value_type import value_type


@value_type(eq=False)
class RegionGoal:
    goal_id: int  # Its position among its target's goals.
    record: GoalRecord
    thresholds: Thresholds


def region_goals(
    scope: Scope, target: Target, goal_ids: Sequence[int], options: RegionOptions
) -> list[RegionGoal]:
    """Those that have searched rows. The scope is the one without --given."""
    held = _held_out(scope, target)
    searched = [weight - aside for weight, aside in zip(target.weights, held, strict=True)]
    has_threshold = options.min_support is not None or options.min_confidence is not None
    total, goals = sum(searched), []
    for goal_id in (each for each in goal_ids if 0 < searched[each] < total):
        thresholds = _thresholds(searched[goal_id], total, options)
        record = GoalRecord(
            target.column.name,
            target.goals[goal_id].label,
            "positive",
            searched[goal_id],
            total,
            holdout_goal_rows=held[goal_id] if scope.holdout else None,
            holdout_total_rows=sum(held) if scope.holdout else None,
            min_confidence=float(thresholds.min_confidence) if has_threshold else None,
        )
        goals.append(RegionGoal(goal_id, record, thresholds))
    if not goals:
        raise InputError("The holdout leaves too few rows of the goals to search. Lower --holdout.")
    return goals


def _held_out(scope: Scope, target: Target) -> list[int]:
    weights = np.zeros((2, len(target.goals)), dtype=np.int64)
    if scope.holdout:
        rows = scope.rows([target.column], with_holdout=True)
        rows = scope.with_goal(rows, target.goal_sql, target.has_goal_sql)
        for goal_id, held, weight in scope.engine.rows("regions/totals", rows=rows):
            weights[held, goal_id] = weight
    return list(weights[1].tolist())


def _thresholds(goal_rows: int, total: int, options: RegionOptions) -> Thresholds:
    chosen, base_rate = options.min_confidence, Fraction(goal_rows, total)
    min_support = options.min_support or Fraction(0)
    return Thresholds(
        min_support=min_support,
        min_covered=max(math.ceil(min_support * total), 1),
        min_confidence=auto_confidence(goal_rows, total) if chosen is None else chosen,
        cost=base_rate if chosen is None else chosen,
    )
