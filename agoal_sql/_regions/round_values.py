"""The roundest value between two others, in a column's own type."""

from collections.abc import Iterator
from decimal import ROUND_FLOOR, Decimal

import numpy as np

from agoal_sql._model.types import EXACT, ColumnType, Key

_CALENDAR_UNITS = ("Y", "M")
_ROUND_SECONDS = (86_400, 3_600, 900, 60, 1)


def roundest_between(type_: ColumnType, below: Key, at: Key) -> Key:
    """A value above `below`, and no greater than `at`."""
    if not (type_.is_finite(below) and type_.is_finite(at)):
        return at
    nearest = _round_moments if type_.family == "moment" else _round_numbers
    return next((value for value in nearest(type_, below, at) if below < value <= at), at)


def _round_numbers(type_: ColumnType, below: Key, at: Key) -> Iterator[Key]:
    """The multiples of 100, 50, 10, 5, ... on each side of the middle, the nearer one first."""
    low, high = Decimal(type_.show(below)), Decimal(type_.show(at))
    middle = EXACT.divide(EXACT.add(low, high), 2)
    finest = int(high.normalize(EXACT).as_tuple().exponent)
    for exponent in range(max(low.adjusted(), high.adjusted()) + 1, finest - 1, -1):
        for digit in (5, 1):
            unit = Decimal(digit).scaleb(exponent)
            steps = EXACT.divide(middle, unit).to_integral_value(ROUND_FLOOR)
            sides = [EXACT.multiply(unit, EXACT.add(steps, side)) for side in (0, 1)]
            for value in sorted(sides, key=lambda side: abs(side - middle)):
                if low < value <= high:
                    yield type_.parse(str(value))


def _round_moments(type_: ColumnType, below: int, at: int) -> Iterator[int]:
    """The starts of the year, the month, the day, ... on each side of the middle."""
    middle = (below + at) // 2
    ticks_per_day = 86_400 * type_.ticks_per_second or 1
    for unit in () if type_.is_time_of_day else _CALENDAR_UNITS:
        start = np.array(middle // ticks_per_day).astype("M8[D]").astype(f"M8[{unit}]")
        for moment in (start, start + np.array(1).astype(f"m8[{unit}]")):
            yield int(moment.astype("M8[D]").astype(np.int64)) * ticks_per_day
    for seconds in _ROUND_SECONDS:
        step = seconds * type_.ticks_per_second or 1
        yield from (middle // step * step, (middle // step + 1) * step)
