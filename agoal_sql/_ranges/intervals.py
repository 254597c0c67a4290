"""Runs of one column's buckets as text: their ends, their words and their SQL.

A run on many targets has a hundred thousand of them, so each end is worked out only once.
"""

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import NamedTuple

from agoal_sql._columns.buckets import Buckets
from agoal_sql._model.conditions import Range
from agoal_sql._model.types import Key
from agoal_sql._stats.correction import interval_choices
from agoal_sql._stats.optimizers import Span

# A float with more characters than this is rounded for reading, unless it has few digits.
_LONG_NUMBER = 9
_FEW_DIGITS = Context(prec=4)
_ROUNDINGS = {
    side: [Context(prec=digits, rounding=rounding) for digits in range(3, 17)]
    for side, rounding in ((1, ROUND_FLOOR), (-1, ROUND_CEILING))
}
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
        self._column = column = buckets.column.portable
        # A template is slow, so it is rendered once, with gaps for the ends.
        has_nan = self._type.family == "float"
        with_gaps = column.sql.interval(column.source_sql, _GAP, _GAP, True, has_nan, [])
        self._around = with_gaps.rsplit(_GAP, 2)

    def of(self, spans: Sequence[Span]) -> list[Interval]:
        lows = {bucket: self._low_of(bucket) for bucket in {span.first for span in spans}}
        highs = {bucket: self._high_of(bucket) for bucket in {span.last for span in spans}}
        return [self._between(lows[span.first], highs[span.last], span) for span in spans]

    def _between(self, low: _End, high: _End, span: Span) -> Interval:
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
        below = self._buckets.highs[bucket - 1] if bucket else "-inf"
        return self._end(self._buckets.lows[bucket], below)

    def _high_of(self, bucket: int) -> _End:
        above = self._buckets.lows[bucket + 1] if bucket + 1 < len(self._buckets) else "inf"
        return self._end(self._buckets.highs[bucket], above)

    def _end(self, fetched: str, outside: str) -> _End:
        """`outside` is the nearest value that the range leaves out."""
        key = self._type.from_sql(fetched)
        text = readable = self._type.show(key)
        if self._type.family == "float" and len(text) > _LONG_NUMBER:
            readable = self._type.show(self._rounded(key, text, self._type.from_sql(outside)))
        return _End(key, text, readable, self._type.literal(key, self._column.dialect))

    def _rounded(self, number: float, text: str, outside: float) -> float:
        """Towards `outside`, with as few digits as keep it short of that."""
        exact, side = Decimal(text), 1 if outside < number else -1
        if _FEW_DIGITS.plus(exact) == exact:
            return number
        if side * outside < 0 <= side * number:
            return 0.0
        for rounding in _ROUNDINGS[side]:
            rounded = self._nearest(rounding.plus(exact))
            if side * outside < side * rounded <= side * number:
                return rounded
        return number

    def _nearest(self, exact: Decimal) -> float:
        return float(exact if self._type.name == "DOUBLE" else self._type.from_sql(str(exact)))
