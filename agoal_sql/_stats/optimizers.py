"""Fukuda et al.'s optimized ranges, as pure functions of bucket counts, in exact integers.

Bucket i holds `depths[i]` rows, of which `hits[i]` have the goal. Point k is (rows, hits) summed
over the buckets before k, so a range is a pair of points and its confidence is their slope.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from agoal_sql._arrays import Ints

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


class Points:
    def __init__(self, depths: Ints, hits: Ints) -> None:
        self.buckets = np.flatnonzero(depths)
        self.x = np.concatenate([[0], np.cumsum(depths[self.buckets])])
        self.y = np.concatenate([[0], np.cumsum(hits[self.buckets])])

    def span(self, start: int, stop: int) -> Span:
        covered, hits = self.x[stop] - self.x[start], self.y[stop] - self.y[start]
        return Span(int(self.buckets[start]), int(self.buckets[stop - 1]), int(covered), int(hits))


def heights(x: Ints, y: Ints, slope: Fraction) -> Exact:
    """y - slope * x, times the slope's denominator. `x` ends with its greatest value."""
    largest = max(int(x[-1]), int(y[-1]), 1) * max(slope.denominator, slope.numerator)
    exact = np.int64 if largest < 2**61 else object
    result: Exact = y.astype(exact) * slope.denominator - x.astype(exact) * slope.numerator
    return result


def suffix_maximum(values: Exact) -> Exact:
    return np.maximum.accumulate(values[::-1])[::-1]


def optimize_confidence(depths: Ints, hits: Ints, min_covered: int) -> Span | None:
    """The highest confidence on at least `min_covered` rows; then more rows, then the lower."""
    points, min_covered = Points(depths, hits), max(min_covered, 1)
    if points.x[-1] < min_covered:
        return None
    kept = _contenders(points.x, points.y, min_covered)
    start, stop = steepest_tangent(points.x[kept].tolist(), points.y[kept].tolist(), min_covered)
    return points.span(kept[start], kept[stop])


def optimize_support(depths: Ints, hits: Ints, min_confidence: Fraction) -> Span | None:
    """The most rows with at least `min_confidence`; then the higher confidence, then the lower."""
    points = Points(depths, hits)
    height = heights(points.x, points.y, min_confidence)
    # Algorithm 4.3: a start is effective if no confident range ends just before it, that is, if
    # it lies below every earlier point. Likewise only a point above all later ones can be a top.
    effective = np.flatnonzero(np.append(True, height[1:] < np.minimum.accumulate(height)[:-1]))
    tops = np.flatnonzero(np.append(height[:-1] > suffix_maximum(height)[1:], True))
    # Algorithm 4.4: both lists fall from left to right, so merging them pairs each start with the
    # last top that is no lower. A stable sort of two sorted runs is that merge, in linear time.
    merged = np.argsort(-height[np.concatenate([tops, effective])], kind="stable")
    stops = tops[np.flatnonzero(merged >= len(tops)) - np.arange(len(effective)) - 1]
    covered, met = points.x[stops] - points.x[effective], points.y[stops] - points.y[effective]
    best = int(np.where(covered == covered.max(), met, -1).argmax())
    return points.span(effective[best], stops[best]) if covered[best] else None


def optimize_gain(depths: Ints, hits: Ints, threshold: Fraction) -> Span | None:
    """Kadane's maximum of hits - threshold * covered; then more rows, then the lower."""
    points = Points(depths, hits)
    if not len(points.buckets):
        return None
    height = heights(points.x, points.y, threshold)
    lowest = np.minimum.accumulate(height[:-1])
    is_new_low = np.append(True, lowest[1:] < lowest[:-1])
    starts = np.maximum.accumulate(np.where(is_new_low, np.arange(len(lowest)), 0))
    gains = height[1:] - lowest
    covered = points.x[1:] - points.x[starts]
    last = int(np.where(gains == gains.max(), covered, -1).argmax())
    return points.span(starts[last], last + 1)


def steepest_tangent(x: list[int], y: list[int], min_width: int) -> tuple[int, int]:
    """Algorithms 4.1 and 4.2: the steepest pair of points at least `min_width` apart."""

    def turn(origin: int, first: int, second: int) -> int:
        """Positive where the line from `origin` is steeper to `second` than to `first`."""
        rise = (y[second] - y[origin]) * (x[first] - x[origin])
        return rise - (y[first] - y[origin]) * (x[second] - x[origin])

    # The stack holds the upper hull of the points from `edge` on, leftmost on top. `hidden` keeps
    # what each point covered up, to be restored when the edge passes it.
    hull: list[int] = []
    hidden: list[int] = []
    hidden_before = [0] * len(x)
    for point in reversed(range(len(x))):
        hidden_before[point] = len(hidden)
        while len(hull) > 1 and turn(point, hull[-1], hull[-2]) >= 0:
            hidden.append(hull.pop())
        hull.append(point)

    edge, depth = 0, 0
    line: tuple[int, int] | None = None
    best, best_rise, best_width = (0, 0), -1, 1
    for start in range(len(x)):
        if x[-1] - x[start] < min_width:
            break
        while x[edge] - x[start] < min_width:
            hull.pop()
            while len(hidden) > hidden_before[edge]:
                hull.append(hidden.pop())
            edge += 1
        # The paper also skips a point on the line, which can lose a tie that has more rows.
        if line and turn(*line, start) > 0:
            continue
        if line and line[1] >= edge:
            while depth + 1 < len(hull) and turn(start, hull[depth], hull[depth + 1]) > 0:
                depth += 1
        else:
            depth = len(hull) - 1
            while depth and turn(start, hull[depth], hull[depth - 1]) >= 0:
                depth -= 1
        line = (start, hull[depth])
        rise, width = y[line[1]] - y[start], x[line[1]] - x[start]
        if (rise * best_width, width) > (best_rise * width, best_width):
            best, best_rise, best_width = line, rise, width
    return best


def _contenders(x: Ints, y: Ints, min_width: int) -> Ints:
    """The points of ranges at least as steep as the best narrowest one: usually a handful."""
    starts = np.flatnonzero(x <= x[-1] - min_width)
    nearest = np.searchsorted(x, x[starts] + min_width)
    rises, widths = y[nearest] - y[starts], x[nearest] - x[starts]
    steepest = (rises / widths).argmax()
    height = heights(x, y, Fraction(int(rises[steepest]), int(widths[steepest])))
    kept = np.zeros(len(x), dtype=bool)
    kept[starts] = suffix_maximum(height)[nearest] >= height[starts]
    stops = np.flatnonzero(x >= min_width)
    latest = np.searchsorted(x, x[stops] - min_width, side="right") - 1
    kept[stops] |= height[stops] >= np.minimum.accumulate(height)[latest]
    return np.flatnonzero(kept)
