"""A run's rows with fresh counts and measures, and the stored ones beside them as mined_*."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import Floats, Ints, repeated, table_of, texts_to_arrow, to_arrow
from agoal_sql._counting.premises import COVERED, HITS
from agoal_sql._model.run import GoalRecord, Run
from agoal_sql._results.range_rows import range_measures
from agoal_sql._stats.correction import adjusted
from agoal_sql._stats.measures import SIGNIFICANCE, rule_measures

# They describe the search on the mined rows, and say nothing of these.
_ONLY_AS_MINED = ("buckets", "is_exact", "score", "bound")


def recounted_rows(
    run: Run,
    goal: GoalRecord,
    stored: pa.Table,
    predicates: list[str],
    counts: Ints,
    sizes: Sequence[tuple[int, int]],
    by: tuple[str, Sequence[str | None]] | None,
) -> pa.Table:
    """A row per stored row and part. `sizes` has each part's goal rows and total rows."""
    parts = len(sizes)
    order = to_arrow(np.repeat(np.arange(len(stored)), parts))
    rows = stored.take(order) if parts > 1 else stored
    per_part = [
        _measures(run, goal, counts[:, part, HITS], counts[:, part, COVERED], *size)
        for part, size in enumerate(sizes)
    ]
    fresh: dict[str, Any] = {
        "covered": counts[:, :, COVERED].ravel(),
        "hits": counts[:, :, HITS].ravel(),
        "goal_rows": np.tile([size[0] for size in sizes], len(stored)),
        "total_rows": np.tile([size[1] for size in sizes], len(stored)),
        **{name: np.stack([m[name] for m in per_part], axis=1).ravel() for name in per_part[0]},
    }
    # These rows did not choose the rules, so only the number of tests needs correcting.
    fresh["p_adjusted"] = adjusted(fresh["p_value"], len(run.rows) * parts)
    fresh["is_significant"] = fresh["p_adjusted"] <= SIGNIFICANCE
    columns = {name: rows[name] for name in rows.column_names if name not in _ONLY_AS_MINED}
    columns["predicate"] = [predicate for predicate in predicates for _ in range(parts)]
    if by:
        columns["by_column"] = repeated(by[0], str, len(rows))
        columns["by_value"] = texts_to_arrow(list(by[1]) * len(stored))
    for name, values in fresh.items():
        columns[name] = to_arrow(values, np.isfinite(values))
    mined = [name for name in rows.column_names if name in fresh or name in _ONLY_AS_MINED]
    return table_of(columns | {f"mined_{name}": rows[name] for name in mined})


def _measures(
    run: Run, goal: GoalRecord, hits: Ints, covered: Ints, goal_rows: int, total: int
) -> dict[str, Floats]:
    if run.command == "ranges":
        return range_measures(hits, covered, np.array(goal_rows), np.array(total))
    weights, negative = run.settings["quality_weights"], goal.kind == "negative"
    return rule_measures(hits, covered, goal_rows, total, weights, negative=negative)
