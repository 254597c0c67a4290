"""The two questions that a search asks of the encoded rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agoal_sql._arrays import Ints, sorted_distinct
from agoal_sql._counting.complements import Terms, expand
from agoal_sql._counting.encoding import WORD_BITS
from agoal_sql._counting.kernel import SMALL_TABLE, Kernel
from agoal_sql._counting.premises import COVERED, HITS, Premises, keys_of
from agoal_sql._engine.base import Query

_QUESTIONS_PER_QUERY = 64
_WORTH_DERIVING = 200  # In units of the cost of starting a query.
_MAX_TERMS = 5_000_000
_MAX_SHARE_LEFT = 0.7  # Of the premises, that deriving may leave to be counted.

Premise = tuple[int, ...]


class Question(NamedTuple):
    """How many rows meet a premise and none of some others?"""

    premise: Premise
    outside: tuple[Premise, ...]
    goal: int


@dataclass(frozen=True)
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

    def count_outside(self, questions: Sequence[Question]) -> Ints:
        """By question: the rows covered and the hits, among the first group's rows."""
        queries = []
        for start in range(0, len(questions), _QUESTIONS_PER_QUERY):
            sets: dict[tuple[Premise, ...], int] = {}
            asked = [
                (question.premise, sets.setdefault(question.outside, len(sets)))
                for question in questions[start : start + _QUESTIONS_PER_QUERY]
            ]
            # Naming the columns spares binding thousands of others.
            used = sorted({condition for premise, _ in asked for condition in premise})
            is_words = self.encoded.form == "words"
            needed = dict.fromkeys(f"w{i}" if is_words else f"m{i // WORD_BITS}" for i in used)
            source = {"encoded": self.encoded.table, "form": self.encoded.form, "needed": needed}
            queries.append(Query({**source, "questions": asked, "sets": list(sets)}))
        by_class = np.zeros((len(questions), self.group_count * self.goal_count), dtype=np.int64)
        for index, rows in enumerate(self.engine.rows_each("count/outside", queries)):
            start = index * _QUESTIONS_PER_QUERY
            for class_id, *counts in rows:
                by_class[start : start + len(counts), class_id] = counts
        by_goal = by_class[:, : self.goal_count]
        hits = by_goal[np.arange(len(questions)), [question.goal for question in questions]]
        return np.stack([by_goal.sum(axis=1), hits], axis=1)


def _of_empty_premise(class_sizes: Ints) -> Ints:
    """By goal, the counts of the premise that every row meets."""
    group_count, goal_count = class_sizes.shape
    counts = np.empty((goal_count, group_count, 2), dtype=np.int64)
    counts[..., COVERED] = class_sizes.sum(axis=1)
    counts[..., HITS] = class_sizes.T
    return counts
