"""Gives each column its role, from a sample, and lists the values of the categorical ones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

from agoal_sql._arrays import Floats, Ints
from agoal_sql._columns import roles
from agoal_sql._columns.buckets import BucketCounter, Buckets
from agoal_sql._columns.codes import find_codes
from agoal_sql._columns.far_values import note_far_values
from agoal_sql._columns.repeats import warn_of_repeated_rows
from agoal_sql._columns.sampling import Sample, draw_by_goal, draw_sample
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.tallies import Hits
from agoal_sql._columns.target import Target
from agoal_sql._columns.value_counts import ValueCounts, count_values
from agoal_sql._limits import MAX_VALUES
from agoal_sql._model.column import Column
from agoal_sql._text import listed

SAMPLE_ROWS = 50_000
_ROWS_TO_SAMPLE_BY_ID = 500_000
# Per column: at least and at most. The columns of a wide table share so many in all.
_MIN_BUCKETS, _MAX_BUCKETS, _BUCKETS_IN_ALL = 200, 1_000, 200_000
# A column that looks categorical in the sample stays so unless the whole table has this many.
_SURELY_CONTINUOUS = 100


@dataclass
class Profile:
    # Draws the sample when it is first needed. It has every column, and the goals.
    sample: Callable[[], Sample]
    # None where the description gives cuts. Counts are per goal, on the sample.
    continuous: dict[Column, Buckets | None] = field(default_factory=dict)
    categorical: dict[Column, ValueCounts] = field(default_factory=dict)
    skipped: dict[Column, str] = field(default_factory=dict)
    # For a column counted on a true sample: per goal, the rows that one sampled row stands for.
    scales: dict[Column, Floats] = field(default_factory=dict)
    mean_weight: float = 1  # Of a row.
    # The categorical columns whose numbers only name things.
    codes: set[Column] = field(default_factory=set)
    # Of each ordered column that was judged on the sample, categorical or not.
    sampled: dict[Column, Buckets] = field(default_factory=dict)

    def has_order(self, column: Column) -> bool:
        """Whether a categorical column's values can be compared."""
        is_scale = column.type.is_ordered and not column.spec.is_listed and column not in self.codes
        return column.spec.ordered or is_scale

    def estimated(self, buckets: Buckets) -> Ints:
        """Counts by bucket and goal, on the scale of the whole table."""
        if buckets.column not in self.scales:
            return buckets.counts
        counts: Ints = np.rint(buckets.counts * self.scales[buckets.column]).astype(np.int64)
        return counts

    def estimated_depths(self, buckets: Buckets) -> Ints:
        depths: Ints = self.estimated(buckets).sum(axis=1)
        return depths


def rows_with_goals(
    scope: Scope, target: Target | None, columns: Sequence[Column], *, with_holdout: bool = False
) -> str:
    """Without the holdout, these are the rows that cuts and rules may come from."""
    if target is None:
        return scope.with_goal(scope.rows(columns, with_holdout=with_holdout))
    rows = scope.rows([*columns, target.column], with_holdout=with_holdout)
    return scope.with_goal(rows, target.goal_sql, target.has_goal_sql)


def profile_columns(
    scope: Scope,
    target: Target | None,
    columns: Sequence[Column],
    seed: int,
    *,
    named: bool,
    also_sampled: Sequence[Column] = (),
) -> Profile:
    """With `named`, the user asked for these columns, so none is taken for an ID."""
    engine, reporter = scope.engine, scope.engine.reporter
    reporter.step("Profiling the columns")
    goal_count = len(target.goals) if target else 1
    sample = cache(partial(_draw, scope, target, [*columns, *also_sampled], seed))
    profile = Profile(sample, continuous={column: None for column in columns if column.cuts})
    if target:
        profile.mean_weight = sum(target.weights) / sum(target.row_counts)
    unsure = [c for c in columns if not c.cuts and not c.spec.is_listed]
    unsure = [column for column in unsure if column.type.family != "boolean"]
    known: dict[Column, ValueCounts] = {}
    if unsure:
        known = _judge_by_sample(profile, scope, target, unsure, named)
    rest = [c for c in columns if c not in profile.continuous and c not in profile.skipped]
    uncounted = [column for column in rest if column not in known]
    rows = rows_with_goals(scope, target, uncounted)
    few = all(column.spec.values or column.type.family == "boolean" for column in uncounted)
    known |= count_values(
        engine, rows, uncounted, goal_count, few=few, weighted=scope.weight is not None
    )
    hidden = [
        column
        for column in uncounted
        if profile.has_order(column)
        and not column.spec.is_listed
        and known[column].distinct > _SURELY_CONTINUOUS
    ]
    profile.continuous |= _count_nearly_constant(scope, target, hidden)
    for column in (column for column in rest if column not in hidden):
        counts = known[column]
        if reason := roles.reason_to_skip(counts):
            profile.skipped[column] = reason
            continue
        profile.categorical[column] = counts
        roles.warn_of_lookalikes(column, counts, reporter)
        if counts.distinct > MAX_VALUES:
            reporter.warn(
                f'"{column.name}" has {counts.distinct:,} values. Only the {MAX_VALUES:,} most '
                "frequent ones are tried."
            )
        listed_values = set(column.listed_values)
        if listed_values and (others := [v for v in counts.values if v not in listed_values]):
            reporter.warn(
                f'"{column.name}" has values that the description does not list: '
                f"{listed(map(column.type.show, others))}. They get the next codes."
            )
    if profile.sampled:
        outcome = [target.column] if target else also_sampled
        used = [column for column in columns if column not in profile.skipped]
        scales = {c: b for c, b in profile.sampled.items() if c in used}
        note_far_values([b for c, b in scales.items() if c not in profile.codes], reporter)
        warn_of_repeated_rows(scope, sample(), scales, used, outcome)
    return profile


