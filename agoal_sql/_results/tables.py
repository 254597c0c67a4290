"""Slices a run's rows for people and exports."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import repeated, to_numpy
from agoal_sql._limits import MAX_BEST_RULES
from agoal_sql._model.run import PRIVATE_COLUMNS, GoalRecord, Run


def by_goal(run: Run) -> Iterator[tuple[GoalRecord, pa.Table]]:
    """Each goal with its rows, best first."""
    return zip(run.goals, _split(run, run.rows), strict=True)


def profiles_by_goal(run: Run) -> list[pa.Table]:
    """Each goal's profiles, the most telling column first."""
    return _split(run, run.profiles)


def _split(run: Run, rows: pa.Table) -> list[pa.Table]:
    starts = np.searchsorted(to_numpy(rows["goal_number"]), np.arange(len(run.goals) + 1))
    return [rows.slice(start, stop - start) for start, stop in pairwise(starts)]


def top_rows(run: Run, top: int | None) -> pa.Table:
    if top is None or not run.goals:
        return run.rows
    return pa.concat_tables([rows.slice(0, top) for _, rows in by_goal(run)])


def public_rows(run: Run, rows: pa.Table) -> pa.Table:
    """With the view's columns, in the view's order."""
    rows = rows.select([name for name in rows.column_names if name not in PRIVATE_COLUMNS])
    rows = rows.add_column(0, "run_id", repeated(run.run_id, int, len(rows)))
    return rows.add_column(2, "source_table", repeated(run.source_table, str, len(rows)))


def short_list(rules: pa.Table) -> list[dict[str, Any]]:
    """Of one goal's rules, which start with it."""
    first = rules.slice(0, MAX_BEST_RULES).to_pylist()
    return [rule for rule in first if rule["is_best"]]
