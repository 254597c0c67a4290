"""Counts each value of categorical columns, per goal."""

from collections.abc import Sequence

import numpy as np

from agoal_sql._arrays import Ints
from agoal_sql._engine.base import Engine
from agoal_sql._limits import MAX_VALUES
from agoal_sql._model.column import Column
from agoal_sql._model.types import Key
from agoal_sql._value_type import value_type

_COLUMNS_PER_QUERY = 50


@value_type
class ValueCounts:
    values: list[Key]  # The most frequent ones, at most MAX_VALUES.
    weights: Ints  # By value and goal.
    row_counts: Ints  # By value, ignoring weights.
    missing: int
    distinct: int
    filled: int


def count_values(
    engine: Engine,
    rows: str,
    columns: Sequence[Column],
    goal_count: int = 1,
    *,
    few: bool = False,
    weighted: bool = True,
) -> dict[Column, ValueCounts]:
    """With `few`, the caller knows that the values are not many, which spares ranking them."""
    counts = {}
    for start in range(0, len(columns), _COLUMNS_PER_QUERY):
        batch = columns[start : start + _COLUMNS_PER_QUERY]
        by_column: list[list[tuple[Key, ...]]] = [[] for _ in batch]
        for column_id, *row in engine.rows(
            "profile/value_counts",
            rows=rows,
            columns=[column.cleaned_sql for column in batch],
            goal_count=goal_count,
            weighted=weighted,
            most=None if few else MAX_VALUES,
        ):
            by_column[column_id].append(tuple(row))
        for column, found in zip(batch, by_column, strict=True):
            counts[column] = _collect(column, found, goal_count)
    return counts


def count_flags(
    engine: Engine, rows: str, columns: Sequence[Column], *, weighted: bool
) -> dict[Column, ValueCounts]:
    """Boolean columns, all in one scan with no grouping."""
    if not columns:
        return {}
    tests = [
        test
        for c in columns
        for test in (
            *(c.sql.equals(c.cleaned_sql, flag) for flag in ("false", "true")),
            c.is_missing(c.alias),
        )
    ]
    [sums] = engine.rows("profile/sums", rows=rows, tests=tests, weighted=weighted)
    by_value = np.array([int(each or 0) for each in sums]).reshape(len(columns), 3, 2).tolist()
    return {
        column: _collect(
            column,
            [
                (flag, 0, *both)
                for flag, both in zip(("false", "true", None), found, strict=True)
                if both[0]
            ],
            1,
        )
        for column, found in zip(columns, by_value, strict=True)
    }


def _collect(column: Column, found: list[tuple[Key, ...]], goal_count: int) -> ValueCounts:
    keys = {text: column.type.from_sql(text) for text, *_ in found if text is not None}
    values = sorted(set(keys.values()))
    positions = {value: position for position, value in enumerate(values)}
    weights = np.zeros((len(values), goal_count), dtype=np.int64)
    row_counts = np.zeros(len(values), dtype=np.int64)
    missing = 0
    for text, goal, row_count, total, *_ in found:
        if text is None:
            missing += total
        else:
            weights[positions[keys[text]], goal] += total
            row_counts[positions[keys[text]]] += row_count
    distinct, filled = (found[0][4:] if found else ()) or (len(values), int(weights.sum()))
    return ValueCounts(values, weights, row_counts, missing, distinct, filled)
