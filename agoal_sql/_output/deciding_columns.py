"""Finds the columns that alone all but decide a goal, as one filled in after the outcome does."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import pyarrow as pa

from agoal_sql._arrays import rows_at, to_numpy
from agoal_sql._model.conditions import Condition
from agoal_sql._model.kinds.rules import RuleRun
from agoal_sql._stats.measures import SIGNIFICANCE

# The rows that a column may get wrong, as a share of the goal or of the rest, whichever is smaller.
_MAX_ERRORS = 0.05


class _Counts(NamedTuple):
    condition_id: int
    right: int
    wrong: int


def deciding_columns(run: RuleRun) -> list[str]:
    own = run.in_dialect()
    condition = cache(lambda index: run.condition(index, own))
    names: dict[str, None] = {}
    for (goal, rules), singles in zip(run.by_goal(), run.side_rows_by_goal("singles"), strict=True):
        others = goal.total_rows - goal.goal_rows
        allowed = _MAX_ERRORS * min(goal.goal_rows, others)
        for name, for_goal in _counts_by_column(run, rules, singles).items():
            # A column decides as well by marking the rows that do not have the goal.
            against = [_Counts(each.condition_id, each.wrong, each.right) for each in for_goal]
            sides = ((for_goal, goal.goal_rows), (against, others))
            if any(_marks(counts, rows, allowed, condition) for counts, rows in sides):
                names[name] = None
    return list(names)


def _counts_by_column(run: RuleRun, rules: pa.Table, singles: pa.Table) -> dict[str, list[_Counts]]:
    """Of the columns that say something significant alone. Refined cuts are among the rules."""
    counts = rules.select(["condition_ids", "covered", "hits", "p_adjusted"])
    alone = rows_at(counts, (to_numpy(rules["length"]) == 1).nonzero()[0])
    by_column, significant = defaultdict(list), set()
    for row in [*singles.to_pylist(), *alone.to_pylist()]:
        [index] = row.get("condition_ids") or [row["condition_id"]]
        name = run.conditions[index].attribute
        by_column[name].append(_Counts(index, row["hits"], row["covered"] - row["hits"]))
        if row["p_adjusted"] <= SIGNIFICANCE:
            significant.add(name)
    return {name: counts for name, counts in by_column.items() if name in significant}


def _marks(
    counts: list[_Counts], rows: int, allowed: float, condition: Callable[[int], Condition]
) -> bool:
    """Whether some conditions that share no row together select these rows, and few others."""
    useful = {each for each in counts if each.wrong <= allowed and each.right > each.wrong}
    if rows - sum(each.right for each in useful) > allowed:
        return False
    chosen: list[Condition] = []
    errors = rows
    for each in sorted(useful, key=lambda each: (each.wrong - each.right, each.condition_id)):
        if not any(map(condition(each.condition_id).overlaps, chosen)):
            chosen.append(condition(each.condition_id))
            errors -= each.right - each.wrong
    return errors <= allowed
