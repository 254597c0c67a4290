"""Counts premises with the kernel, or from other premises' counts where that is quicker."""

import numpy as np

from agoal_sql._arrays import Ints, sorted_distinct
from agoal_sql._counting.complements import Terms, expand
from agoal_sql._counting.kernel import SMALL_TABLE, Kernel
from agoal_sql._counting.premises import COVERED, HITS, Premises, keys_of
from agoal_sql._value_type import value_type

_WORTH_DERIVING = 200  # In units of the cost of starting a query.
_MAX_TERMS = 5_000_000
_MAX_SHARE_LEFT = 0.7  # Of the premises, that deriving may leave to be counted.


@value_type
class Counter(Kernel):
    # Once known: the result of `find_siblings`, and the number of rows by group and goal.
    complements: tuple[Premises, Ints] | None = None

    def count(self, premises: Premises, goal_ids: Ints) -> Ints:
        """As `count_each`, by subtraction where that is quicker."""
        terms = self._cheaper_terms(premises)
        if self.complements is None or terms is None:
            return self.count_each(premises, goal_ids)
        _, class_sizes = self.complements
        counts = np.zeros((len(premises), self.group_count, 2), dtype=np.int64)
        for asked, owners, signs in terms:
            if asked.shape[1]:
                term_counts = self.count_each(asked, goal_ids[owners])
            else:
                term_counts = _of_empty_premise(class_sizes)[goal_ids[owners]]
            np.add.at(counts, owners, term_counts * signs[:, None, None])
        return counts

    def _cheaper_terms(self, premises: Premises) -> list[Terms] | None:
        """Terms that add up to the premises' counts, or None where they would save too little."""
        is_large = len(premises) * self.encoded.size > _WORTH_DERIVING * self.engine.query_cost
        if self.complements is None or not is_large or self.encoded.size < SMALL_TABLE:
            return None
        siblings, _ = self.complements
        # Each derived condition turns a term into as many as three.
        derived_conditions = (siblings[premises, 0] >= 0).sum(axis=1)
        if (3.0**derived_conditions).sum() > _MAX_TERMS:
            return None
        terms = expand(premises, siblings)
        left = sum(self._distinct_count(each.premises) for each in terms)
        return terms if left < _MAX_SHARE_LEFT * self._distinct_count(premises) else None

    def _distinct_count(self, premises: Premises) -> int:
        return len(sorted_distinct(keys_of(premises, self.condition_count)))


def _of_empty_premise(class_sizes: Ints) -> Ints:
    """By goal, the counts of the premise that every row meets."""
    group_count, goal_count = class_sizes.shape
    counts = np.empty((goal_count, group_count, 2), dtype=np.int64)
    counts[..., COVERED] = class_sizes.sum(axis=1)
    counts[..., HITS] = class_sizes.T
    return counts
