"""Counts a stretch of a column in fine cells, to show where along it a rate or a mean changes."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from agoal_sql._arrays import Floats
from agoal_sql._batches import batches_of_alike
from agoal_sql._columns.buckets import Buckets
from agoal_sql._engine.base import Engine
from agoal_sql._model.conditions import Condition, Interval
from agoal_sql._model.types import Key, column_type
from agoal_sql._stats.additive import least_squares_gain

_CELLS_PER_SIDE = 250
_PROBES_PER_SCAN = 60  # Each is a bit of a mask.


class Window(NamedTuple):
    """`low <= x < high`, with None for an open end."""

    low: Key
    high: Key


class Cells(NamedTuple):
    """The cells of a window that hold rows, in order."""

    lows: list[str]
    highs: list[str]
    rows: Floats
    sums: Floats
    squares: Floats

    def inside(self, window: Window, key_of: Callable[[str], Key]) -> "Cells":
        low, high = window
        own = slice(
            None if low is None else bisect_left(self.lows, low, key=key_of),
            None if high is None else bisect_left(self.highs, high, key=key_of),
        )
        sums = (self.rows[own], self.sums[own], self.squares[own])
        return Cells(self.lows[own], self.highs[own], *sums)

    def is_slope(self, allowance: float = 0) -> bool:
        """Whether a straight rise beats the best step, if its log likelihood gets an allowance."""
        if len(self.rows) < 3:
            return False
        rows, total = self.rows.sum(), self.sums.sum()
        ranks = (np.cumsum(self.rows) - self.rows / 2) / rows - 0.5
        deviations = self.squares.sum() - total**2 / rows
        slope = ranks @ self.sums / (ranks**2 @ self.rows)
        left = deviations - slope * (ranks @ self.sums)
        by_slope = least_squares_gain(np.array([left]), deviations, rows)[0]
        by_step = max(self.step_gains(direction).max() for direction in (1, -1))
        return bool(by_slope + allowance > by_step + 1)

    def step_gains(self, direction: int) -> Floats:
        """For the cut after each cell but the last: the log likelihood of a step there."""
        if len(self.rows) < 2:
            return np.empty(0)
        rows, total = self.rows.sum(), self.sums.sum()
        rows_below = np.cumsum(self.rows)[:-1]
        shortfall = direction * (rows_below * total / rows - np.cumsum(self.sums)[:-1])
        explained = np.maximum(shortfall, 0) ** 2 * rows / (rows_below * (rows - rows_below))
        deviations = max(self.squares.sum() - total**2 / rows, 0)
        if not deviations:
            return np.zeros(len(explained))
        return least_squares_gain(deviations - explained, deviations, rows)


class Probe(NamedTuple):
    """One window to count, among the rows that meet some other conditions."""

    buckets: Buckets  # Of the column, for the ends of a window that is open.
    window: Window
    cut: Key  # It is always a border between cells.
    others: Sequence[Condition]
    value_sql: str

    def template_values(self) -> dict[str, str]:
        column, (low, high) = self.buckets.column, self.window
        inside = Interval(column=column, low=low, high=high)
        keys = (
            self.buckets.high(0) if low is None else low,
            self.cut,
            self.buckets.low(-1) if high is None else high,
        )
        start, origin, stop = (float(key) if column.type.is_finite(key) else 0.0 for key in keys)
        numbers = {
            "as_double": origin,
            "scale_below": _scale(origin - start),
            "scale_above": _scale(stop - origin),
        }
        key_type = "BIGINT" if column.type.family == "moment" else column.type.name
        return {
            "key": column.key_sql,
            "test": column.sql.both([c.test(c.column.alias) for c in (inside, *self.others)]),
            "value": self.value_sql,
            "exact": column.sql.cast(column_type(key_type).show(self.cut), key_type),
        } | {name: column.sql.cast(repr(number), "DOUBLE") for name, number in numbers.items()}


def _scale(width: float) -> float:
    return _CELLS_PER_SIDE / math.sqrt(math.sqrt(width)) if 0 < width < math.inf else 1.0


def count_windows(engine: Engine, rows: str, probes: Sequence[Probe]) -> list[Cells]:
    """Probes of one type share a scan."""
    counted: dict[int, Cells] = {}
    types = {number: probe.buckets.column.type.name for number, probe in enumerate(probes)}
    for batch in batches_of_alike(types, _PROBES_PER_SCAN):
        cuts = [probes[number].template_values() for number in batch]
        arrays = engine.arrays(
            "refine/windows",
            rows=rows,
            cuts=cuts,
            keys=list(dict.fromkeys(cut["key"] for cut in cuts)),
            values=list(dict.fromkeys(cut["value"] for cut in cuts)),
            cells=_CELLS_PER_SIDE,
        )
        counted.update(zip(batch, _split(arrays, len(batch)), strict=True))
    return [counted[number] for number in types]


def _split(arrays: Sequence[NDArray[Any]], probe_count: int) -> list[Cells]:
    probe_ids, _, *ends, rows, sums, squares = arrays
    lows, highs = (texts.tolist() for texts in ends)
    borders = np.searchsorted(probe_ids, np.arange(probe_count + 1)).tolist()
    spans = [slice(*ends) for ends in pairwise(borders)]
    return [Cells(lows[own], highs[own], rows[own], sums[own], squares[own]) for own in spans]
