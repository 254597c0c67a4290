"""An amount, as a short list explains it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from agoal_sql._arrays import Flags, Floats, Ints
from agoal_sql._counting.mask_counts import MaskCounts, TestList
from agoal_sql._shortlist.response import Response
from agoal_sql._stats.additive import Fits, fit_means
from agoal_sql._stats.amounts import CappedMoments, amount_p
from agoal_sql._stats.correction import surprise_of
from agoal_sql._value_type import value_type


@value_type(kw_only=True)
class AmountResponse(Response):
    """The value is the capped amount, so that no rule is picked for one extreme row."""

    link = "identity"
    column = "amount"
    residual_scale = 1

    lowest: int
    highest: int

    @classmethod
    def of(cls, moments: CappedMoments, signs: tuple[int, ...]) -> Self:
        return cls(
            value_sql=cls.column,
            rows=moments.rows,
            total=moments.total,
            squared_deviations=moments.variance * moments.rows,
            signs=signs,
            lowest=moments.low,
            highest=moments.high,
        )

    @property
    def max_variance(self) -> float:
        return max(self.highest - self.lowest, 1) ** 2 / 4

    def test_list(self, tests: Sequence[str]) -> TestList:
        return TestList(tests, self.value_sql, is_amount=True)

    def on_sample(self, rows: int, total: float, squared_deviations: float) -> Self:
        return replace(self, rows=rows, total=total, squared_deviations=squared_deviations)

    def fit(self, by_mask: MaskCounts, uses: Flags) -> Fits:
        meets, rows = by_mask.meets(range(uses.shape[1])), by_mask.rows.astype(np.float64)
        return fit_means(meets, rows, by_mask.sums, uses, self.squared_deviations)

    @property
    def base_score(self) -> float:
        return self.mean

    def expected(self, scores: Floats) -> Floats:
        return scores

    def variances(self, expected: Floats) -> Floats:
        return np.ones(len(expected))

    def dispersion(self, log_likelihood: float) -> float:
        return float(self.squared_deviations / self.rows * np.exp(-2 * log_likelihood / self.rows))

    def p_values(self, covered: Ints, sums: Floats, signs: Ints) -> Floats:
        total = round(self.total)
        squares = round(self.squared_deviations) + total**2 // self.rows
        moments = CappedMoments(self.rows, total, squares, self.lowest, self.highest)
        chance = np.ones(len(covered))
        for sign in self.signs:
            own = signs == sign
            chance[own] = amount_p(sums[own], covered[own], moments, high=sign > 0)
        return chance

    def surprise(self, covered: Ints, sums: Floats, signs: Ints) -> Floats:
        return surprise_of(self.p_values(covered, sums, signs))
