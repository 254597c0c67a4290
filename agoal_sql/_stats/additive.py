"""Fits scores that add up: a base, and one weight for each rule that a row meets.

Rows that meet the same rules are alike to such a model, so it is fitted on their counts. Several
models are fitted at once: each is a row of `uses`, which flags the rules that it has.
"""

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
    base = np.log((hits.sum() + 0.5) / (rows.sum() - hits.sum() + 0.5))
    rows = np.append(rows, np.full(meets.shape[1], PRIOR_ROWS))
    hits = np.append(hits, np.full(meets.shape[1], PRIOR_ROWS / 2))
    prior_loss = meets.shape[1] * PRIOR_ROWS * np.log(2)
    products = _products(design)

    def evaluated(coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        """By model: its log likelihood, and each entry's rate and variance."""
        scores = coefficients @ design.T
        odds = np.exp(-np.abs(scores))  # Of the less likely outcome, so that nothing overflows.
        losses = np.log1p(odds) @ rows + np.maximum(scores, 0) @ (rows - hits)
        losses -= np.minimum(scores, 0) @ hits
        likelier = 1 / (1 + odds)
        rarer = odds * likelier
        return prior_loss - losses, np.where(scores > 0, likelier, rarer), likelier * rarer

    coefficients, stride = np.zeros(is_free.shape), np.ones(len(uses))
    coefficients[:, 0] = base
    current, rates, variances = evaluated(coefficients)
    for _ in range(_MAX_ITERATIONS):
        slopes = (hits - rows * rates) @ design * is_free
        steps = _solve((rows * variances) @ products, slopes, is_free)
        if ((steps * slopes).sum(axis=1) * stride <= _CONVERGED).all():
            coefficients += steps * stride[:, None]  # This close, one more step is all but exact.
            break
        sizes = stride / np.maximum(np.abs(steps).max(axis=1) / _MAX_STEP, 1)
        tried = coefficients + steps * sizes[:, None]
        reached, rates, variances = evaluated(tried)
        is_better = reached > current
        coefficients[is_better], current[is_better] = tried[is_better], reached[is_better]
        if not is_better.all():
            _, rates[~is_better], variances[~is_better] = evaluated(coefficients[~is_better])
        stride = np.where(is_better, 1, stride / 4)
    return Fits(current, coefficients)


def fit_means(
    meets: Flags, rows: Floats, sums: Floats, uses: Flags, squared_deviations: float
) -> Fits:
    """Least squares. `squared_deviations` is their sum over all rows, about the mean."""
    design, is_free = _with_base(meets).astype(np.float64), _with_base(uses)
    mean = sums.sum() / rows.sum()
    slopes = (sums - rows * mean) @ design * is_free
    coefficients = _solve((design.T * rows) @ design, slopes, is_free)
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


def _solve(summed_products: Floats, slopes: Floats, is_free: Flags) -> Floats:
    """Each model's normal equations. A rule that it lacks stays at 0."""
    size = is_free.shape[1]
    information = summed_products.reshape(-1, size, size) * (
        is_free[:, :, None] & is_free[:, None, :]
    )
    # Rules that select the same rows would leave the equations without one solution.
    diagonal = np.arange(size)
    information[:, diagonal, diagonal] *= 1 + 1e-11
    information[:, diagonal, diagonal] += ~is_free + 1e-11
    return np.linalg.solve(information, slopes[:, :, None])[:, :, 0].astype(np.float64)
