"""Spares counting a column's last condition where its conditions split the rows among them.

If a, b and c do so, then the count of (x, c) is that of (x), less those of (x, a) and (x, b). A
full level of length 3 then needs 8 of every 27 premises counted, or 1 of 8 on yes/no columns.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations, groupby
from typing import NamedTuple

import numpy as np

from agoal_sql._arrays import Flags, Ints
from agoal_sql._counting.premises import Premises, without
from agoal_sql._model.conditions import Condition

# With more conditions to a column, the saving is less than the bookkeeping.
_MAX_SIBLINGS = 2


class Terms(NamedTuple):
    """Each premise's count is added, with its sign, to that of the premise it stands in for."""

    premises: Premises
    owners: Ints
    signs: Ints

    def only(self, rows: Flags) -> "Terms":
        places = np.flatnonzero(rows)  # Several times quicker than to index a matrix by flags.
        return Terms(self.premises.take(places, axis=0), self.owners[places], self.signs[places])


def find_siblings(
    conditions: Sequence[Condition], covered: Mapping[int, int], total: int
) -> Premises:
    """Per condition, the others that it can be derived from, padded with -1."""
    siblings = np.full((len(conditions), _MAX_SIBLINGS), -1, dtype=np.int32)
    occurring = sorted(index for index, rows in covered.items() if rows)
    for _, of_column in groupby(occurring, lambda index: conditions[index].column):
        *others, last = members = list(of_column)
        if (
            0 < len(others) <= _MAX_SIBLINGS
            and sum(covered[index] for index in members) == total
            and not any(conditions[a].overlaps(conditions[b]) for a, b in combinations(members, 2))
        ):
            siblings[last, : len(others)] = others
    return siblings


def expand(premises: Premises, siblings: Premises) -> list[Terms]:
    """By length, terms whose premises have no derivable condition. The length may be 0."""
    count, length = premises.shape
    terms = [Terms(premises, np.arange(count), np.ones(count, dtype=np.int64))]
    # From the last position, so that dropping a condition leaves those still to do in place.
    for position in reversed(range(length)):
        by_length = defaultdict(list)
        for each in terms:
            for rewritten in _rewritten(each, position, siblings):
                by_length[rewritten.premises.shape[1]].append(rewritten)
        terms = [
            Terms(*(np.concatenate(arrays) for arrays in zip(*same_length, strict=True)))
            for same_length in by_length.values()
        ]
    return terms


def _rewritten(terms: Terms, position: int, siblings: Premises) -> list[Terms]:
    """Where the condition at a position is derived: the premise without it, less each sibling."""
    others = siblings.take(terms.premises[:, position], axis=0)
    is_derived = others[:, 0] >= 0
    shorter = terms.only(is_derived)
    rewritten = [
        terms.only(~is_derived),
        shorter._replace(premises=without(shorter.premises, position)),
    ]
    for sibling in others.T:
        premises, owners, signs = terms.only(sibling >= 0)
        premises[:, position] = sibling[sibling >= 0]
        rewritten.append(Terms(premises, owners, -signs))
    return rewritten
