"""The gains table: for each probability of a scorecard, the rows at or above it, and their hits."""

import numpy as np

from agoal_sql._arrays import Floats, Ints
from agoal_sql._counting.mask_counts import MaskCounts
from agoal_sql._model.scorecard import PROBABILITY_DECIMALS
from agoal_sql._stats.additive import logistic


def probabilities(by_mask: MaskCounts, base: float, weights: Floats) -> Floats:
    """By entry. The masks' bits are the scorecard's rules."""
    scores = base + by_mask.meets(range(len(weights))) @ weights
    return np.round(logistic(scores), PROBABILITY_DECIMALS)


def at_or_above(
    by_mask: MaskCounts, by_entry: Floats, steps: Floats, group: int
) -> tuple[Ints, Ints]:
    """For each probability in `steps`, the rows of one group that it flags, and their hits."""
    is_flagged = (by_entry[:, None] >= steps) & (by_mask.groups == group)[:, None]
    return by_mask.rows @ is_flagged, by_mask.sums.astype(np.int64) @ is_flagged
