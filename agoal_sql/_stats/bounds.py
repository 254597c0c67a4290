"""What a range could reach if its ends could fall anywhere inside the buckets.

At best, a range takes all the hits of its two end buckets and none of their other rows. That
proves a limit, and shows which buckets could still hold an end of the true optimum.
"""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from agoal_sql._arrays import Flags, Ints
from agoal_sql._stats.optimizers import Span, heights, suffix_maximum


class _Corners:
    """For each bucket, the most favourable points at which a range could start and stop in it."""

    def __init__(self, depths: Ints, hits: Ints, avoidable: Ints) -> None:
        self.rows_after = np.cumsum(depths)
        self.rows_before = self.rows_after - depths
        self.stop_x, self.stop_y = self.rows_after - avoidable, np.cumsum(hits)
        self.start_x, self.start_y = self.rows_before + avoidable, self.stop_y - hits
        self.avoidable = avoidable

    def heights(self, slope: Fraction) -> tuple[Ints, Ints]:
        # One call, ending with the largest counts, so that both halves get the same integer type.
        x = np.concatenate([self.start_x, self.stop_x, self.rows_after[-1:]])
        y = np.concatenate([self.start_y, self.stop_y, self.stop_y[-1:]])
        both = heights(x, y, slope)
        return both[: len(self.start_x)], both[len(self.start_x) : -1]


# Gives the limit, and the buckets in which a range as good as the best known one could start.
_Reach = Callable[[_Corners], tuple[Fraction, Flags]]


class Bound:
    """`limit` is the most that the objective could reach over all values of the column."""

    def __init__(self, depths: Ints, hits: Ints, coarse: Flags, reach: _Reach) -> None:
        # A bucket of hits alone is always taken whole, so it needs no closer look.
        self._counts = (depths, hits, np.where(coarse, depths - hits, 0))
        self._reach = reach
        self._filled = np.flatnonzero(depths)
        self.limit, self._open_starts = self._open_among(self._filled)

    def is_reached(self) -> bool:
        """Whether the best range over buckets is proven to be the best over values, ties too."""
        return not self._open_starts.any() and not self.open_buckets().any()

    def open_buckets(self) -> Flags:
        """The coarse buckets in which an end of the true optimum could lie."""
        return self._open_starts | self._open_among(self._filled[::-1])[1]

    def _open_among(self, buckets: Ints) -> tuple[Fraction, Flags]:
        depths, hits, avoidable = (counts[buckets] for counts in self._counts)
        limit, starts = self._reach(_Corners(depths, hits, avoidable))
        is_open = np.zeros(len(self._counts[0]), dtype=bool)
        is_open[buckets] = starts & (avoidable > 0)
        return limit, is_open


def bound_confidence(
    depths: Ints, hits: Ints, coarse: Flags, min_covered: int, best: Span
) -> Bound:
    least = max(min_covered, 1)

    def reach(at: _Corners) -> tuple[Fraction, Flags]:
        count = len(at.start_x)
        ample = np.searchsorted(at.stop_x, at.start_x + least)
        # A shorter range must be padded with misses up to the minimum support.
        short = np.maximum(ample - 1, 0)
        can_pad = (ample > np.arange(count)) & (at.rows_after[short] - at.rows_before >= least)
        padded_hits = np.where(can_pad, at.stop_y[short] - at.start_y, -1)
        starts = padded_hits >= -(-best.hits * least // best.covered)
        wide = np.flatnonzero(ample < count)
        limit = best.confidence
        while len(wide):  # Dinkelbach's iteration: each round finds a steeper pair, or ends.
            start_heights, stop_heights = at.heights(limit)
            lead = suffix_maximum(stop_heights)[ample[wide]] - start_heights[wide]
            starts[wide] |= lead >= 0
            if lead.max() <= 0:
                break
            first = wide[lead.argmax()]
            last = ample[first] + stop_heights[ample[first] :].argmax()
            rise = at.stop_y[last] - at.start_y[first]
            limit = Fraction(int(rise), int(at.stop_x[last] - at.start_x[first]))
        return min(max(limit, Fraction(int(padded_hits.max()), least)), Fraction(1)), starts

    return Bound(depths, hits, coarse, reach)


def bound_support(
    depths: Ints, hits: Ints, coarse: Flags, min_confidence: Fraction, best: Span | None
) -> Bound:
    def reach(at: _Corners) -> tuple[Fraction, Flags]:
        start_heights, stop_heights = at.heights(min_confidence)
        last = np.searchsorted(-suffix_maximum(stop_heights), -start_heights, side="right") - 1
        covered = np.where(last >= np.arange(len(last)), at.rows_after[last] - at.rows_before, 0)
        if min_confidence:
            hits_within = np.maximum(at.stop_y[last] - at.start_y, 0)
            fits = int(at.stop_y[-1]) * min_confidence.denominator < 2**62
            exact = hits_within if fits else hits_within.astype(object)
            carried = exact * min_confidence.denominator // min_confidence.numerator
            covered = np.minimum(covered, carried)
        return Fraction(int(covered.max())), covered >= (best.covered if best else 1)

    return Bound(depths, hits, coarse, reach)


def bound_gain(depths: Ints, hits: Ints, coarse: Flags, threshold: Fraction, best: Span) -> Bound:
    achieved = best.hits * threshold.denominator - best.covered * threshold.numerator

    def reach(at: _Corners) -> tuple[Fraction, Flags]:
        start_heights, stop_heights = at.heights(threshold)
        # Within one bucket, its misses can be avoided only once.
        spared = at.avoidable.astype(stop_heights.dtype) * threshold.numerator
        gains = stop_heights - start_heights - spared
        gains[:-1] = np.maximum(gains[:-1], suffix_maximum(stop_heights)[1:] - start_heights[:-1])
        return Fraction(int(gains.max()), threshold.denominator), gains >= achieved

    return Bound(depths, hits, coarse, reach)
