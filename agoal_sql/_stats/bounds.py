"""What a range could reach if its ends could fall anywhere inside the buckets.

At best, a range takes all the hits of its two end buckets and none of their other rows. That
proves a limit, and shows which buckets could still hold an end of the true optimum. As in the
optimizers, each goal is one row of a matrix.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Literal

import numpy as np

from agoal_sql._arrays import Flags, Floats, Ints
from agoal_sql._stats.optimizers import Exact, Slopes, Span, highest_from, suffix_maximum
from agoal_sql._value_type import value_type


class Corners:
    """For each bucket, the most favourable points at which a range could start and stop in it."""

    def __init__(self, depths: Ints, hits: Ints, coarse: Flags) -> None:
        self._counts = (depths, hits, coarse)
        self._filled = np.flatnonzero(depths)
        depths, hits = depths[self._filled], hits.take(self._filled, axis=1)
        # A bucket of hits alone is always taken whole, so it needs no closer look.
        self.avoidable = (depths - hits) * coarse[self._filled]
        self.rows_after = np.cumsum(depths)
        self.rows_before = self.rows_after - depths
        self.stop_x, self.stop_y = self.rows_after - self.avoidable, np.cumsum(hits, axis=1)
        self.start_x, self.start_y = self.rows_before + self.avoidable, self.stop_y - hits
        self.extent = int(self.rows_after[-1])

    @cached_property
    def mirrored(self) -> "Corners":
        """From high to low, where a range's stop becomes its start."""
        depths, hits, coarse = self._counts
        return Corners(depths[::-1], hits[:, ::-1], coarse[::-1])

    def heights(self, slopes: Slopes, goals: Ints | slice = slice(None)) -> tuple[Exact, Exact]:
        """Of the starts, and of the stops."""
        starts = slopes.heights(self.start_x[goals], self.start_y[goals])
        return starts, slopes.heights(self.stop_x[goals], self.stop_y[goals])

    def open_among(self, chosen: Flags) -> Flags:
        """By goal and bucket, empty ones included: those chosen that have rows to avoid."""
        is_open = np.zeros(self._counts[1].shape, dtype=bool)
        is_open[:, self._filled] = chosen & (self.avoidable > 0)
        return is_open


@value_type
class Bound(ABC):
    corners: Corners

    @abstractmethod
    def limits(self) -> Floats:
        """Per goal, the most that the objective could reach over all values of the column."""

    @abstractmethod
    def _could_start(self, at: Corners) -> Flags:
        """The buckets in which a range as good as the best known one could start."""

    @cached_property
    def open_buckets(self) -> Flags:
        """By goal, the coarse buckets in which an end of the true optimum could lie."""
        starts, stops = (
            at.open_among(self._could_start(at)) for at in (self.corners, self.corners.mirrored)
        )
        return starts | stops[:, ::-1]


