"""Fits scores that add up: a base, and one weight for each rule that a row meets.

Rows that meet the same rules are alike to such a model, so it is fitted on their counts. Several
models are fitted at once: each is a row of `uses`, which flags the rules that it has.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from agoal_sql._arrays import Flags, Floats

# Each weight is pulled towards 0 as if so many more rows had shown no effect. This keeps the
# weight of a rule without a miss finite, and takes back some of the luck of a chosen rule.
PRIOR_ROWS = 6.0
_MAX_ITERATIONS = 100
_CONVERGED = 1e-5  # In log likelihood.
_MAX_STEP = 4.0


class Fits(NamedTuple):
    log_likelihoods: Floats  # By model, up to a constant.
    coefficients: Floats  # By model: the base, then each rule's weight.


def logistic(scores: Floats) -> Floats:
    probabilities: Floats = np.exp(-np.logaddexp(0, -scores))
    return probabilities


def fit_log_odds(meets: Flags, rows: Floats, hits: Floats, uses: Flags) -> Fits:
    """Newton's method. A step that makes a model worse is halved."""
    design, is_free = _with_base(meets).astype(np.float64), _with_base(uses)
    # The prior is one more entry per rule: rows that meet only it, with no base, and half hit.
    design = np.vstack([design, np.eye(design.shape[1])[1:]])
    rows = np.append(rows, np.full(meets.shape[1], PRIOR_ROWS))
    hits = np.append(hits, np.full(meets.shape[1], PRIOR_ROWS / 2))
    prior_loss = meets.shape[1] * PRIOR_ROWS * np.log(2)
    products, solve = _products(design), _solver(is_free)

    def evaluated(coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        """By model: its log likelihood, and each entry's rate and variance."""
        scores = coefficients @ design.T
        odds = np.exp(-np.abs(scores))  # Of the less likely outcome, so that nothing overflows.
        losses = np.log1p(odds) @ rows + np.maximum(scores, 0) @ (rows - hits)
        losses -= np.minimum(scores, 0) @ hits
        likelier = 1 / (1 + odds)
        rarer = odds * likelier
        return prior_loss - losses, np.where(scores > 0, likelier, rarer), likelier * rarer

    # The start is a least-squares fit to each entry's own log odds, which spares a step or two.
    own_rates = (hits + 0.5) / (rows + 1)
    precisions = rows * own_rates * (1 - own_rates)
    own_scores = precisions * np.log(own_rates / (1 - own_rates)) + hits - rows * own_rates
    coefficients = solve(precisions @ products, own_scores @ design)
    stride = np.ones(len(uses))
    current, rates, variances = evaluated(coefficients)
    for _ in range(_MAX_ITERATIONS):
        slopes = (hits - rows * rates) @ design
        steps = solve((rows * variances) @ products, slopes)
        if ((steps * slopes).sum(axis=1) * stride <= _CONVERGED).all():
            coefficients += steps * stride[:, None]  # This close, one more step is all but exact.
            break
        sizes = stride / np.maximum(np.abs(steps).max(axis=1) / _MAX_STEP, 1)
        tried = coefficients + steps * sizes[:, None]
        reached, rates, variances = evaluated(tried)
        is_better = reached > current
        if is_better.all():
            coefficients, current = tried, reached
        else:
            coefficients[is_better] = tried[is_better]
            current, rates, variances = evaluated(coefficients)
        stride = np.where(is_better, 1, stride / 4)
    return Fits(current, coefficients)


def fit_means(
    meets: Flags, rows: Floats, sums: Floats, uses: Flags, squared_deviations: float
) -> Fits:
    """Least squares. `squared_deviations` is their sum over all rows, about the mean."""
    design, is_free = _with_base(meets).astype(np.float64), _with_base(uses)
    mean = sums.sum() / rows.sum()
    slopes = (sums - rows * mean) @ design
    coefficients = _solver(is_free)((design.T * rows) @ design, slopes)
    left = squared_deviations - (coefficients * slopes).sum(axis=1)
    coefficients[:, 0] += mean
    return Fits(least_squares_gain(left, squared_deviations, float(rows.sum())), coefficients)


def least_squares_gain(left: Floats, squared_deviations: float, rows: float) -> Floats:
    """The log likelihood that is gained where only `left` of the squared deviations remain."""
    share = np.maximum(left / (squared_deviations or 1), 1e-9)  # Below that it is rounding.
    gains: Floats = -rows / 2 * np.log(share)
    return gains


def _with_base(flags: Flags) -> Flags:
    return np.column_stack([np.ones(len(flags), dtype=bool), flags])


def _products(design: Floats) -> Floats:
    """By entry, the product of each two columns. A model's equations are sums of these."""
    products: Floats = design[:, :, None] * design[:, None, :]
    return products.reshape(-1, design.shape[1] ** 2)


def _solver(is_free: Flags) -> Callable[[Floats, Floats], Floats]:
    """Solves each model's normal equations. A rule that it lacks stays at 0."""
    size = is_free.shape[1]
    # Rules that select the same rows would leave the equations without one solution.
    scales = (is_free[:, :, None] & is_free[:, None, :]) * (1 + 1e-11 * np.eye(size))
    ridge = (~is_free + 1e-11)[:, :, None] * np.eye(size)

    def solve(summed_products: Floats, slopes: Floats) -> Floats:
        information = summed_products.reshape(-1, size, size) * scales + ridge
        steps = np.linalg.solve(information, (slopes * is_free)[:, :, None])
        return np.asarray(steps[:, :, 0], dtype=np.float64)

    return solve
