"""What a rule concludes: a goal, or any other goal."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from agoal_sql._arrays import Flags, Ints
from agoal_sql._counting.counter import Counter
from agoal_sql._counting.premises import COVERED, HITS, Premises
from agoal_sql._stats.measures import confidence_at, reaches
from agoal_sql._value_type import value_type


@value_type
class Conclusion:
    goal: int
    negative: bool
    rows: int
    total: int

    @property
    def kind(self) -> str:
        return "negative" if self.negative else "positive"

    def hits_among(self, by_goal: Ints) -> Ints:
        """From counts whose last axis is the goal."""
        own = by_goal[..., self.goal]
        hits: Ints = by_goal.sum(axis=-1) - own if self.negative else own
        return hits

    def from_goal_counts(self, counts: Ints) -> Ints:
        """From pairs of rows covered and hits of the goal itself."""
        if self.negative:
            counts = counts.copy()
            counts[..., HITS] = counts[..., COVERED] - counts[..., HITS]
        return counts

    def correlates(
        self, hits: Ints, covered: Ints, threshold: Fraction, *, strictly: bool = True
    ) -> Flags:
        needed = confidence_at(threshold, self.rows, self.total)
        return reaches(hits, covered, needed, strictly=strictly)


def list_conclusions(sizes: Sequence[int], *, negative: bool) -> list[Conclusion]:
    total = sum(sizes)
    return [
        Conclusion(goal, is_negative, total - size if is_negative else size, total)
        for goal, size in enumerate(sizes)
        for is_negative in (False, True)[: 1 + negative]
        if 0 < size < total
    ]


def count_together(counter: Counter, requests: Sequence[tuple[Conclusion, Premises]]) -> list[Ints]:
    """Each conclusion's premises, all of one length, counted in one pass."""
    if not requests:
        return []
    sizes = [len(premises) for _, premises in requests]
    goal_ids = np.repeat([conclusion.goal for conclusion, _ in requests], sizes)
    counts = counter.count(np.concatenate([premises for _, premises in requests]), goal_ids)
    pieces = np.split(counts, np.cumsum(sizes)[:-1])
    return [each.from_goal_counts(piece) for (each, _), piece in zip(requests, pieces, strict=True)]
