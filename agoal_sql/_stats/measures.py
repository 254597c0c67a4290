"""The measures of a rule. `hits` and `goal_rows` count the rule's conclusion."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from agoal_sql._arrays import Flags, Floats, Ints
from agoal_sql._stats.fisher import divergence, fisher_p

SIGNIFICANCE = 0.05
_Z_95 = 1.959963984540054
# Floats decide a comparison unless the sides are this close; then integers do.
_TOO_CLOSE = 1e-12


def reaches(hits: Ints, covered: Ints, threshold: Fraction, *, strictly: bool = False) -> Flags:
    """Whether hits / covered is at least the threshold, exactly. False where nothing is covered."""
    gap = hits / np.maximum(covered, 1) - float(threshold)
    result: Flags = gap > 0
    close = np.flatnonzero(np.abs(gap) < _TOO_CLOSE)
    left = hits[close].astype(object) * threshold.denominator
    right = covered[close].astype(object) * threshold.numerator
    result[close] = left > right if strictly else left >= right
    result &= covered > 0
    return result


def confidence_at(correlation: Fraction, goal_rows: int, total: int) -> Fraction:
    """The confidence that a correlation of 0 or more stands for."""
    base_rate = Fraction(goal_rows, total)
    return base_rate + correlation * (1 - base_rate)


def correlation(hits: Ints, covered: Ints, goal_rows: int, total: int) -> Floats:
    """Billig's scale: -1 where the conclusion never holds, 0 at its base rate, 1 where always."""
    with np.errstate(divide="ignore", invalid="ignore"):
        base_rate = np.divide(goal_rows, total)
        excess = hits / covered - base_rate
        scaled: Floats = np.where(excess >= 0, excess / (1 - base_rate), excess / base_rate)
    return scaled


def evidence(hits: Ints, covered: Ints, goal_rows: int, total: int) -> Floats:
    """The log likelihood ratio against the base rate; 0 for a rule that is not above it."""
    cells = [hits, covered - hits, goal_rows - hits, total - covered - goal_rows + hits]
    table = np.stack(cells).astype(np.float64)
    return np.where(table[0] * table[3] > table[1] * table[2], divergence(table), 0.0)


def wilson_interval(hits: Ints, covered: Ints) -> tuple[Floats, Floats]:
    """The 95% interval of a confidence."""
    square = _Z_95**2
    with np.errstate(divide="ignore", invalid="ignore"):
        margin = _Z_95 * np.sqrt(hits * (1 - hits / covered) + square / 4)
    low, high = ((hits + square / 2 + side * margin) / (covered + square) for side in (-1, 1))
    return np.where(hits == 0, low * 0, low), np.where((hits == covered) & (hits > 0), 1.0, high)


def p_values(hits: Ints, covered: Ints, goal_rows: int, total: int) -> Floats:
    # Many rules share their counts. A complex number holds both exactly, as one sortable key.
    pairs, inverse = np.unique(hits + 1j * covered, return_inverse=True)
    return fisher_p(pairs.real, pairs.imag, goal_rows, total)[inverse]


def rule_measures(
    hits: Ints,
    covered: Ints,
    goal_rows: int,
    total: int,
    quality_weights: Sequence[float],
    *,
    negative: bool,
) -> dict[str, Floats]:
    """The views' columns, in their order. NaN marks a measure that is undefined."""
    with np.errstate(divide="ignore", invalid="ignore"):
        f_goal, f_all, confidence = hits / goal_rows, hits / total, hits / covered
        lift = confidence / np.divide(goal_rows, total)
    size = correlation(hits, covered, goal_rows, total)
    criteria = (f_all, f_goal, confidence, size)
    low, high = wilson_interval(hits, covered)
    return {
        "f_goal": f_goal,
        "f_all": f_all,
        "confidence": confidence,
        "lift": lift,
        # The paper's correlation with a goal is minus that with "any other goal".
        "correlation": 0.0 - size if negative else size,
        "quality": np.sum([w * c for w, c in zip(quality_weights, criteria, strict=True)], axis=0),
        "confidence_low": low,
        "confidence_high": high,
        "p_value": p_values(hits, covered, goal_rows, total),
    }


def range_measures(hits: Ints, covered: Ints, goal_rows: Ints, total: Ints) -> dict[str, Floats]:
    low, high = wilson_interval(hits, covered)
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            "support": covered / total,
            "confidence": hits / covered,
            "lift": hits / covered / (goal_rows / total),
            "confidence_low": low,
            "confidence_high": high,
            "p_value": fisher_p(hits, covered, goal_rows, total),
        }
