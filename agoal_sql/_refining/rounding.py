"""The roundest value between two others."""

from collections.abc import Iterator
from decimal import ROUND_FLOOR, Decimal

import numpy as np

from agoal_sql._model.types import EXACT, ColumnType, Key

_CALENDAR_UNITS = ("Y", "M", "D", "h", "15m", "m", "s", "ms", "us")


def roundest_between(type_: ColumnType, below: Key, at: Key) -> Key:
    """A value above `below` and no greater than `at`, so that as a cut it parts the two."""
    if not (type_.is_finite(below) and type_.is_finite(at)):
        return at
    candidates = _moments(type_, at) if type_.family == "moment" else _numbers(type_, below, at)
    return next((cut for cut in candidates if below < cut <= at), at)


def is_as_round(type_: ColumnType, first: Key, second: Key) -> bool:
    """Whether the first number has no more significant digits than the second."""
    if not type_.is_number or not (type_.is_finite(first) and type_.is_finite(second)):
        return False
    digits = [
        Decimal(type_.show(key)).normalize(EXACT).as_tuple().digits for key in (first, second)
    ]
    return len(digits[0]) <= len(digits[1])


def _numbers(type_: ColumnType, below: Key, at: Key) -> Iterator[Key]:
    """Zero, then multiples of ever smaller steps (100, 50, 10, 5, ...) near the middle."""
    low, high = Decimal(type_.show(below)), Decimal(type_.show(at))
    if low < 0 <= high:
        yield type_.parse("0")
    middle = EXACT.divide(EXACT.add(low, high), 2)
    finest = int(high.normalize(EXACT).as_tuple().exponent)
    for power in range(EXACT.subtract(high, low).adjusted() + 1, min(finest, 0) - 1, -1):
        for step in (Decimal(5).scaleb(power), Decimal(1).scaleb(power)):
            floor = EXACT.divide(middle, step).to_integral_value(ROUND_FLOOR)
            nearby = [EXACT.multiply(each, step) for each in (floor, EXACT.add(floor, 1))]
            for cut in sorted(nearby, key=lambda each: abs(each - middle)):
                if low < cut <= high:
                    yield type_.parse(format(cut, "f"))


def _moments(type_: ColumnType, at: Key) -> Iterator[Key]:
    """The start of its year, of its month, of its day, and so on."""
    ticks = {0: "D", 10**6: "us", 10**9: "ns"}[type_.ticks_per_second]
    moment = np.array(at).astype(f"datetime64[{ticks}]")
    for unit in _CALENDAR_UNITS[: 3 if ticks == "D" else None]:
        yield int(moment.astype(f"datetime64[{unit}]").astype(moment.dtype).astype(np.int64))
