"""Counts rows by which of a few tests they meet. Eight rules split the rows at most 256 ways."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agoal_sql._arrays import Flags, Floats, Ints
from agoal_sql._engine.base import Engine
from agoal_sql._value_type import value_type

# A mask and the number of its list share one signed 64-bit key.
MAX_TESTS = 48
_LISTS_PER_QUERY = 32


@value_type
class MaskCounts:
    """One entry per distinct mask and group. Bit i of a mask is set where test i holds."""

    masks: Ints
    groups: Ints
    rows: NDArray[Any]  # Whole numbers, unless scaled up from a sample.
    sums: Floats  # Of the value. For a goal that is 1 or 0, so these are hits.

    def of_group(self, group: int) -> "MaskCounts":
        own = self.groups == group
        return MaskCounts(self.masks[own], self.groups[own], self.rows[own], self.sums[own])

    def meets(self, tests: Sequence[int]) -> Flags:
        """By entry and test."""
        flags: Flags = (self.masks[:, None] >> np.array(tests, dtype=np.int64) & 1).astype(bool)
        return flags

    def narrowed_to(self, tests: Sequence[int]) -> "MaskCounts":
        """As if only these tests had been counted, in this order."""
        masks = self.meets(tests) @ (1 << np.arange(len(tests)))
        keys, entry = np.unique(self.groups << len(tests) | masks, return_inverse=True)
        rows = np.bincount(entry, self.rows, len(keys)).astype(self.rows.dtype)
        sums = np.bincount(entry, self.sums, len(keys)).astype(np.float64)
        return MaskCounts(keys & (1 << len(tests)) - 1, keys >> len(tests), rows, sums)


@value_type
class TestList:
    tests: Sequence[str]
    value: str  # SQL for a row's value, a whole number.


def count_masks(
    engine: Engine, rows: str, lists: Sequence[TestList], group: str = "held"
) -> list[MaskCounts]:
    """The counts of each list. The lists share their scans."""
    counted_masks = []
    for start in range(0, len(lists), _LISTS_PER_QUERY):
        batch = lists[start : start + _LISTS_PER_QUERY]
        keys, groups, weights, sums = engine.arrays(
            "count/by_mask", rows=rows, lists=batch, group=group, bits=MAX_TESTS
        )
        order = np.lexsort([groups, keys])
        borders = np.searchsorted(keys[order], np.arange(1, len(batch)) << MAX_TESTS)
        counted_masks += [
            MaskCounts(
                keys[own] & (1 << MAX_TESTS) - 1,
                groups[own].astype(np.int64),
                weights[own].astype(np.int64),
                sums[own].astype(np.float64),
            )
            for own in np.split(order, borders)
        ]
    return counted_masks
