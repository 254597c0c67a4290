"""What a short list explains: having a goal, or an amount. Only this differs between the two."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import ClassVar, Self

import numpy as np

from agoal_sql._arrays import Flags, Floats, Ints
from agoal_sql._counting.mask_counts import MaskCounts, TestList
from agoal_sql._stats.additive import Fits, fit_log_odds, logistic
from agoal_sql._stats.fisher import fisher_p
from agoal_sql._stats.measures import confidence_at, evidence, reaches
from agoal_sql._value_type import value_type


@value_type(kw_only=True)
class Response(ABC):
    """Each row has a whole number as its value. The totals are those of the searched rows."""

    # The macro of sql/refine/links.sql that turns a score into an expected value.
    link: ClassVar[str]
    # The column of the rows that `value_sql` reads.
    column: ClassVar[str]
    # Residuals are summed as whole multiples of 1 / this.
    residual_scale: ClassVar[int]
    # A rule with this weight gets a place on a full list, however few its rows.
    outstanding_weight: ClassVar[float] = math.inf

    value_sql: str
    rows: int
    total: float
    squared_deviations: float
    # 1 to look for rules where the value is high, and -1 for where it is low.
    signs: tuple[int, ...] = (1,)

    @property
    def mean(self) -> float:
        return self.total / self.rows

    @property
    @abstractmethod
    def max_variance(self) -> float:
        """The most that the values of any rows can vary."""

    @abstractmethod
    def test_list(self, tests: Sequence[str]) -> TestList:
        """To sum the value by which of these tests a row meets."""

    @abstractmethod
    def on_sample(self, rows: int, total: float, squared_deviations: float) -> Self:
        """The same response, with a sample's totals."""

    def on_sample_of(self, by_mask: MaskCounts) -> Self:
        """As `on_sample`, taking the sample to vary as much as all rows do."""
        rows = int(by_mask.rows.sum())
        return self.on_sample(
            rows, float(by_mask.sums.sum()), self.squared_deviations * rows / self.rows
        )

    @abstractmethod
    def fit(self, by_mask: MaskCounts, uses: Flags) -> Fits:
        """`uses` has a row per model, and a column per bit of the masks."""

    @property
    @abstractmethod
    def base_score(self) -> float:
        """The score of every row where there is no rule."""

    @abstractmethod
    def expected(self, scores: Floats) -> Floats: ...

    @abstractmethod
    def variances(self, expected: Floats) -> Floats:
        """Of each row's value, relative to `dispersion`."""

    def skew(self, rows: Floats, totals: Floats, residuals: Floats) -> Floats | float:
        """How much more variance some rows have on the way from a model's value to their own."""
        return 0.0

    @abstractmethod
    def dispersion(self, log_likelihood: float) -> float:
        """The variance that a fit leaves, where the expected value does not set it."""

    @abstractmethod
    def p_values(self, covered: Ints, sums: Floats, signs: Ints) -> Floats:
        """The chance of a sum this far from the mean, on the side of each sign."""

    @abstractmethod
    def surprise(self, covered: Ints, sums: Floats, signs: Ints) -> Floats:
        """About -log of the p-value, for when there are too many to compute."""

    def admits(self, covered: Ints, sums: Floats, signs: Ints) -> Flags:
        """Whether each would be a rule: on its side of the mean, and within the user's floors."""
        is_on_side: Flags = signs * (sums - covered * self.mean) > 0
        return is_on_side & (covered > 0) & (covered < self.rows)

    def scaled_up(self, by_mask: MaskCounts) -> MaskCounts:
        """A sample's counts as an estimate of those of all rows."""
        factor = self.rows / by_mask.rows.sum()
        return replace(by_mask, rows=by_mask.rows * factor, sums=by_mask.sums * factor)


@value_type
class Floors:
    """Those that the user set. `auto` only bounds the work of the level-wise search."""

    correlation: Fraction
    frequency: Fraction
    confidence: Fraction


