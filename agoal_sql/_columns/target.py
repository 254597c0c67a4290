"""Turns a target's values into goals."""

import shlex
from collections import defaultdict
from collections.abc import Sequence

from agoal_sql._columns.buckets import BucketCounter
from agoal_sql._columns.cuts import quantile_cuts
from agoal_sql._columns.roles import is_identifier, warn_of_lookalikes
from agoal_sql._columns.sampling import draw_sample
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.value_counts import ValueCounts, count_flags, count_values
from agoal_sql._errors import InputError, LimitError
from agoal_sql._limits import MAX_GOALS
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import (
    Condition,
    bins_between,
    classify,
    find_goal,
    special_in,
    values_of,
)
from agoal_sql._model.types import Key
from agoal_sql._text import counted
from agoal_sql._value_type import value_type

# A numeric target with more values than this is binned.
_MAX_NUMERIC_GOALS = 30
_SAMPLE_ROWS = 50_000
_BUCKETS = 1_000
# Well past MAX_GOALS, since the estimate can be a third off.
_SURELY_MANY = 3 * MAX_GOALS


@value_type
class Target:
    column: Column
    goals: Sequence[Condition]
    weights: list[int]  # Per goal, the holdout included.
    row_counts: list[int]  # The same, ignoring weights.
    missing: int

    @property
    def goal_sql(self) -> str:
        """A row's goal as its position in `goals`, or NULL."""
        null = str(self.column.sql.null())
        return classify(self.goals, self.column.alias, lambda met: str(met[0]) if met else null)

    @property
    def has_goal_sql(self) -> str | None:
        return self.column.is_present(self.column.alias) if self.missing else None

    def find_goal(self, wanted: object) -> int:
        """By its label, its value or its code."""
        goal = find_goal(wanted, self.goals)
        if not self.weights[goal]:
            raise InputError(f'No row has the goal "{self.goals[goal].label}". Choose another.')
        return goal


def read_targets(scope: Scope, columns: Sequence[Column], bins: int, seed: int) -> list[Target]:
    engine = scope.engine
    engine.reporter.step("Counting the goals")
    for column in columns:
        if column is scope.weight:
            raise InputError(f'"{column.name}" cannot be both the target and the weight.')
        if column.type.family == "other":
            raise InputError(
                f'The target "{column.name}" is {column.type.name}. Choose a column of text, '
                "numbers, dates or Booleans."
            )
    rows = scope.with_goal(scope.rows(columns, with_holdout=True))
    unknown = [c for c in columns if not c.cuts and c.type.family != "boolean"]
    row_count, estimates = estimate_sizes(scope, rows, unknown)
    listable = [column for column in unknown if estimates[column] < _SURELY_MANY]
    flags = [column for column in columns if column.type.family == "boolean"]
    weighted = scope.weight is not None
    counts = count_values(engine, rows, listable, few=True, weighted=weighted)
    counts |= count_flags(engine, rows, flags, weighted=weighted)
    targets = []
    for column in columns:
        found = counts.get(column)
        if column.cuts:
            target = _binned(scope, column, column.cuts)
        elif _needs_bins(column, found):
            cuts = _target_cuts(scope, column, row_count, column.spec.bins or bins, seed)
            target = _binned(scope, column, cuts)
            engine.reporter.note(
                f'The target "{column.name}" has many values, so its goals are bins: '
                f"{'; '.join(goal.words for goal in target.goals)}. Choose others with cuts in a "
                f"--description.{_other_ways(column, cuts)}"
            )
        else:
            target = _listed(scope, column, found, estimates.get(column, 0), row_count)
        if target.missing:
            engine.reporter.note(
                f'Left out {counted(target.missing, "row")} where "{column.name}" is missing.'
            )
        targets.append(target)
    return targets


def _other_ways(column: Column, cuts: Sequence[Key]) -> str:
    if not column.type.is_number or not cuts:
        return ""
    name = column.name if column.name.isidentifier() else column.portable.source_sql
    condition = shlex.quote(f"{name} >= {column.type.show(cuts[-1])}")
    return (
        f" Or ask where it is high or low with --mean {shlex.quote(column.name)}, or set one goal "
        f"with --conclusion {condition}."
    )


