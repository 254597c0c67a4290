"""What a search for ranges or regions learns from its sample, beside the edges of its buckets."""

from collections.abc import Mapping, Sequence

from agoal_sql._columns import roles
from agoal_sql._columns.buckets import Buckets
from agoal_sql._columns.codes import find_codes
from agoal_sql._columns.far_values import note_far_values
from agoal_sql._columns.repeats import warn_of_repeated_rows
from agoal_sql._columns.sampling import Sample
from agoal_sql._columns.scope import Scope
from agoal_sql._model.column import Column


def review_sample(
    scope: Scope,
    sample: Sample,
    sampled: Mapping[Column, Buckets],
    outcomes: Sequence[Column],
    *,
    named: bool,
) -> dict[Column, str]:
    """Gives notes and warnings, and returns the columns that measure nothing, with the reason.

    With `named`, the user asked for these columns, so all are kept.
    """
    engine, skipped = scope.engine, {}
    if not named:
        skipped = dict.fromkeys(find_codes(engine, sample.table, sampled), roles.CODE)
        skipped |= {c: roles.IDENTIFIER for c, own in sampled.items() if roles.is_identifier(own)}
    kept = {column: own for column, own in sampled.items() if column not in skipped}
    note_far_values(list(kept.values()), engine.reporter)
    warn_of_repeated_rows(scope, sample, kept, list(kept), outcomes)
    return skipped