@value_type
class ConfidenceBound(Bound):
    min_covered: int  # At least 1.
    best: Sequence[Span]

    def limits(self) -> Floats:
        at = self.corners
        ample, is_wide, padded_hits = self._narrowest(at)
        hits, covered = _sizes(self.best)
        # Dinkelbach's iteration: each round finds a steeper pair for a goal, or is its last.
        # The narrowest pairs come first, as one of them is nearly always the steepest.
        rises, widths = _pick(at.stop_y, ample) - at.start_y, _pick(at.stop_x, ample) - at.start_x
        steepness = np.divide(rises, widths, out=np.full(rises.shape, -1.0), where=is_wide)
        goals = np.flatnonzero(steepness.max(axis=1) > hits / covered)
        first = steepness.argmax(axis=1)[goals]
        hits[goals], covered[goals] = rises[goals, first], widths[goals, first]
        goals = np.arange(len(hits))
        while len(goals):
            slopes = Slopes(hits[goals].tolist(), covered[goals].tolist(), at.extent)
            starts, stops = at.heights(slopes, goals)
            lead = (_pick(suffix_maximum(stops), ample[goals]) - starts) * is_wide[goals]
            improved = np.flatnonzero(lead.max(axis=1) > 0)
            goals, first = goals[improved], lead[improved].argmax(axis=1)
            last = highest_from(stops[improved], ample[goals, first])
            hits[goals] = at.stop_y[goals, last] - at.start_y[goals, first]
            covered[goals] = at.stop_x[goals, last] - at.start_x[goals, first]
        limits: Floats = np.maximum(hits / covered, padded_hits.max(axis=1) / self.min_covered)
        return np.minimum(limits, 1.0)

    def _could_start(self, at: Corners) -> Flags:
        ample, is_wide, padded_hits = self._narrowest(at)
        needed = [-(-span.hits * self.min_covered // span.covered) for span in self.best]
        hits, covered = _sizes(self.best).tolist()
        starts, stops = at.heights(Slopes(hits, covered, at.extent))
        is_as_steep: Flags = is_wide & (_pick(suffix_maximum(stops), ample) >= starts)
        return is_as_steep | (padded_hits >= np.array(needed)[:, None])

    def _narrowest(self, at: Corners) -> tuple[Ints, Flags, Ints]:
        """For each start: the first stop with enough rows, and whether there is one.

        A range that stops one bucket earlier must be padded with misses. Third come its hits, or
        -1 where even whole buckets leave it too few rows.
        """
        ample = _search(at.stop_x, at.start_x + self.min_covered, "left")
        can_pad = ample > np.searchsorted(at.rows_after, at.rows_before + self.min_covered)
        padded_hits = np.where(can_pad, _pick(at.stop_y, ample - 1) - at.start_y, -1)
        count = len(at.rows_after)
        return np.minimum(ample, count - 1), ample < count, padded_hits


@value_type
class SupportBound(Bound):
    min_confidences: Sequence[Fraction]
    best: Sequence[Span | None]

    def limits(self) -> Floats:
        return np.array(self._most_rows(self.corners).max(axis=1), dtype=np.float64)

    def _could_start(self, at: Corners) -> Flags:
        return self._most_rows(at) >= np.array([[s.covered if s else 1] for s in self.best])

    def _most_rows(self, at: Corners) -> Exact:
        slopes = Slopes.of(self.min_confidences, at.extent)
        starts, stops = at.heights(slopes)
        last = _search(-suffix_maximum(stops), -starts, "right") - 1
        covered = (at.rows_after[last] - at.rows_before) * (last >= np.arange(last.shape[1]))
        hits = np.maximum(_pick(at.stop_y, last) - at.start_y, 0)
        # So many hits carry only so many rows. At a threshold of 0 they carry all.
        carried = hits * slopes.runs // np.maximum(slopes.rises, 1)
        return np.where(slopes.rises > 0, np.minimum(covered, carried), covered)


@value_type
class GainBound(Bound):
    thresholds: Sequence[Fraction]
    best: Sequence[Span]

    def limits(self) -> Floats:
        gains = zip(self._gains(self.corners).max(axis=1).tolist(), self.thresholds, strict=True)
        return np.array([gain / threshold.denominator for gain, threshold in gains])

    def _could_start(self, at: Corners) -> Flags:
        hits, covered = _sizes(self.best)[:, :, None]
        return self._gains(at) >= Slopes.of(self.thresholds, at.extent).heights(covered, hits)

    def _gains(self, at: Corners) -> Exact:
        slopes = Slopes.of(self.thresholds, at.extent)
        starts, stops = at.heights(slopes)
        # Within one bucket, its misses can be avoided only once.
        tops: Exact = stops - at.avoidable * slopes.rises
        np.maximum(tops[:, :-1], suffix_maximum(stops)[:, 1:], out=tops[:, :-1])
        tops -= starts
        return tops


def _sizes(spans: Sequence[Span]) -> Ints:
    """A row of their hits, and one of their covered rows."""
    return np.array([[span.hits for span in spans], [span.covered for span in spans]])


def _search(rising: Exact, keys: Exact, side: Literal["left", "right"]) -> Ints:
    """`np.searchsorted`, row by row."""
    return np.array([row.searchsorted(each, side) for row, each in zip(rising, keys, strict=True)])


def _pick(values: Exact, places: Ints) -> Exact:
    """As `np.take_along_axis` on rows, in a third of the time. A place of -1 gives any value."""
    picked: Exact = values.take(places + values.shape[1] * np.arange(len(values))[:, None])
    return picked
