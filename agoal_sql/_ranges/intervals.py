"""Runs of one column's buckets as text: their ends, their words and their SQL.

A run on many targets has a hundred thousand of them, so each end is worked out only once.
"""

import math
from decimal import ROUND_FLOOR, Context, Decimal
from functools import cache
from typing import NamedTuple

from agoal_sql._columns.buckets import Buckets
from agoal_sql._model.conditions import Range
from agoal_sql._model.types import Key
from agoal_sql._stats.correction import interval_choices
from agoal_sql._stats.optimizers import Span

# A float with more characters than this is rounded for reading, unless it has few digits.
_LONG_NUMBER = 9
_FEW_DIGITS = Context(prec=4)
_ROUNDINGS = [Context(prec=digits, rounding=ROUND_FLOOR) for digits in range(3, 17)]
_GAP = "\0"


class Interval(NamedTuple):
    low: str
    high: str
    readable_low: str
    readable_high: str
    words: str
    predicate: str  # In DuckDB's dialect.
    choices: float  # For the correction of its p-value.


class _End(NamedTuple):
    key: Key
    text: str
    readable: str  # Rounded outwards, short of any other row.
    sql: str


class Intervals:
    def __init__(self, buckets: Buckets, places: int) -> None:
        """An end could have fallen in any of `places` places."""
        self._buckets, self._places, self._type = buckets, places, buckets.column.type
        self._low, self._high = cache(self._low_of), cache(self._high_of)
        self._column = column = buckets.column.portable
        # A template is slow, so it is rendered once, with gaps for the ends.
        has_nan = self._type.family == "float"
        with_gaps = column.sql.interval(column.source_sql, _GAP, _GAP, True, has_nan, [])
        self._around = with_gaps.rsplit(_GAP, 2)

    def of(self, span: Span) -> Interval:
        low, high = self._low(span.first), self._high(span.last)
        readable = (low.text, high.text) if low.key == high.key else (low.readable, high.readable)
        one_sided = span.first == 0 or span.last == len(self._buckets.lows) - 1
        choices = interval_choices(self._places, one_sided=one_sided)
        return Interval(low.text, high.text, *readable, *self._words_and_sql(low, high), choices)

    def _words_and_sql(self, low: _End, high: _End) -> tuple[str, str]:
        """Those of a `Range`, which is made only for one value or with exceptions to name."""
        if low.key == high.key or self._column.off_scale:
            condition = Range(column=self._column, low=low.key, high=high.key)
            return condition.words, condition.predicate
        before, between, after = self._around
        words = f"{low.text} <= {self._column.name} <= {high.text}"
        return words, f"{before}{low.sql}{between}{high.sql}{after}"

    def _low_of(self, bucket: int) -> _End:
        key = self._type.from_sql(self._buckets.lows[bucket])
        text = readable = self._type.show(key)
        if self._is_long(text):
            below = self._type.from_sql(self._buckets.highs[bucket - 1]) if bucket else -math.inf
            readable = self._type.show(self._rounded_down(key, below))
        return _End(key, text, readable, self._column.literal(key))

    def _high_of(self, bucket: int) -> _End:
        key = self._type.from_sql(self._buckets.highs[bucket])
        text = readable = self._type.show(key)
        if self._is_long(text):
            is_last = bucket == len(self._buckets) - 1
            above = math.inf if is_last else self._type.from_sql(self._buckets.lows[bucket + 1])
            readable = self._type.show(0.0 - self._rounded_down(-key, -above))
        return _End(key, text, readable, self._column.literal(key))

    def _is_long(self, text: str) -> bool:
        return self._type.family == "float" and len(text) > _LONG_NUMBER

    def _rounded_down(self, number: float, below: float) -> float:
        """With as few digits as keep it above `below`."""
        exact = Decimal(repr(number))
        if _FEW_DIGITS.plus(exact) == exact:
            return number
        if below < 0 <= number:
            return 0.0
        for rounding in _ROUNDINGS:
            rounded: float = self._type.from_sql(str(rounding.plus(exact)))
            if below < rounded <= number:
                return rounded
        return number
