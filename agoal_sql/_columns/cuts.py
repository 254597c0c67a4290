"""Cut points: short to read, and placed so that equal values stay together."""

import math
from collections.abc import Sequence
from decimal import ROUND_FLOOR, Decimal

import numpy as np

from agoal_sql._arrays import Ints
from agoal_sql._columns.buckets import Buckets
from agoal_sql._engine.base import Engine
from agoal_sql._model.column import Column
from agoal_sql._model.types import EXACT, INFINITE_TICKS, ColumnType, Key

_ROUND_SECONDS = (86_400, 3_600, 60, 1)
_READABLE_DIGITS = 4
_COLUMNS_PER_QUERY = 200


def cut_before(buckets: Buckets, bucket: int) -> Key:
    """A cut that parts a bucket from the one before it."""
    return _shortest_between(buckets.column.type, buckets.high(bucket - 1), buckets.low(bucket))


def quantile_cuts(buckets: Buckets, depths: Ints, bins: int) -> list[Key]:
    """Cuts at the bucket borders nearest to equal shares. Heavy ties can leave fewer bins."""
    if len(buckets) <= bins:
        return [cut_before(buckets, bucket) for bucket in range(1, len(buckets))]
    running = np.cumsum(depths)
    cuts, start, done = [], 0, 0
    for left in range(bins, 1, -1):
        if start >= len(buckets) - 1:
            break
        # What is left is shared out anew, so that 90% zeros still leave two bins above zero.
        wanted = done + (running[-1] - done) / left
        last = start + int(np.abs(running[start:-1] - wanted).argmin())
        start, done = last + 1, running[last]
        cuts.append(cut_before(buckets, start))
    return cuts


def width_cuts(engine: Engine, rows: str, bins: dict[Column, int]) -> dict[Column, list[Key]]:
    """Cuts at equal steps between each column's least and greatest finite value."""
    columns = list(bins)
    cuts = {}
    for start in range(0, len(columns), _COLUMNS_PER_QUERY):
        batch = columns[start : start + _COLUMNS_PER_QUERY]
        [ends] = engine.rows(
            "profile/extremes",
            rows=rows,
            columns=[(c.with_special_as_missing().cleaned_sql, *_infinities(c)) for c in batch],
        )
        for column, low, high in zip(batch, ends[::2], ends[1::2], strict=True):
            texts = [] if low is None or high is None else [low, high]
            keys = [column.type.from_sql(text) for text in texts]
            cuts[column] = _equal_steps(column.type, keys, bins[column])
    return cuts


def _infinities(column: Column) -> tuple[str, str]:
    if column.type.family == "moment":
        return str(-INFINITE_TICKS), str(INFINITE_TICKS)
    return column.sql.cast("-inf", "DOUBLE"), column.sql.cast("inf", "DOUBLE")


def _equal_steps(type_: ColumnType, ends: Sequence[Key], bins: int) -> list[Key]:
    if not ends or not all(map(type_.is_finite, ends)) or ends[0] >= ends[1]:
        return []
    low, high = (Decimal(str(end)) for end in ends)
    step = EXACT.divide(EXACT.subtract(high, low), bins)
    exact = [EXACT.add(low, EXACT.multiply(step, index)) for index in range(1, bins)]
    unit = Decimal(1).scaleb(step.adjusted() - _READABLE_DIGITS)
    rounded = [cut.quantize(unit, context=EXACT) for cut in exact]
    if type_.family in ("integer", "moment"):
        return sorted({math.ceil(cut) for cut in rounded})
    return sorted({type_.parse(str(cut)) for cut in rounded})


def _shortest_between(type_: ColumnType, below: Key, at: Key) -> Key:
    """A value in (below, at]: `at` itself, which occurs in the data, unless that is long."""
    if type_.family == "moment":
        steps = [seconds * type_.ticks_per_second for seconds in _ROUND_SECONDS]
        rounded = (at // step * step for step in steps if step and type_.is_finite(at))
        return next((cut for cut in rounded if cut > below), at)
    if not type_.is_finite(at):
        return at
    exact = Decimal(type_.show(at)).normalize(EXACT)
    digits = len(exact.as_tuple().digits)
    if digits <= _READABLE_DIGITS:
        return at
    if below < 0 <= at:
        return type_.parse("0")
    for kept in range(_READABLE_DIGITS - 1, digits):
        unit = Decimal(1).scaleb(exact.adjusted() - kept + 1)
        cut = type_.parse(str(exact.quantize(unit, ROUND_FLOOR, EXACT)))
        if below < cut <= at:
            return cut
    return at