def _draw(scope: Scope, target: Target | None, columns: Sequence[Column], seed: int) -> Sample:
    engine = scope.engine
    row_count = sum(target.row_counts) if target else engine.count_rows(scope.rows([]))
    row_id = None
    if row_count >= _ROWS_TO_SAMPLE_BY_ID and (numbered := scope.with_rowid()):
        scope, rowid = numbered
        columns, row_id = [*columns, rowid], rowid.alias
    rows = rows_with_goals(scope, target, columns)
    if target:
        return draw_by_goal(engine, rows, target.row_counts, SAMPLE_ROWS, seed, row_id)
    return draw_sample(engine, rows, row_count, SAMPLE_ROWS, seed, row_id)


def goal_tests(scope: Scope, target: Target | None) -> list[str]:
    sql = scope.engine.dialect.macros("columns/predicates")
    return [sql.equals("goal", goal) for goal in range(len(target.goals) if target else 1)]


def _judge_by_sample(
    profile: Profile,
    scope: Scope,
    target: Target | None,
    columns: Sequence[Column],
    named: bool,
) -> dict[Column, ValueCounts]:
    """Fills in continuous and skipped columns. Returns value counts where they are complete."""
    engine, reporter = scope.engine, scope.engine.reporter
    sample = profile.sample()
    scales = None if sample.is_whole else _scales(scope, target, sample.table)
    tests = goal_tests(scope, target)
    hits = Hits(tuple(tests), sum(target.weights)) if target else Hits(tuple(tests))
    weighted = scope.weight is not None
    counter = BucketCounter(engine, sample.table, hits, weighted=weighted, is_working_table=True)
    ordered = [column for column in columns if column.type.is_ordered]
    share = _BUCKETS_IN_ALL // max(len(ordered), 1)
    profile.sampled = counter.count(ordered, min(max(share, _MIN_BUCKETS), _MAX_BUCKETS))
    profile.codes = find_codes(engine, sample.table, profile.sampled)
    for column, buckets in profile.sampled.items():
        trusted = named or column.spec.is_binned
        if not trusted and roles.is_identifier(buckets):
            profile.skipped[column] = roles.IDENTIFIER
        elif column in profile.codes:
            reporter.note(
                f'Took the numbers in "{column.name}" for codes, so each is a category. For '
                'intervals, give it role = "continuous" in a --description.'
            )
        elif buckets.cells.sum() > (1 if column.spec.is_binned else roles.MAX_NUMERIC_CATEGORIES):
            profile.continuous[column] = buckets
            if scales is not None:
                profile.scales[column] = scales
            if not trusted and roles.is_identifier(buckets, by_position=True):
                reporter.note(f'"{column.name}" counts the rows. If it is an ID, --exclude it.')
    texts = [column for column in columns if not column.type.is_ordered]
    counted = count_values(engine, sample.table, texts, len(tests), few=sample.is_whole)
    for column, counts in counted.items():
        roles.warn_of_numbers_in_text(column, counts, reporter)
        if not named and (reason := roles.reason_to_skip_text(counts)):
            profile.skipped[column] = reason
    return counted if sample.is_whole else {}


def _scales(scope: Scope, target: Target | None, sample: str) -> Floats:
    if target is None:
        return np.ones(1)
    sampled = np.zeros(len(target.goals))
    for goal, _, weight in scope.engine.rows("profile/tally", rows=sample, key="goal"):
        sampled[goal] = weight
    searched = 1 - float(scope.holdout.share) if scope.holdout else 1
    scales: Floats = np.array(target.weights) * searched / np.maximum(sampled, 1)
    return scales


def _count_nearly_constant(
    scope: Scope, target: Target | None, columns: Sequence[Column]
) -> dict[Column, Buckets]:
    """Columns whose variety the sample missed, counted on all rows."""
    if not columns:
        return {}
    rows = rows_with_goals(scope, target, columns)
    tests = goal_tests(scope, target)
    counter = BucketCounter(
        scope.engine, rows, Hits(tuple(tests)), weighted=scope.weight is not None
    )
    return counter.count(columns, SAMPLE_ROWS)
