"""How each column's values are spread, which is all that its axes are made from."""

from collections.abc import Sequence

from agoal_sql._columns import roles
from agoal_sql._columns.buckets import BucketCounter, Buckets
from agoal_sql._columns.review import review_sample
from agoal_sql._columns.sampling import draw_sample
from agoal_sql._columns.scope import Scope
from agoal_sql._model.column import Column

# An axis is cut from this many fine buckets for each of its own, which leaves room to round.
_FINE_PER_BUCKET = 20
_SAMPLE_ROWS_PER_BUCKET = 500


def read_distributions(
    scope: Scope,
    columns: Sequence[Column],
    max_buckets: int,
    seed: int,
    *,
    outcome: Column,
    named: bool,
) -> tuple[dict[Column, Buckets], dict[Column, str]]:
    """Fine buckets of a sample, and the columns that are IDs or codes.

    The buckets do not depend on the goal, as the correction assumes.
    """
    engine, rows = scope.engine, scope.rows([*columns, outcome])
    engine.reporter.step("Sampling the bucket edges")

    def count(relation: str, chosen: Sequence[Column]) -> dict[Column, Buckets]:
        counter = BucketCounter(
            engine, relation, weighted=scope.weight is not None, is_working_table=relation != rows
        )
        return counter.count(chosen, _FINE_PER_BUCKET * max_buckets)

    size = _SAMPLE_ROWS_PER_BUCKET * max_buckets
    sample = draw_sample(engine, rows, engine.count_rows(rows), size, seed)
    found = count(sample.table, columns)
    skipped = review_sample(scope, sample, found, [outcome], named=named)
    engine.drop(sample.table)
    if sample.is_whole:
        return found, skipped
    # The sample may have missed a rare value, which is owed a bucket of its own.
    few_values = [column for column in columns if len(found[column]) <= max_buckets]
    return found | count(rows, few_values), skipped


def why_unusable(distribution: Buckets) -> str | None:
    if not len(distribution):
        return roles.ALL_MISSING
    return roles.CONSTANT if len(distribution) == 1 else None
