"""Premises of one length are a matrix: a row for each, with the rising ids of its conditions."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agoal_sql._arrays import Flags, Ints

Premises = NDArray[np.int32]
Keys = NDArray[Any]
# Counts are indexed by premise, by group of rows, and last by one of these.
COVERED, HITS = 0, 1


@dataclass
class Counted:
    """Premises with their counts. `hits` and `covered` are those of group 0, the searched rows."""

    premises: Premises
    counts: Ints

    @property
    def hits(self) -> Ints:
        return self.counts[:, 0, HITS]

    @property
    def covered(self) -> Ints:
        return self.counts[:, 0, COVERED]


def keys_of(premises: Premises, condition_count: int) -> Keys:
    """One value per premise, which sorts as the premises do."""
    length = premises.shape[1]
    if condition_count**length >= 2**63:
        return np.ascontiguousarray(premises, dtype=">u4").view(f"S{4 * length}").ravel()
    keys = np.zeros(len(premises), dtype=np.int64)
    for position in range(length):
        keys *= condition_count
        keys += premises[:, position]
    return keys


def distinct(keys: Keys) -> tuple[Ints, Ints]:
    """Where each distinct key first stands, in key order, and each key's place among those."""
    order = np.argsort(keys, kind="stable")  # Quick on the sorted runs that the search makes.
    in_order = keys[order]
    is_first = np.append(True, in_order[1:] != in_order[:-1])[: len(keys)]
    places = np.empty(len(keys), dtype=np.int64)
    places[order] = np.cumsum(is_first) - 1
    return order[is_first], places


def look_up(sorted_keys: Keys, keys: Keys) -> tuple[Ints, Flags]:
    """Each key's position among the sorted ones, and whether it is there at all."""
    if not len(sorted_keys):
        return np.zeros(len(keys), dtype=np.int64), np.zeros(len(keys), dtype=bool)
    positions = np.minimum(np.searchsorted(sorted_keys, keys), len(sorted_keys) - 1)
    return positions, sorted_keys[positions] == keys


def without(premises: Premises, position: int) -> Premises:
    return np.delete(premises, position, axis=1)
