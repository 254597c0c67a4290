"""Counts rows by which of a few tests they meet. Eight rules split the rows at most 256 ways."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agoal_sql._arrays import Flags, Floats, Ints
from agoal_sql._engine.base import Engine
from agoal_sql._value_type import value_type

# A key has 63 bits: 3 for the number of its list, and the rest for its group and its mask.
# Every list's rows get the sums of all the lists' values, so many to a query would be slower.
_LISTS_PER_QUERY = 8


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
    batches = [lists[i : i + _LISTS_PER_QUERY] for i in range(0, len(lists), _LISTS_PER_QUERY)]
    return [by_mask for batch in batches for by_mask in _count(engine, rows, batch, group)]


def _count(engine: Engine, rows: str, lists: Sequence[TestList], group: str) -> list[MaskCounts]:
    mask_bits = max(len(each.tests) for each in lists)
    list_place = 2**63 // _LISTS_PER_QUERY
    keys, weights, sums = engine.arrays(
        "count/by_mask",
        rows=rows,
        lists=lists,
        values=list(dict.fromkeys(each.value for each in lists)),
        group=group,
        group_place=2**mask_bits,
        list_place=list_place,
    )
    order = np.argsort(keys)
    borders = np.searchsorted(keys[order], np.arange(1, len(lists)) * list_place)
    groups, masks = np.divmod(keys % list_place, 2**mask_bits)
    weights, sums = weights.astype(np.int64), sums.astype(np.float64)
    return [
        MaskCounts(masks[own], groups[own], weights[own], sums[own])
        for own in np.split(order, borders)
    ]