def check_two_goals(target: Target) -> None:
    occupied = [goal for goal, weight in zip(target.goals, target.weights, strict=True) if weight]
    name = target.column.name
    if not occupied:
        raise InputError(f'The target "{name}" is missing in every row. Choose another --target.')
    if len(occupied) == 1:
        raise InputError(
            f'The target "{name}" has only one value in these rows ({occupied[0].label}), so '
            "there is nothing to tell apart. Choose another --target, or widen --where."
        )


def estimate_sizes(
    scope: Scope, rows: str, columns: Sequence[Column]
) -> tuple[int, dict[Column, int]]:
    """The rows, and about how many values each column has."""
    aliases = [column.alias for column in columns]
    [(row_count, *estimates)] = scope.engine.rows("profile/size", rows=rows, aliases=aliases)
    if not row_count:
        raise scope.no_rows()
    return row_count, dict(zip(columns, estimates, strict=True))


def _needs_bins(column: Column, found: ValueCounts | None) -> bool:
    if not column.type.is_ordered or column.spec.is_listed:
        return False
    return column.spec.is_binned or found is None or found.distinct > _MAX_NUMERIC_GOALS


def _target_cuts(scope: Scope, column: Column, row_count: int, bins: int, seed: int) -> list[Key]:
    sample = draw_sample(scope.engine, scope.rows([column]), row_count, _SAMPLE_ROWS, seed)
    counter = BucketCounter(scope.engine, sample.table, weighted=scope.weight is not None)
    buckets = counter.count([column], max(_BUCKETS, 10 * bins))[column]
    scope.engine.drop(sample.table)
    if not column.spec.is_binned and is_identifier(buckets, by_position=True):
        raise _value_per_row(column)
    return quantile_cuts(buckets, buckets.depths, bins)


def _binned(scope: Scope, column: Column, cuts: Sequence[Key]) -> Target:
    goals: list[Condition] = [*bins_between(column, cuts), *special_in(column)]
    if len(goals) > MAX_GOALS:
        raise _too_many_goals(column, len(goals))
    goal_sql = Target(column, goals, [], [], 0).goal_sql
    rows = scope.rows([column], with_holdout=True)
    tally: dict[int | None, tuple[int, int]] = defaultdict(lambda: (0, 0))
    for goal, row_count, weight in scope.engine.rows("profile/tally", rows=rows, key=goal_sql):
        tally[goal] = (row_count, weight)
    row_counts, weights = zip(*(tally[goal] for goal in range(len(goals))), strict=True)
    return Target(column, goals, list(weights), list(row_counts), tally[None][1])


def _listed(
    scope: Scope, column: Column, found: ValueCounts | None, estimate: int, row_count: int
) -> Target:
    if found is None:
        raise _value_per_row(column) if estimate > row_count / 2 else _too_many_goals(column, None)
    nearly_all = found.distinct > max(_MAX_NUMERIC_GOALS, found.filled / 2)
    if nearly_all or found.distinct == found.filled > 2:
        raise _value_per_row(column)
    if found.distinct > MAX_GOALS:
        raise _too_many_goals(column, found.distinct)
    warn_of_lookalikes(column, found, scope.engine.reporter)
    goals = values_of(column, found.values)
    weights = dict(zip(found.values, found.weights[:, 0].tolist(), strict=True))
    row_counts = dict(zip(found.values, found.row_counts.tolist(), strict=True))
    return Target(
        column,
        goals,
        [weights.get(goal.value, 0) for goal in goals],
        [row_counts.get(goal.value, 0) for goal in goals],
        found.missing,
    )


def _value_per_row(column: Column) -> InputError:
    return InputError(
        f'The target "{column.name}" has a different value in nearly every row, as an ID has. '
        "Choose a --target with few values, or give this one cuts in a --description."
    )


def _too_many_goals(column: Column, count: int | None) -> LimitError:
    return LimitError(
        f'The target "{column.name}" has {f"{count:,}" if count else "thousands of"} values, and '
        f"the limit is {MAX_GOALS:,} goals. Group the values, or keep some with --where."
    )
