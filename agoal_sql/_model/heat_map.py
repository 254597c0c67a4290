"""A goal's counts on the grid of a pair of columns, as the terminal and the report draw them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from agoal_sql._arrays import Flags, Floats, Ints
from agoal_sql._model.region import STRIP_ENDS
from agoal_sql._value_type import value_type

# The rate in a cell with fewer rows than this says little.
THIN_ROWS = 10


@value_type
class HeatMap:
    x_name: str
    y_name: str
    x_cuts: list[str]  # Where each bucket but the first starts.
    y_cuts: list[str]
    covered: Ints  # By bucket of x, then of y.
    hits: Ints
    regions: dict[str, dict[str, Any]]  # The pair's rows of agoal_regions, by objective.

    @classmethod
    def of(cls, grid: Mapping[str, Any], regions: Sequence[dict[str, Any]]) -> "HeatMap":
        """From a row of the run's `grids`, and regions of the same goal."""
        x, y, x_cuts, y_cuts = (grid[k] for k in ("x_attribute", "y_attribute", "x_cuts", "y_cuts"))
        shape = (len(x_cuts) + 1, len(y_cuts) + 1)
        covered, hits = (np.reshape(grid[name], shape) for name in ("covered", "hits"))
        own = {r["objective"]: r for r in regions if (r["x_attribute"], r["y_attribute"]) == (x, y)}
        return cls(x, y, x_cuts, y_cuts, covered, hits, own)

    @property
    def rates(self) -> Floats:
        rates: Floats = self.hits / np.maximum(self.covered, 1)
        return rates

    @property
    def is_thin(self) -> Flags:
        return (self.covered > 0) & (self.covered < THIN_ROWS)

    @property
    def highest_rate(self) -> float:
        """Where a scale of shades should end. A thin cell's lucky rate does not stretch it."""
        steady = self.rates[~self.is_thin].max(initial=0)
        return float(steady or self.rates.max())

    @property
    def marked(self) -> dict[str, Any] | None:
        """The region to draw: that of the best gain, if it is there."""
        return self.regions.get("gain") or next(iter(self.regions.values()), None)

    def cells_of(self, region: Mapping[str, Any] | None) -> Flags:
        inside = np.zeros(self.covered.shape, dtype=bool)
        ends = zip(*(region[name] for name in STRIP_ENDS), strict=True) if region else ()
        for x_low, x_high, y_low, y_high in ends:
            inside[_between(self.x_cuts, x_low, x_high), _between(self.y_cuts, y_low, y_high)] = 1
        return inside

    def merged(self, x_starts: Sequence[int], y_starts: Sequence[int]) -> "HeatMap":
        """With fewer buckets, which start at these. The regions may no longer fit its cuts."""
        covered, hits = (merge_cells(c, x_starts, y_starts) for c in (self.covered, self.hits))
        x_cuts = [self.x_cuts[start - 1] for start in x_starts[1:]]
        y_cuts = [self.y_cuts[start - 1] for start in y_starts[1:]]
        return replace(self, x_cuts=x_cuts, y_cuts=y_cuts, covered=covered, hits=hits, regions={})


def merge_cells(counts: Ints, x_starts: Sequence[int], y_starts: Sequence[int]) -> Ints:
    """Sums over blocks of the last two axes."""
    merged: Ints = np.add.reduceat(np.add.reduceat(counts, x_starts, axis=-2), y_starts, axis=-1)
    return merged


def _between(cuts: list[str], low: str | None, high: str | None) -> slice:
    start, stop = (None if end is None else cuts.index(end) + 1 for end in (low, high))
    return slice(start, stop)
