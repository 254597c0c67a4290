"""Every condition that could be added to a premise, with its sums, from the sums by cell.

This is Fukuda's general form, on residuals. On an ordered feature, a condition is a run of cells.
A category's cells are sorted by their mean inside the premise, and a set is a run from either end.
So a set never leaves out a value that does better than one which it holds.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from agoal_sql._arrays import Floats, Ints
from agoal_sql._refining.bucketed_sample import BucketedSample, CellSums, Term
from agoal_sql._refining.features import Feature

# A category's cell is ranked as if it had this many more rows at the mean, so that a few lucky rows
# do not put it first.
_RANKING_PRIOR = 10


class Splits:
    """Cells are put in order, feature after feature. A split takes the places from its start up
    to its stop, less a gap if it wraps around."""

    def __init__(self, sample: BucketedSample, features: Sequence[int]) -> None:
        self.features, self._firsts = features, sample.firsts
        runs = [_runs(sample.features[each], sample.firsts[each]) for each in features]
        sizes = [len(each) for each in runs]
        self._borders: Ints = np.cumsum([0, *sizes[:-1]])  # Where each feature's splits begin.
        self.of_feature = {
            feature: slice(start, start + size)
            for feature, start, size in zip(features, self._borders.tolist(), sizes, strict=True)
        }
        self.counts = sizes  # By feature.
        self._feature_of_split = np.repeat(features, sizes)
        table = np.concatenate(runs)
        self._starts, self._stops, self._gap_starts, self._gap_stops = table[:, :4].astype(int).T
        self._wrapping = np.flatnonzero(self._gap_stops)
        self._choices: Floats = table[:, 4]
        self.comparisons: Ints = table[:, 5].astype(np.int64)
        self.log_choices: Floats = np.log(self._choices)
        self._categories = [
            slice(first, first + feature.size)
            for feature, first in zip(sample.features, sample.firsts, strict=False)
            if not feature.is_ordered and feature.size > 2
        ]

    def wholes(self, by_cell: Floats) -> Floats:
        """By premise. Any one feature's cells hold every row once."""
        sums: Floats = by_cell[:, : self._firsts[1]].sum(axis=1)
        return sums

    def peaks(self, by_split: Floats) -> Floats:
        """By premise and feature, the greatest value among its splits."""
        greatest: Floats = np.maximum.reduceat(by_split, self._borders, axis=1)
        return greatest

    def orders(self, by_cell: CellSums) -> Ints:
        """By premise, the cell at each place. A category's go from high means to low ones."""
        means = self.wholes(by_cell.totals) / np.maximum(self.wholes(by_cell.rows), 1)
        ratios = (by_cell.totals - by_cell.rows * means[:, None]) / (by_cell.rows + _RANKING_PRIOR)
        orders = np.tile(np.arange(ratios.shape[1]), (len(ratios), 1))
        for cells in self._categories:
            orders[:, cells] = cells.start + np.argsort(-ratios[:, cells], axis=1, kind="stable")
        return orders

    def sums(self, by_cell: CellSums, orders: Ints) -> CellSums:
        """By premise and split."""
        in_order = np.take_along_axis(np.stack(by_cell), orders[None], axis=2)
        running = np.zeros((4, len(orders), orders.shape[1] + 1))
        np.cumsum(in_order, axis=2, out=running[..., 1:])
        taken = running.take(self._stops, axis=2) - running.take(self._starts, axis=2)
        gap_starts, gap_stops = self._gap_starts[self._wrapping], self._gap_stops[self._wrapping]
        taken[..., self._wrapping] -= running[..., gap_stops] - running[..., gap_starts]
        return CellSums(*taken)

    def term(self, split: int, order: Ints) -> Term:
        feature = int(self._feature_of_split[split])
        gap = range(self._gap_starts[split], self._gap_stops[split])
        places = [p for p in range(self._starts[split], self._stops[split]) if p not in gap]
        cells = sorted((order[places] - self._firsts[feature]).tolist())
        return Term(
            feature, tuple(cells), float(self._choices[split]), int(self.comparisons[split])
        )


def _runs(feature: Feature, first: int) -> Floats:
    """A row per split: its start and stop, its gap's or zeros, its choices and comparisons."""
    stop, borders = first + feature.size, range(first + 1, first + feature.size)
    ends = [(first, border) for border in borders] + [(border, stop) for border in borders]
    rows = [(*run, 0, 0, feature.choices(run[1] - run[0], reaches_an_end=True), 1) for run in ends]
    if feature.is_ordered:
        inner, choices = list(combinations(borders, 2)), feature.choices(1, reaches_an_end=False)
        rows += [(*run, 0, 0, choices, feature.comparisons(run[1] - run[0])) for run in inner]
        rows += [(first, stop, *gap, choices, 2) for gap in inner if feature.wraps]
    if feature.offers_missing:
        rows.append((stop, stop + 1, 0, 0, feature.choices(0, reaches_an_end=True), 1))
    return np.array(rows, dtype=np.float64)
