"""Which buckets could hold an end of a range of amounts that is as good as the best known one.

Whatever the objective, such a range has at least some gain over some threshold, on at least some
rows. A bucket's sum and its least and greatest amount limit what any of its rows can add to that.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from agoal_sql._arrays import Flags, Ints
from agoal_sql._stats.optimizers import Exact, suffix_maximum


class BucketAmounts(NamedTuple):
    """Amounts are Python integers."""

    depths: Ints
    sums: Exact
    lowest: Exact
    highest: Exact

    def negated(self) -> "BucketAmounts":
        return BucketAmounts(self.depths, -self.sums, -self.highest, -self.lowest)


def could_hold_end(
    buckets: BucketAmounts, threshold: Fraction, *, min_gain: Fraction | int, min_covered: int
) -> Flags:
    """Where a range with this gain and these rows could end, short of a whole bucket."""
    mirrored = BucketAmounts(*(values[::-1] for values in buckets))
    starts, stops = (_could_start(b, threshold, min_gain, min_covered) for b in (buckets, mirrored))
    # A bucket with no amount below the threshold is never the worse for being taken whole.
    has_loss: Flags = buckets.lowest * threshold.denominator < threshold.numerator
    return (starts | stops[::-1]) & has_loss


def _could_start(
    buckets: BucketAmounts, threshold: Fraction, min_gain: Fraction | int, min_covered: int
) -> Flags:
    # Each amount as its gain over the threshold, times the threshold's denominator.
    depths, scale, cost = buckets.depths.astype(object), threshold.denominator, threshold.numerator
    lowest, highest = buckets.lowest * scale - cost, buckets.highest * scale - cost
    gains = buckets.sums * scale - depths * cost
    # Some of a bucket's rows gain most if every row has its least or its greatest amount.
    if_extreme = highest * (gains - lowest * depths) // np.maximum(highest - lowest, 1)
    best_rows = np.maximum(np.where(lowest >= 0, gains, if_extreme), 0)

    after = np.cumsum(gains)
    peaks, troughs = after - gains + best_rows, after - best_rows
    rows_after = np.cumsum(buckets.depths)
    ample = np.searchsorted(rows_after, rows_after - buckets.depths + min_covered)
    reach = suffix_maximum(peaks).take(ample, mode="clip") - troughs
    result: Flags = (ample < len(depths)) & (reach >= int(min_gain * scale))
    return result
