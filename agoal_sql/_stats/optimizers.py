"""Fukuda et al.'s optimized ranges, as pure functions of bucket counts, in exact integers.

Bucket i holds `depths[i]` rows, of which `hits[i]` have the goal. Point k is (rows, hits) summed
over the buckets before k, so a range is a pair of points and its confidence is their slope. With
the sums of an amount in place of hits, which may be negative, the slope is the range's mean.

Many goals can share the buckets. Each is then one row of a matrix, and all are optimized at once.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from agoal_sql._arrays import Flags, Ints
from agoal_sql._stats.hull import steepest_tangent

# int64 where products fit, Python integers where they may not.
Exact = NDArray[Any]


class Span(NamedTuple):
    """The buckets from `first` to `last`, neither of them empty."""

    first: int
    last: int
    covered: int
    hits: int

    @property
    def confidence(self) -> Fraction:
        return Fraction(self.hits, self.covered)


class Slopes:
    """One slope per goal, for points whose coordinates are at most `extent` in size."""

    def __init__(self, rises: Sequence[int], runs: Sequence[int], extent: int) -> None:
        largest = max(extent, 1) * max(*runs, *map(abs, rises))
        self._type = np.int64 if largest < 2**61 else object
        self.rises: Exact = np.array(rises, dtype=self._type)[:, None]
        self.runs: Exact = np.array(runs, dtype=self._type)[:, None]

    @classmethod
    def of(cls, slopes: Sequence[Fraction], extent: int) -> Self:
        rises, runs = zip(*(each.as_integer_ratio() for each in slopes), strict=True)
        return cls(rises, runs, extent)

    def heights(self, x: Exact, y: Exact) -> Exact:
        """y - slope * x, times the slope's run."""
        heights: Exact = y.astype(self._type, copy=False) * self.runs
        heights -= x.astype(self._type, copy=False) * self.rises
        return heights


def prefix_minimum(values: Exact) -> Exact:
    return np.minimum.accumulate(values, axis=-1)


def suffix_maximum(values: Exact) -> Exact:
    return np.maximum.accumulate(values[..., ::-1], axis=-1)[..., ::-1]


def highest_from(values: Exact, earliest: Ints) -> Ints:
    """Per row, where its greatest value is, of those from its earliest place on."""
    is_allowed = np.arange(values.shape[1]) >= earliest[:, None]
    places: Ints = np.where(is_allowed, values, values.min(initial=0) - 1).argmax(axis=1)
    return places


