"""Finds columns that repeat an earlier one. They multiply the search and add nothing to it."""

from collections.abc import Sequence

import numpy as np

from agoal_sql._arrays import Ints
from agoal_sql._counting.premises import COVERED, Premises
from agoal_sql._search.conclusion import Conclusion
from agoal_sql._search.counters import SearchCounter


def find_copies(
    counter: SearchCounter, column_of: Ints, singles: Sequence[tuple[Conclusion, Premises, Ints]]
) -> list[dict[int, int]]:
    """Per conclusion, the columns whose conditions all select the same rows as another's."""
    suspects = [_suspects(column_of, premises[:, 0], counts) for _, premises, counts in singles]
    requests = [
        (conclusion, pairs[:, :2].astype(np.int32))
        for (conclusion, _, _), pairs in zip(singles, suspects, strict=True)
    ]
    copies = []
    for pairs, counts in zip(suspects, counter.count(requests), strict=True):
        originals, later = column_of[pairs[:, 0]], column_of[pairs[:, 1]]
        different = set(later[counts[:, 0, COVERED] != pairs[:, 2]].tolist())
        matched = zip(later.tolist(), originals.tolist(), strict=True)
        copies.append({copy: original for copy, original in matched if copy not in different})
    return copies


def _suspects(column_of: Ints, ids: Premises, counts: Ints) -> Ints:
    """Rows of (earlier condition, later condition, covered), for columns with equal counts."""
    by_column: dict[int, list[tuple[int, int, int]]] = {}
    for condition, (covered, hits) in zip(ids.tolist(), counts[:, 0].tolist(), strict=True):
        if covered:
            by_column.setdefault(int(column_of[condition]), []).append((covered, hits, condition))
    first_with: dict[tuple[tuple[int, int], ...], list[tuple[int, int, int]]] = {}
    pairs = []
    for entries in map(sorted, by_column.values()):
        earlier = first_with.setdefault(tuple(entry[:2] for entry in entries), entries)
        if earlier is not entries:
            pairs += [(a[2], b[2], a[0]) for a, b in zip(earlier, entries, strict=True)]
    return np.array(pairs, dtype=np.int64).reshape(-1, 3)
