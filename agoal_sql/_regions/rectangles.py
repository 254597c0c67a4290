"""The best rectangles of a grid: the best range along y, in each band of neighbouring x buckets."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from agoal_sql._arrays import Floats, Ints
from agoal_sql._regions.grids import Cells
from agoal_sql._regions.optimum import Block, Optimum, Thresholds
from agoal_sql._stats.optimizers import Span, optimize_confidence, optimize_gain, optimize_support

# More than a gain in floats can be off, for each row.
_ROUNDING = 1e-15
# So many bands at a time stay in the processor's cache.
_BATCH = 256


def best_rectangles(cells: Cells, thresholds: Thresholds) -> list[Optimum]:
    """Exact on the grid. Ties are broken as for ranges, and then go to the narrower band."""
    bands = _Bands(cells)
    confidence_bounds, support_bounds, gain_bounds = bands.bounds(thresholds)
    surest = bands.best(
        confidence_bounds,
        lambda depths, hits: optimize_confidence(depths, hits, thresholds.min_covered),
        lambda span: (span.confidence, span.covered),
    )
    widest = bands.best(
        support_bounds,
        lambda depths, hits: optimize_support(depths, hits, thresholds.min_confidence),
        lambda span: (span.covered, span.hits),
    )
    richest = bands.best(
        gain_bounds,
        lambda depths, hits: optimize_gain(depths, hits, thresholds.cost),
        lambda span: (span.hits - thresholds.cost * span.covered, span.covered),
    )
    found = [
        ("confidence", thresholds.min_support, surest),
        ("support", thresholds.min_confidence, widest),
        ("gain", thresholds.cost, richest),
    ]
    return [Optimum(name, threshold, [block]) for name, threshold, block in found if block]


def log_rectangle_count(width: int, height: int) -> float:
    return math.log(math.comb(width + 1, 2) * math.comb(height + 1, 2))


class _Bands:
    def __init__(self, cells: Cells) -> None:
        self._firsts, self._lasts = np.triu_indices(len(cells.covered))
        self._depths, self._hits = (
            running[self._lasts + 1] - running[self._firsts] for running in map(_running, cells)
        )

    def bounds(self, thresholds: Thresholds) -> Floats:
        """By objective and band, a score that it cannot pass. Most bands need no closer look."""
        batches = [slice(i, i + _BATCH) for i in range(0, len(self._firsts), _BATCH)]
        return np.hstack([self._bounds_of(batch, thresholds) for batch in batches])

    def _bounds_of(self, bands: slice, thresholds: Thresholds) -> Floats:
        rows, hits = (_running(each[bands].T).astype(float) for each in (self._depths, self._hits))
        bounds = np.full((3, rows.shape[1]), -np.inf)
        for start in range(len(rows) - 1):
            covered, met = rows[start + 1 :] - rows[start], hits[start + 1 :] - hits[start]
            # Rounding keeps the order of fractions, so no confidence is lost by it.
            confidence = met / np.maximum(covered, 1)
            scores = (
                (confidence, covered >= thresholds.min_covered),
                (covered, confidence >= float(thresholds.min_confidence)),
                (met - (float(thresholds.cost) - _ROUNDING) * covered, covered > 0),
            )
            for bound, (score, is_allowed) in zip(bounds, scores, strict=True):
                np.maximum(bound, np.where(is_allowed, score, -np.inf).max(axis=0), out=bound)
        return bounds

    def best(
        self,
        bounds: Floats,
        optimize: Callable[[Ints, Ints], Span | None],
        rank: Callable[[Span], tuple[Fraction | int, int]],
    ) -> Block | None:
        """`rank` gives a range's exact score, and then what breaks a tie."""
        best, best_rank = None, None
        for band in np.argsort(-bounds)[: np.isfinite(bounds).sum()]:
            if best_rank and bounds[band] < float(best_rank[0]):
                break
            if (span := optimize(self._depths[band], self._hits[band])) is None:
                continue
            first, last = int(self._firsts[band]), int(self._lasts[band])
            its_rank = (*rank(span), first - last, -first)
            if best_rank is None or its_rank > best_rank:
                best, best_rank = Block(first, last, span.first, span.last), its_rank
        return best


def _running(counts: Ints) -> Ints:
    """The sums of the first 0, 1, 2, ... rows."""
    running = np.zeros((len(counts) + 1, counts.shape[1]), dtype=np.int64)
    np.cumsum(counts, axis=0, out=running[1:])
    return running
