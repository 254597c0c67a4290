"""The three objectives for every goal, on one column's buckets."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from agoal_sql._arrays import Flags, Ints
from agoal_sql._batches import batches_of_alike
from agoal_sql._columns.buckets import Buckets
from agoal_sql._columns.target import Target
from agoal_sql._model.options import RangeOptions
from agoal_sql._ranges.search import Optima, Optimum
from agoal_sql._stats.auto_confidence import auto_confidence
from agoal_sql._stats.bounds import Bound, ConfidenceBound, Corners, GainBound, SupportBound
from agoal_sql._stats.optimizers import Points, Span
from agoal_sql._value_type import value_type

# Goals times buckets. It bounds the memory of the optimizers' matrices.
_CELLS_PER_BATCH = 2**18
_REUSED_BYTES = 30_000_000
_BUFFERED_ITEMS = 512


@value_type(eq=False)
class RangeGoal:
    """A goal, its thresholds, and which of the buckets' tests count its rows."""

    number: int  # Among the run's goals.
    target: Target
    goal_id: int  # Among the target's.
    hits_test: int
    covered_test: int | None  # None where every row in the buckets has this target.
    options: RangeOptions

    @property
    def goal_rows(self) -> int:
        return self.target.weights[self.goal_id]

    @cached_property
    def total(self) -> int:
        return sum(self.target.weights)

    @cached_property
    def min_covered(self) -> int:
        return max(math.ceil(self.options.min_support * self.total), 1)

    @cached_property
    def min_confidence(self) -> Fraction:
        chosen = self.options.min_confidence
        return auto_confidence(self.goal_rows, self.total) if chosen is None else chosen

    @cached_property
    def cost(self) -> Fraction:
        """What the gain charges for each covered row."""
        is_auto = self.options.min_confidence is None
        return Fraction(self.goal_rows, self.total) if is_auto else self.min_confidence


@dataclass(slots=True)
class GoalOptimum(Optimum):
    score: float
    bound: float


class _Objective(NamedTuple):
    """One objective for a batch of goals."""

    name: str
    goals: Sequence[RangeGoal]
    thresholds: Sequence[Fraction]
    spans: Sequence[Span | None]
    bound: Bound | None  # None where every bucket is one value.


@contextmanager
def _quick_matrices() -> Iterator[None]:
    # glibc hands freed matrices back to the system, and fetching them again doubles the time. Once
    # it has freed a block this large, which is never touched, it keeps smaller ones for reuse.
    np.empty(_REUSED_BYTES, dtype=np.uint8)
    # NumPy copies rows that are shorter than its buffer, which takes as long as the arithmetic.
    with np.errstate():  # On leaving, it puts the caller's buffer size back.
        np.setbufsize(_BUFFERED_ITEMS)
        yield


@_quick_matrices()
def optimize_goals(goals: Sequence[RangeGoal], buckets: Buckets) -> Optima[GoalOptimum]:
    optima = Optima[GoalOptimum]([], np.zeros(len(goals)), np.zeros(len(buckets), dtype=bool))
    counts, coarse = buckets.counts.T, ~buckets.is_finest
    counted_rows = {goal: (goal.covered_test, goal.min_covered) for goal in goals}
    for batch in batches_of_alike(counted_rows, max(_CELLS_PER_BATCH // len(buckets), 1)):
        covered_test = batch[0].covered_test
        depths = buckets.depths if covered_test is None else counts[covered_test]
        if not depths.any():
            continue
        hits = counts[[goal.hits_test for goal in batch]]
        optima.peaks[[goal.number for goal in batch]] = (hits / np.maximum(depths, 1)).max(axis=1)
        rows_before = np.cumsum(depths) - depths
        for objective in _objectives(batch, depths, hits, coarse):
            optima.found.extend(_optima(objective, rows_before))
            if objective.bound and batch[0].options.exact:
                optima.is_open[objective.bound.open_buckets.any(axis=0)] = True
    return optima


def _objectives(
    goals: Sequence[RangeGoal], depths: Ints, hits: Ints, coarse: Flags
) -> Iterator[_Objective]:
    options, min_covered = goals[0].options, goals[0].min_covered
    points, corners = Points(depths, hits), Corners(depths, hits, coarse) if coarse.any() else None
    bound: Bound | None
    if depths.sum() >= min_covered:
        surest = cast(list[Span], points.best_confidence(min_covered))
        bound = ConfidenceBound(corners, min_covered, surest) if corners else None
        yield _Objective("confidence", goals, [options.min_support] * len(goals), surest, bound)

    widest = points.best_support([goal.min_confidence for goal in goals])
    # Most goals have no such range. They need a bound only if --exact is to look for one.
    if rows := [row for row, span in enumerate(widest) if span or options.exact]:
        bounded, widest = [goals[row] for row in rows], [widest[row] for row in rows]
        floors = [goal.min_confidence for goal in bounded]
        bound = (
            SupportBound(Corners(depths, hits[rows], coarse), floors, widest) if corners else None
        )
        yield _Objective("support", bounded, floors, widest, bound)

    costs = [goal.cost for goal in goals]
    richest = cast(list[Span], points.best_gain(costs))
    bound = GainBound(corners, costs, richest) if corners else None
    yield _Objective("gain", goals, costs, richest, bound)


def _optima(objective: _Objective, rows_before: Ints) -> Iterator[GoalOptimum]:
    name, goals, thresholds, spans, bound = objective
    limits = bound.limits().tolist() if bound else None
    for row, (goal, threshold, span) in enumerate(zip(goals, thresholds, spans, strict=True)):
        if span is None:
            continue
        rise, run = threshold.as_integer_ratio()
        score = _score(name, rise, run, span)
        limit = limits[row] if limits else score
        # Even at the limit, a range over single values could tie with this one and be preferred.
        is_exact = bound is None or (limit <= score and not bound.open_buckets[row].any())
        rows_below = rows_before.item(span.first)
        yield GoalOptimum(goal.number, name, rise / run, span, rows_below, is_exact, score, limit)


def _score(objective: str, rise: int, run: int, span: Span) -> float:
    """The threshold is `rise / run`."""
    if objective == "gain":
        return (span.hits * run - span.covered * rise) / run
    return span.hits / span.covered if objective == "confidence" else float(span.covered)
