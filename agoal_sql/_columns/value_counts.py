"""Counts each value of categorical columns, per goal."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from agoal_sql._arrays import Ints
from agoal_sql._columns.column import Column
from agoal_sql._columns.types import Key
from agoal_sql._engine.base import Engine
from agoal_sql._limits import MOST_VALUES

_COLUMNS_PER_QUERY = 50


@dataclass(frozen=True)
class ValueCounts:
    values: list[Key]  # The most frequent ones, at most MOST_VALUES.
    weights: Ints  # By value and goal.
    row_counts: Ints  # By value, ignoring weights.
    missing: int
    distinct: int
    filled: int


def count_values(
    engine: Engine, rows: str, columns: Sequence[Column], goal_count: int = 1
) -> dict[Column, ValueCounts]:
    counts = {}
    for start in range(0, len(columns), _COLUMNS_PER_QUERY):
        batch = columns[start : start + _COLUMNS_PER_QUERY]
        by_column: list[list[tuple[Key, ...]]] = [[] for _ in batch]
        for column_id, *row in engine.rows(
            "profile/value_counts",
            rows=rows,
            columns=[column.cleaned_sql for column in batch],
            most=MOST_VALUES,
        ):
            by_column[column_id].append(tuple(row))
        for column, found in zip(batch, by_column, strict=True):
            counts[column] = _collect(column, found, goal_count)
    return counts


def _collect(column: Column, found: list[tuple[Key, ...]], goal_count: int) -> ValueCounts:
    keys = {text: column.type.from_sql(text) for text, *_ in found if text is not None}
    values = sorted(set(keys.values()))
    positions = {value: position for position, value in enumerate(values)}
    weights = np.zeros((len(values), goal_count), dtype=np.int64)
    row_counts = np.zeros(len(values), dtype=np.int64)
    missing = 0
    for text, goal, row_count, total, _, _ in found:
        if text is None:
            missing += total
        else:
            weights[positions[keys[text]], goal] += total
            row_counts[positions[keys[text]]] += row_count
    distinct, filled = found[0][-2:] if found else (0, 0)
    return ValueCounts(values, weights, row_counts, missing, distinct, filled)
