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

    def log_likelihoods(coefficients: Floats) -> Floats:
        scores = coefficients @ design.T
        losses = np.logaddexp(0, -scores) @ hits + np.logaddexp(0, scores) @ (rows - hits)
        result: Floats = meets.shape[1] * PRIOR_ROWS * np.log(2) - losses
        return result

    coefficients = np.zeros(is_free.shape)
    coefficients[:, 0] = base
    current, stride = log_likelihoods(coefficients), np.ones(len(uses))
    for _ in range(_MAX_ITERATIONS):
        scores = coefficients @ design.T
        rates = logistic(scores)
        slopes = (hits - rows * rates) @ design * is_free
        steps = _solve(design, rows * rates * logistic(-scores), slopes, is_free)
        if ((steps * slopes).sum(axis=1) * stride <= _CONVERGED).all():
            coefficients += steps * stride[:, None]  # This close, one more step is all but exact.
            break
        sizes = stride / np.maximum(np.abs(steps).max(axis=1) / _MAX_STEP, 1)
        tried = coefficients + steps * sizes[:, None]
        reached = log_likelihoods(tried)
        is_better = reached > current
        coefficients[is_better], current[is_better] = tried[is_better], reached[is_better]
        stride = np.where(is_better, 1, stride / 4)
    return Fits(current, coefficients)


def fit_means(
    meets: Flags, rows: Floats, sums: Floats, uses: Flags, squared_deviations: float
) -> Fits:
    """Least squares. `squared_deviations` is their sum over all rows, about the mean."""
    design, is_free = _with_base(meets).astype(np.float64), _with_base(uses)
    mean = sums.sum() / rows.sum()
    slopes = (sums - rows * mean) @ design * is_free
    coefficients = _solve(design, np.broadcast_to(rows, (len(uses), len(rows))), slopes, is_free)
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


def _solve(design: Floats, weights: Floats, slopes: Floats, is_free: Flags) -> Floats:
    """Each model's weighted normal equations. A rule that it lacks stays at 0."""
    information = (design.T * weights[:, None, :]) @ design
    information *= is_free[:, :, None] & is_free[:, None, :]
    # Rules that select the same rows would leave the equations without one solution.
    diagonal = np.arange(design.shape[1])
    information[:, diagonal, diagonal] *= 1 + 1e-11
    information[:, diagonal, diagonal] += ~is_free + 1e-11
    return np.linalg.solve(information, slopes[:, :, None])[:, :, 0].astype(np.float64)
