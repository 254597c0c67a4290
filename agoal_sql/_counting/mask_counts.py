"""Counts rows by which of a few tests they meet. Eight rules split the rows at most 256 ways."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agoal_sql._arrays import Flags, Floats, Ints
from agoal_sql._engine.base import Engine
from agoal_sql._value_type import value_type

# A key has 63 bits: 3 for the number of its list, and the rest for its group, mask and hit.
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
    is_amount: bool = False  # Otherwise the value is 1 for a hit, and 0 for a miss.


def count_masks(
    engine: Engine, rows: str, lists: Sequence[TestList], group: str = "held"
) -> list[MaskCounts]:
    """The counts of each list. The lists share their scans, so all count hits or sum one amount."""
    counted = []
    for start in range(0, len(lists), _LISTS_PER_QUERY):
        counted += _count(engine, rows, lists[start : start + _LISTS_PER_QUERY], group)
    return counted


def _count(engine: Engine, rows: str, lists: Sequence[TestList], group: str) -> list[MaskCounts]:
    [amount] = {each.value if each.is_amount else None for each in lists}
    mask_bits = max(len(each.tests) for each in lists)
    list_place = 2**63 // _LISTS_PER_QUERY
    keys, weights, *totals = engine.arrays(
        "count/by_mask",
        rows=rows,
        lists=lists,
        amount=amount,
        group=group,
        group_place=2 ** (mask_bits + 1),
        list_place=list_place,
    )
    values = totals[0] if amount else weights * (keys & 1)
    without_hit, entry = np.unique(keys >> 1, return_inverse=True)
    counts = np.bincount(entry, weights).astype(np.int64)
    sums = np.bincount(entry, values).astype(np.float64)
    list_ids, within_list = np.divmod(without_hit, list_place >> 1)
    groups, masks = np.divmod(within_list, 2**mask_bits)
    borders = np.searchsorted(list_ids, np.arange(len(lists) + 1)).tolist()
    spans = [slice(*ends) for ends in pairwise(borders)]
    return [MaskCounts(masks[own], groups[own], counts[own], sums[own]) for own in spans]
