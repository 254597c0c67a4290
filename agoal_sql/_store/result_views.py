"""The views over the store."""

from agoal_sql._engine.dialect import dialect
from agoal_sql._model.kinds import KINDS

_SHARED_VIEWS = ("agoal_runs", "agoal_goals", "agoal_best_rules", "agoal_conditions", "agoal_gains")
RESULT_VIEWS = (
    *_SHARED_VIEWS,
    *(f"agoal_{kind}{suffix}" for kind in KINDS for suffix in ("", "_history")),
)
# The first release refused a database in which the user had taken one of these names. Any other
# name may have been the user's since then, so it stops only the runs that need it.
RESERVED_VIEWS = (
    *(name for name in _SHARED_VIEWS if name != "agoal_gains"),
    *(f"agoal_{kind}{suffix}" for kind in ("rules", "ranges") for suffix in ("", "_history")),
)


def result_view_queries() -> dict[str, str]:
    views = dialect().macros("views/results")
    queries = {name: getattr(views, name)() for name in _SHARED_VIEWS}
    for kind, run_type in KINDS.items():
        table = (kind, f"{run_type.noun}_id", run_type.private_columns)
        queries[f"agoal_{kind}"] = views.results(*table, views.latest(kind))
        queries[f"agoal_{kind}_history"] = views.results(*table)
    return queries
