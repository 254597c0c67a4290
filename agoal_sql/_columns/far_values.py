"""Points out frequent values that lie far from a column's others, as 999 for "unknown" does."""

import json
from collections.abc import Sequence

from agoal_sql._columns.buckets import Buckets
from agoal_sql._model.types import Key
from agoal_sql._reporter import Reporter

_MAX_PER_END = 4
_MIN_OTHER_VALUES = 4
_MIN_ROWS = 5
_MIN_SHARE = 0.0025
# A negative code lies close to the rest, so it must be this much commoner than its neighbours.
_SPIKE = 3
_MAX_COLUMNS_NAMED = 4


def note_far_values(distributions: Sequence[Buckets], reporter: Reporter) -> None:
    found = [(each.column, values) for each in distributions if (values := far_values(each))]
    if not found:
        return
    places = [
        f'{", ".join(map(column.type.show, values))} in "{column.name}"'
        for column, values in found[:_MAX_COLUMNS_NAMED]
    ]
    if len(found) > _MAX_COLUMNS_NAMED:
        places.append(f"and more in {len(found) - _MAX_COLUMNS_NAMED:,} other columns")
    column, values = found[0]
    texts = map(column.type.show, values)
    example = ", ".join(texts if column.type.is_number else map(json.dumps, texts))
    reporter.note(
        f"Frequent values lie apart from the rest: {'; '.join(places)}. If they are codes, keep "
        f"them out of intervals with special = [{example}] in a --description."
    )


def far_values(buckets: Buckets) -> list[Key]:
    rest = range(len(buckets))
    # The far values of one end can hide those of the other, so the first end is tried again.
    for from_top in (True, False, True):
        inwards = rest[::-1] if from_top else rest
        count = _far_at_start(buckets, inwards)
        rest = rest[: len(rest) - count] if from_top else rest[count:]
    return [buckets.low(bucket) for bucket in (*range(rest.start), *range(rest.stop, len(buckets)))]


def _far_at_start(buckets: Buckets, inwards: range) -> int:
    """How many of the first buckets hold far values."""
    type_, frequent = buckets.column.type, max(_MIN_ROWS, _MIN_SHARE * buckets.depths.sum())
    far = 0
    for count in range(1, min(_MAX_PER_END, len(inwards) - _MIN_OTHER_VALUES) + 1):
        last, rest = inwards[count - 1], inwards[count:]
        if not buckets.is_finest[last] or not type_.is_finite(buckets.low(last)):
            break
        depths = buckets.depths[list(inwards[:count])]
        if depths.max() < frequent:
            continue
        ends = sorted((rest[0], rest[-1]))
        value, low, high = map(
            float, (buckets.low(last), buckets.low(ends[0]), buckets.high(ends[1]))
        )
        nearest = list(rest[:_MIN_OTHER_VALUES])
        _, *middle, _ = sorted(buckets.depths[nearest] / buckets.cells[nearest])
        usual_depth = sum(middle) / len(middle)
        is_spike = type_.is_number and value < 0 <= low and depths.max() >= _SPIKE * usual_depth
        if is_spike or max(low - value, value - high) > high - low:
            far = count
    return far
