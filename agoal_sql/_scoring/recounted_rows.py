"""A run's rows with fresh counts and measures, and the stored ones beside them as mined_*."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from agoal_sql._arrays import table_of, to_arrow
from agoal_sql._model.kinds.rules import RuleRun
from agoal_sql._model.run import Run
from agoal_sql._scoring.groups import Groups
from agoal_sql._stats.correction import adjusted
from agoal_sql._stats.measures import SIGNIFICANCE

# A recount fits no weights and holds no rows out. It leaves these columns of the view empty.
_NOT_RECOUNTED = ("odds_factor", "effect", "holdout_covered", "holdout_hits", "holdout_mean")
# The first release repeated these from the run, and scripts may read them.
_REPEATED_FOR_RULES = ("holdout_covered", "holdout_hits")


def recounted_rows(
    run: Run,
    stored: pa.Table,
    predicates: list[str],
    groups: Groups,
    recounts: Sequence[Mapping[str, NDArray[Any]]],
) -> pa.Table:
    """A row per stored row and group. `recounts` has each group's fresh columns."""
    rows = stored
    if len(groups) > 1:
        rows = stored.take(to_arrow(np.repeat(np.arange(len(stored)), len(groups))))
    fresh = {
        name: np.stack([recount[name] for recount in recounts], axis=1).ravel()
        for name in recounts[0]
    }
    # These rows did not choose the rules, so only the number of tests needs correcting.
    fresh["p_adjusted"] = adjusted(fresh["p_value"], len(run.rows) * len(groups))
    fresh["is_significant"] = fresh["p_adjusted"] <= SIGNIFICANCE
    columns = {name: rows[name] for name in rows.column_names if name not in run.search_columns}
    columns["predicate"] = [predicate for predicate in predicates for _ in range(len(groups))]
    columns |= groups.label_columns(len(stored))
    columns |= {name: to_arrow(values, np.isfinite(values)) for name, values in fresh.items()}
    stale = [name for name in rows.column_names if name in _NOT_RECOUNTED]
    repeated = _REPEATED_FOR_RULES if isinstance(run, RuleRun) else ()
    columns |= {n: pa.nulls(len(rows), rows[n].type) for n in stale if n not in repeated}
    mined = [name for name in rows.column_names if name in fresh or name in run.search_columns]
    return table_of(columns | {f"mined_{name}": rows[name] for name in (*mined, *stale)})
