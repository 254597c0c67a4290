"""What a rule concludes: a goal, or any other goal."""

from collections.abc import Sequence
from fractions import Fraction

from agoal_sql._arrays import Flags, Ints
from agoal_sql._counting.premises import COVERED, HITS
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

    @property
    def base_rate(self) -> Fraction:
        return Fraction(self.rows, self.total)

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
