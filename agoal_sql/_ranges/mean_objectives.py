"""The three objectives for a high and for a low mean, on one column's buckets.

A low mean is a high mean of the negated amounts.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from agoal_sql._arrays import Flags
from agoal_sql._columns.amount import Amount
from agoal_sql._columns.buckets import Buckets
from agoal_sql._model.kinds.amount_run import HIGH
from agoal_sql._model.options import RangeOptions
from agoal_sql._ranges.amount_tally import CAPPED, HIGHEST, LOWEST, TOTAL
from agoal_sql._ranges.search import Optima, Optimum
from agoal_sql._stats.mean_bounds import BucketAmounts, could_hold_end
from agoal_sql._stats.optimizers import Span, optimize_confidence, optimize_gain, optimize_support


@dataclass(slots=True)
class MeanOptimum(Optimum):
    total: Fraction
    capped: int  # The sum that is tested.


class _Best(NamedTuple):
    """An objective's best span, and what a range would need to be as good."""

    objective: str
    shown_threshold: Fraction
    span: Span | None
    slope: Fraction
    min_covered: int
    min_gain: Fraction | int = 0


def optimize_means(
    amount: Amount, goals: Sequence[str], options: RangeOptions, buckets: Buckets
) -> Optima[MeanOptimum]:
    optima = Optima[MeanOptimum]([], np.zeros(len(goals)), np.zeros(len(buckets), dtype=bool))
    counts, coarse = buckets.counts.T, ~buckets.is_finest
    as_counted = BucketAmounts(buckets.depths, counts[TOTAL], counts[LOWEST], counts[HIGHEST])
    for number, goal in enumerate(goals):
        amounts = as_counted if goal == HIGH else as_counted.negated()
        unit = amount.forms.unit if goal == HIGH else -amount.forms.unit
        peak = int((amounts.sums / amounts.depths).argmax())
        optima.peaks[number] = Fraction(amounts.sums[peak], int(amounts.depths[peak])) * unit
        for best in _objectives(amounts, amount, options, options.mean_threshold(goal), unit):
            is_open = _open_buckets(amounts, coarse, best)
            optima.is_open[is_open] = options.exact
            if span := best.span:
                optimum = MeanOptimum(
                    goal_number=number,
                    objective=best.objective,
                    threshold=float(best.shown_threshold),
                    span=span,
                    rows_below=int(buckets.depths[: span.first].sum()),
                    is_exact=not is_open.any(),
                    total=span.hits * unit,
                    capped=counts[CAPPED, span.first : span.last + 1].sum(),
                )
                optima.found.append(optimum)
    return optima


def _objectives(
    amounts: BucketAmounts,
    amount: Amount,
    options: RangeOptions,
    threshold: Fraction | None,
    unit: Fraction,
) -> Iterator[_Best]:
    """The sums count `unit`s, so a threshold is divided by it."""
    depths, sums = amounts.depths, amounts.sums
    min_covered = max(math.ceil(options.min_support * amount.rows), 1)
    if steepest := optimize_confidence(depths, sums, min_covered):
        yield _Best("mean", options.min_support, steepest, steepest.confidence, min_covered)

    if threshold is not None:
        widest = optimize_support(depths, sums, threshold / unit)
        yield _Best("support", threshold, widest, threshold / unit, widest.covered if widest else 1)

    cost = amount.total / amount.rows if threshold is None else threshold
    if richest := optimize_gain(depths, sums, cost / unit):
        gain = richest.hits - cost / unit * richest.covered
        yield _Best("gain", cost, richest, cost / unit, 1, gain)


def _open_buckets(amounts: BucketAmounts, coarse: Flags, best: _Best) -> Flags:
    if not coarse.any():
        return coarse
    return coarse & could_hold_end(
        amounts, best.slope, min_gain=best.min_gain, min_covered=best.min_covered
    )
