"""The three objectives for one goal on one column's buckets."""

import math
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import cached_property
from itertools import count

import numpy as np

from agoal_sql._arrays import Flags, Ints
from agoal_sql._columns.buckets import Buckets
from agoal_sql._columns.target import Target
from agoal_sql._model.options import RangeOptions
from agoal_sql._stats import bounds, optimizers
from agoal_sql._stats.bounds import Bound
from agoal_sql._stats.optimizers import Span


@dataclass(frozen=True, eq=False)
class Aim:
    """A goal, and which of the buckets' tests count its rows."""

    target: Target
    goal: int
    hits_test: int
    covered_test: int | None  # None where every row in the buckets has this target.
    options: RangeOptions

    @property
    def goal_rows(self) -> int:
        return self.target.weights[self.goal]

    @property
    def total(self) -> int:
        return sum(self.target.weights)

    @cached_property
    def min_confidence(self) -> Fraction:
        """For `auto`, about twice the goal's odds, as a short decimal."""
        if self.options.min_confidence is not None:
            return self.options.min_confidence
        base_rate = Fraction(self.goal_rows, self.total)
        doubled = (Decimal(2 * self.goal_rows), Decimal(self.total + self.goal_rows))
        rounded = (Fraction(Context(prec=digits).divide(*doubled)) for digits in count(2))
        return next(rate for rate in rounded if base_rate < rate < 1)

    def counts_in(self, buckets: Buckets) -> tuple[Ints, Ints]:
        covered = self.covered_test
        depths = buckets.depths if covered is None else buckets.counts[:, covered]
        return depths, buckets.counts[:, self.hits_test]


@dataclass(frozen=True)
class Optimum:
    objective: str
    threshold: Fraction
    span: Span | None
    bound: Bound | None  # None where every bucket is one value.

    @property
    def score(self) -> Fraction:
        if self.span is None:
            return Fraction(0)
        if self.objective == "gain":
            return self.span.hits - self.threshold * self.span.covered
        return (
            self.span.confidence if self.objective == "confidence" else Fraction(self.span.covered)
        )


def optimize(aim: Aim, buckets: Buckets) -> list[Optimum]:
    depths, hits = aim.counts_in(buckets)
    if not depths.any():
        return []
    options, coarse = aim.options, ~buckets.is_finest
    min_covered, min_confidence = math.ceil(options.min_support * aim.total), aim.min_confidence
    cost = Fraction(aim.goal_rows, aim.total) if options.min_confidence is None else min_confidence
    sharpest = optimizers.optimize_confidence(depths, hits, min_covered)
    widest = optimizers.optimize_support(depths, hits, min_confidence)
    richest = optimizers.optimize_gain(depths, hits, cost)
    limits: list[Bound | None] = [None, None, None]
    if coarse.any():
        limits = [
            sharpest and bounds.bound_confidence(depths, hits, coarse, min_covered, sharpest),
            bounds.bound_support(depths, hits, coarse, min_confidence, widest),
            richest and bounds.bound_gain(depths, hits, coarse, cost, richest),
        ]
    return [
        Optimum("confidence", options.min_support, sharpest, limits[0]),
        Optimum("support", min_confidence, widest, limits[1]),
        Optimum("gain", cost, richest, limits[2]),
    ]


def open_buckets(optima: list[Optimum], size: int) -> Flags:
    is_open = np.zeros(size, dtype=bool)
    for optimum in optima:
        if optimum.bound:
            is_open |= optimum.bound.open_buckets()
    return is_open
