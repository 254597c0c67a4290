"""Counts every premise of a few conditions at once, with nothing encoded.

Sixteen conditions split any number of rows at most 65,536 ways. One scan counts the rows by the
mask of the conditions that they meet. A premise covers every mask that has all of its bits.
"""

from typing import Self

import numpy as np

from agoal_sql._arrays import Ints
from agoal_sql._counting.mask_counts import MaskCounts
from agoal_sql._counting.premises import COVERED, HITS, Premises
from agoal_sql._value_type import value_type

MAX_SUBSET_CONDITIONS = 16


@value_type
class SubsetCounts:
    conditions: Ints  # Their ids, from low to high. Bit i of a mask is `conditions[i]`.
    counts: Ints  # By a premise's mask, group, and COVERED or HITS.

    @classmethod
    def of(cls, conditions: Ints, by_mask: MaskCounts, group_count: int) -> Self:
        counts = np.zeros((2 ** len(conditions), group_count, 2), dtype=np.int64)
        counts[by_mask.masks, by_mask.groups, COVERED] = by_mask.rows
        counts[by_mask.masks, by_mask.groups, HITS] = by_mask.sums
        # Bit by bit, the counts of each mask with the bit are added to the same mask without it.
        for bit in range(len(conditions)):
            # A view of the counts by the higher bits, this bit, and the rest.
            pairs = counts.reshape(2 ** (len(conditions) - bit - 1), 2, -1)
            pairs[:, 0] += pairs[:, 1]
        return cls(conditions, counts)

    def count(self, premises: Premises) -> Ints:
        bits = 1 << np.searchsorted(self.conditions, premises)
        counts: Ints = self.counts[np.bitwise_or.reduce(bits, axis=1)]
        return counts