class Points:
    """`hits` has a row per goal. Each optimizer gives a span per goal, or None where none fits."""

    def __init__(self, depths: Ints, hits: Exact) -> None:
        self.buckets = np.flatnonzero(depths)
        self.x = np.concatenate([[0], np.cumsum(depths[self.buckets])])
        self.y = np.zeros((len(hits), len(self.x)), dtype=np.result_type(hits, np.int64))
        np.cumsum(hits.take(self.buckets, axis=1), axis=1, out=self.y[:, 1:])
        self.extent = int(max(self.x[-1], self.y.max(), -self.y.min()))

    def best_confidence(self, min_covered: int) -> list[Span | None]:
        """The highest confidence on at least `min_covered` rows; then more rows, then the lower."""
        min_covered = max(min_covered, 1)
        if self.x[-1] < min_covered:
            return [None] * len(self.y)
        is_contender = self._contenders(min_covered)
        starts = is_contender.argmax(axis=1)
        stops = len(self.buckets) - is_contender[:, ::-1].argmax(axis=1)
        for goal in np.flatnonzero(is_contender.sum(axis=1) > 2):
            [kept] = is_contender[goal].nonzero()
            x, y = self.x[kept].tolist(), self.y[goal, kept].tolist()
            starts[goal], stops[goal] = kept[list(steepest_tangent(x, y, min_covered))]
        return self._spans(starts, stops)

    def best_support(self, min_confidences: Sequence[Fraction]) -> list[Span | None]:
        """The most rows with at least that confidence; then the higher one, then the lower."""
        if not len(self.buckets):
            return [None] * len(self.y)
        height = self._heights(min_confidences)
        lowest, highest = prefix_minimum(height), suffix_maximum(height)
        # Algorithm 4.3: a start is effective if no confident range ends just before it, that is, if
        # it lies below every earlier point. Likewise only a point above all later ones can be a
        # top. Those that no confident range starts or stops at are dropped too.
        is_start, is_top = np.zeros((2, *height.shape), dtype=bool)
        is_start[:, :-1] = height[:, :-1] <= highest[:, 1:]
        is_start[:, 1:] &= height[:, 1:] < lowest[:, :-1]
        is_top[:, 1:] = height[:, 1:] >= lowest[:, :-1]
        is_top[:, :-1] &= height[:, :-1] > highest[:, 1:]
        starts, stops = np.zeros((2, len(height)), dtype=np.int64)
        for goal in np.flatnonzero(is_start.any(axis=1)):
            starts[goal], stops[goal] = self._widest(
                self.y[goal], height[goal], is_start[goal], is_top[goal]
            )
        return self._spans(starts, stops)

    def best_gain(self, thresholds: Sequence[Fraction]) -> list[Span | None]:
        """Kadane's maximum of hits - threshold * covered; then more rows, then the lower."""
        if not len(self.buckets):
            return [None] * len(self.y)
        height = self._heights(thresholds)
        lowest = prefix_minimum(height[:, :-1])
        is_new_low = np.ones(lowest.shape, dtype=bool)
        is_new_low[:, 1:] = lowest[:, 1:] < lowest[:, :-1]
        starts = np.maximum.accumulate(is_new_low * np.arange(len(self.buckets)), axis=1)
        gains = height[:, 1:] - lowest
        is_best = gains == gains.max(axis=1, keepdims=True)
        lasts = (is_best * (self.x[1:] - self.x.take(starts))).argmax(axis=1)
        return self._spans(starts[np.arange(len(lasts)), lasts], lasts + 1)

    def _heights(self, slopes: Sequence[Fraction]) -> Exact:
        return Slopes.of(slopes, self.extent).heights(self.x, self.y)

    def _sizes(self, starts: Ints, stops: Ints) -> tuple[list[int], list[int]]:
        """The hits and the rows between two points of each goal."""
        goals = np.arange(len(self.y))
        hits, covered = self.y[goals, stops] - self.y[goals, starts], self.x[stops] - self.x[starts]
        return hits.tolist(), covered.tolist()

    def _spans(self, starts: Ints, stops: Ints) -> list[Span | None]:
        """None where a goal's two points are the same."""
        hits, covered = self._sizes(starts, stops)
        firsts, lasts = self.buckets[starts].tolist(), self.buckets[stops - 1].tolist()
        return [span if span.covered else None for span in map(Span, firsts, lasts, covered, hits)]

    def _widest(self, y: Exact, height: Exact, is_start: Flags, is_top: Flags) -> tuple[int, int]:
        # Algorithm 4.4: both lists fall from left to right, so merging them pairs each start with
        # the last top that is no lower. A stable sort of two sorted runs merges in linear time.
        [starts], [tops] = is_start.nonzero(), is_top.nonzero()
        merged = (-height[np.concatenate([tops, starts])]).argsort(kind="stable")
        stops = tops[(merged >= len(tops)).nonzero()[0] - np.arange(1, len(starts) + 1)]
        covered = self.x[stops] - self.x[starts]
        [widest] = (covered == covered.max()).nonzero()
        best = widest[(y[stops[widest]] - y[starts[widest]]).argmax()]
        return starts[best], stops[best]

    def _contenders(self, min_width: int) -> Flags:
        """The points of ranges at least as steep as a good guess: usually just its own two."""
        x, y = self.x, self.y
        starts = slice(0, np.count_nonzero(x <= x[-1] - min_width))
        nearest = np.searchsorted(x, x[starts] + min_width)
        # The guess is the range that gains most over the slope of the steepest narrow one.
        first = ((y[:, nearest] - y[:, starts]) / (x[nearest] - x[starts])).argmax(axis=1)
        height = Slopes(*self._sizes(first, nearest[first]), self.extent).heights(x, y)
        first = (suffix_maximum(height)[:, nearest] - height[:, starts]).argmax(axis=1)
        guess = self._sizes(first, highest_from(height, nearest[first]))
        height = Slopes(*guess, self.extent).heights(x, y)

        kept = np.zeros(y.shape, dtype=bool)
        kept[:, starts] = suffix_maximum(height)[:, nearest] >= height[:, starts]
        stops = slice(np.count_nonzero(x < min_width), None)
        latest = np.searchsorted(x, x[stops] - min_width, side="right") - 1
        kept[:, stops] |= height[:, stops] >= prefix_minimum(height).take(latest, axis=1)
        return kept


def optimize_confidence(depths: Ints, hits: Exact, min_covered: int) -> Span | None:
    return Points(depths, hits[None]).best_confidence(min_covered)[0]


def optimize_support(depths: Ints, hits: Exact, min_confidence: Fraction) -> Span | None:
    return Points(depths, hits[None]).best_support([min_confidence])[0]


def optimize_gain(depths: Ints, hits: Exact, threshold: Fraction) -> Span | None:
    return Points(depths, hits[None]).best_gain([threshold])[0]
