"""The test and the interval for a mean of amounts.

Amounts are mostly zeros, or heavy-tailed, and a t-test then finds far too much at the p-values that
a correction asks for. So the test is a bound that is proven for every distribution. It is taken on
capped amounts, so that a few extreme rows neither make a finding nor hide one.
"""

import numpy as np
from numpy.typing import ArrayLike

from agoal_sql._arrays import Floats
from agoal_sql._value_type import value_type

# Student's 97.5% quantile: by degrees of freedom while they are few, then as a series in 1 / them.
_FIRST_QUANTILES = np.array([np.nan, 12.706205, 4.302653, 3.182446, 2.776445, 2.570582, 2.446912])
_QUANTILE_SERIES = (1.959963985, 2.372271230, 2.822498616, 2.555849680, 1.589534053)


@value_type
class CappedMoments:
    """Of the capped amounts of all the rows that a premise picks from, in whole steps."""

    rows: int
    total: int
    squares: int
    low: int
    high: int

    @property
    def mean(self) -> float:
        return self.total / max(self.rows, 1)

    @property
    def variance(self) -> float:
        return (self.rows * self.squares - self.total**2) / max(self.rows, 1) ** 2

    def negated(self) -> "CappedMoments":
        return CappedMoments(self.rows, -self.total, self.squares, -self.high, -self.low)


def amount_p(
    capped_sums: ArrayLike, covered: ArrayLike, moments: CappedMoments, *, high: bool
) -> Floats:
    """At least the chance of a sum this high, or this low, were `covered` rows drawn at random."""
    sums, drawn = np.broadcast_arrays(
        *(np.atleast_1d(np.asarray(x, dtype=np.float64)) for x in (capped_sums, covered))
    )
    if not high:
        sums, moments = -sums, moments.negated()
    excess = sums - drawn * moments.mean
    p = np.ones(excess.shape)
    if moments.variance > 0:
        tested = (excess > 0) & (drawn > 0) & (drawn < moments.rows)
        p[tested] = np.exp(_log_tail(excess[tested], drawn[tested], moments))
    return p


def mean_interval(count: ArrayLike, total: ArrayLike, squares: ArrayLike) -> tuple[Floats, Floats]:
    """Student's 95% interval; NaN for under two rows.

    `squares` sums the squared distances from these rows' own mean.
    """
    rows, sums, spread = (np.asarray(x, dtype=np.float64) for x in (count, total, squares))
    freedom = np.maximum(rows - 1, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        few = _FIRST_QUANTILES[np.minimum(freedom, len(_FIRST_QUANTILES) - 1).astype(np.intp)]
        many = np.polyval(_QUANTILE_SERIES[::-1], 1 / freedom)
        quantile = np.where(freedom < len(_FIRST_QUANTILES), few, many)
        # The last digits of a sum of floats depend on the number of threads, so they are dropped.
        digits, exponent = np.frexp(quantile * np.sqrt(spread / freedom / rows))
        margin = np.ldexp(digits.astype(np.float32).astype(np.float64), exponent)
        return sums / rows - margin, sums / rows + margin


def _log_tail(excess: Floats, drawn: Floats, moments: CappedMoments) -> Floats:
    """The least of three bounds on the same event."""
    rows, variance = moments.rows, moments.variance
    above, below = moments.high - moments.mean, moments.mean - moments.low
    # A bound for independent draws holds without replacement too (Hoeffding 1963, Theorem 4).
    drawn_are_high = _log_bennett(excess, drawn, variance, above)
    others_are_low = _log_bennett(excess, rows - drawn, variance, below)
    # Those two overstate the variance of a large draw. This one tosses a coin for each row, which
    # has the true variance, and divides by the least chance that it picks just `drawn` rows.
    share = drawn / rows
    coin_variance = share * (1 - share)
    largest = np.maximum((1 - share) * above, share * below)
    by_coins = _log_bennett(excess, rows, coin_variance * variance, largest)
    by_coins += np.log(8 * rows * coin_variance) / 2
    least: Floats = np.minimum(np.minimum(drawn_are_high, others_are_low), by_coins)
    return least


def _log_bennett(
    excess: Floats, terms: Floats | int, variance: Floats | float, largest: Floats | float
) -> Floats:
    """Bennett's inequality in its sharp form (Hoeffding 1963, Theorem 3).

    It bounds the chance that independent terms of mean 0, none above `largest`, sum to `excess`.
    """
    reach = np.minimum(excess / terms / largest, 1)
    rise = reach * largest**2 / variance
    with np.errstate(divide="ignore", invalid="ignore"):
        fall = np.where(reach < 1, (1 - reach) * np.log1p(-reach), 0)
    divergence = variance * (1 + rise) * np.log1p(rise) + largest**2 * fall
    result: Floats = -terms * np.maximum(divergence, 0) / (variance + largest**2)
    return result
