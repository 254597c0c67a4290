"""Bonferroni's correction in logs: a fine grid has more connected regions than a float can hold."""

import numpy as np

from agoal_sql._arrays import Floats, Ints
from agoal_sql._stats.correction import LEAST_RELIABLE_P, surprise_of
from agoal_sql._stats.fisher import divergence, fisher_p


def log_p_bound(hits: Ints, covered: Ints, goal_rows: Ints, total: Ints) -> Floats:
    """The log of Fisher's p-value. Where that is too small for a float, a bound from above."""
    p = fisher_p(hits, covered, goal_rows, total)
    cells = [hits, covered - hits, goal_rows - hits, total - covered - goal_rows + hits]
    # Chernoff's bound for the rows inside and outside, over the least chance of the margin.
    bound = np.log(total + 1) - divergence(np.stack(cells).astype(np.float64))
    log_p = -surprise_of(p)
    return np.where(p < LEAST_RELIABLE_P, np.minimum(bound, log_p), log_p)


def adjusted_from_logs(log_p: Floats, log_choices: Floats) -> Floats:
    adjusted: Floats = np.exp(np.minimum(log_p + log_choices, 0))
    return adjusted
