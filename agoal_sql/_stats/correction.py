"""Corrects p-values for everything that a search could have found.

This is a weighted Bonferroni correction. The 5% is shared out among all possible rules before the
target is looked at, so it does not matter how the search then steers.
"""

import math

import numpy as np

from agoal_sql._arrays import Floats

LEAST_RELIABLE_P = 1e-300


def interval_choices(places: int, *, one_sided: bool) -> float:
    """For an optimized interval whose ends were picked among `places` buckets or values.

    Half of the column's share goes to the one-sided intervals and to `is missing`, and half to
    the far more numerous others.
    """
    return 2.0 * (2 * places + 1) if one_sided else float(places) * (places + 1)


def set_choices(values: int, size: int) -> float:
    """For a set of `size` of a category's values, or for all but those; 0 is `is missing`.

    Missing gets as much of the column's share as one value would. Of the rest, sets of one value
    get a half, sets of two a sixth, of three a twelfth, and so on.
    """
    if not size:
        return values + 1.0
    sets = math.comb(values, size) * (1 if 2 * size == values else 2)
    all_shares = 1 - 1 / (values // 2 + 1)
    return float(min(sets, 10**250)) * size * (size + 1) * all_shares * (values + 1) / values


def off_grid_choices(rows: int, *, one_sided: bool) -> float:
    """For a refined interval whose ends were moved off the round quantiles, to any value.

    Intervals on a grid of up to 32 cells leave over a sixteenth of their column's share.
    """
    return 16 * interval_choices(rows, one_sided=one_sided)


def premise_choices(length: int, columns: int) -> float:
    """Premises of one condition get half of a conclusion's share, those of two a quarter, ..."""
    return float(min(2**length * math.comb(columns, length), 10**300))


def adjusted(p_values: Floats, choices: Floats | float) -> Floats:
    # A p-value that underflowed to 0 must not pass whatever the number of choices.
    floor = np.finfo(np.float64).smallest_subnormal
    with np.errstate(over="ignore"):
        result: Floats = np.minimum(np.maximum(p_values, floor) * choices, 1.0)
    result[(p_values == 0) & (result < 1e-100)] = 0.0
    return result


def surprise_of(p_values: Floats | float) -> Floats:
    """-log p. It stops at 691, as a smaller p-value loses its digits."""
    surprises: Floats = -np.log(np.maximum(p_values, LEAST_RELIABLE_P))
    return surprises
