"""The gains table: for each probability of a scorecard, the rows at or above it, and their hits."""

import numpy as np

from agoal_sql._arrays import Floats, Ints
from agoal_sql._counting.tally import Tally
from agoal_sql._model.scorecard import PROBABILITY_DECIMALS
from agoal_sql._stats.additive import logistic


def probabilities(tally: Tally, base: float, weights: Floats) -> Floats:
    """By entry of a tally whose bits are the scorecard's rules."""
    scores = base + tally.meets(range(len(weights))) @ weights
    return np.round(logistic(scores), PROBABILITY_DECIMALS)


def at_or_above(tally: Tally, by_entry: Floats, steps: Floats, group: int) -> tuple[Ints, Ints]:
    """For each probability in `steps`, the rows of one group that it flags, and their hits."""
    is_flagged = (by_entry[:, None] >= steps) & (tally.groups == group)[:, None]
    return tally.rows @ is_flagged, tally.sums.astype(np.int64) @ is_flagged