@value_type(kw_only=True)
class GoalResponse(Response):
    """The value is 1 for a row that has the goal, and the score is its log odds."""

    link = "log_odds"
    column = "goal"
    residual_scale = 2**20
    outstanding_weight = math.log(10)

    floors: Floors
    # The hits and the misses of all rows that one of each in a sample stands for.
    scales: tuple[float, float] = (1, 1)

    @classmethod
    def of(cls, value_sql: str, rows: int, hits: int, floors: Floors) -> Self:
        deviations = hits * (1 - hits / rows)
        return cls(
            value_sql=value_sql, rows=rows, total=hits, squared_deviations=deviations, floors=floors
        )

    @property
    def max_variance(self) -> float:
        return 1 / 4

    def test_list(self, tests: Sequence[str]) -> TestList:
        return TestList(tests, self.value_sql)

    def on_sample(self, rows: int, total: float, squared_deviations: float) -> Self:
        scales = (self.total / max(total, 1), (self.rows - self.total) / max(rows - total, 1))
        return replace(
            self, rows=rows, total=total, squared_deviations=squared_deviations, scales=scales
        )

    def fit(self, by_mask: MaskCounts, uses: Flags) -> Fits:
        meets = by_mask.meets(range(uses.shape[1]))
        return fit_log_odds(meets, by_mask.rows.astype(np.float64), by_mask.sums, uses)

    @property
    def base_score(self) -> float:
        return math.log(self.mean / (1 - self.mean))

    def expected(self, scores: Floats) -> Floats:
        return logistic(scores)

    def variances(self, expected: Floats) -> Floats:
        return expected * (1 - expected)

    def skew(self, rows: Floats, totals: Floats, residuals: Floats) -> Floats:
        """The likelihood's third-order term. Without it, a few hits at a low rate look large."""
        rates = (totals - residuals) / np.maximum(rows, 1)
        extra: Floats = np.abs(residuals) * np.maximum(1 - 2 * rates, 0) / 3
        return extra

    def dispersion(self, log_likelihood: float) -> float:
        return 1.0

    def p_values(self, covered: Ints, sums: Floats, signs: Ints) -> Floats:
        return fisher_p(sums, covered, self.total, self.rows)

    def surprise(self, covered: Ints, sums: Floats, signs: Ints) -> Floats:
        ratio = evidence(sums.astype(np.int64), covered, int(self.total), self.rows)
        return ratio + np.log1p(ratio) / 2 + 0.5  # The tail of a normal, roughly.

    def admits(self, covered: Ints, sums: Floats, signs: Ints) -> Flags:
        admitted = super().admits(covered, sums, signs)
        if not any(vars(self.floors).values()):
            return admitted
        hits, covered = self._on_all_rows(covered, sums)
        whole = self._on_all_rows(np.array([self.rows]), np.array([self.total]))
        goal_rows, rows = (int(each[0]) for each in whole)
        needed = confidence_at(self.floors.correlation, goal_rows, rows)
        admitted &= reaches(hits, covered, needed, strictly=True)
        admitted &= reaches(hits, covered, self.floors.confidence)
        return admitted & (hits >= math.ceil(self.floors.frequency * rows))

    def scaled_up(self, by_mask: MaskCounts) -> MaskCounts:
        """A rare goal is sampled more densely than the rest, so hits and misses scale apart."""
        hits, misses = by_mask.sums, by_mask.rows - by_mask.sums
        hits = hits * self.total / max(hits.sum(), 1)
        misses = misses * (self.rows - self.total) / max(misses.sum(), 1)
        return replace(by_mask, rows=hits + misses, sums=hits)

    def _on_all_rows(self, covered: Ints, sums: Floats) -> tuple[Ints, Ints]:
        hits = np.rint(sums * self.scales[0]).astype(np.int64)
        return hits, hits + np.rint((covered - sums) * self.scales[1]).astype(np.int64)
