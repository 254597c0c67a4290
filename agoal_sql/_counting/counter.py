"""The two questions that a search asks of the encoded rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agoal_sql._arrays import Ints, sorted_distinct
from agoal_sql._counting.complements import Terms, expand
from agoal_sql._counting.encoding import WORD_BITS
from agoal_sql._counting.kernel import SMALL_TABLE, Kernel
from agoal_sql._counting.premises import Premises, keys_of
from agoal_sql._engine.base import Query

_QUESTIONS_PER_QUERY = 64
_WORTH_DERIVING = 200  # In units of the cost of starting a query.
_MAX_TERMS = 5_000_000

Premise = tuple[int, ...]


class Question(NamedTuple):
    """How many rows meet a premise and none of some others?"""

    premise: Premise
    outside: tuple[Premise, ...]
    goal: int


@dataclass(frozen=True)
class Counter(Kernel):
    # Once known: what each condition can be derived from, and the rows by part and goal.
    complements: tuple[Premises, Ints] | None = None

    def count(self, premises: Premises, goals: Ints) -> Ints:
        """As `count_each`, by subtraction where that is quicker."""
        terms = self._cheaper_terms(premises)
        if self.complements is None or terms is None:
            return self.count_each(premises, goals)
        sizes = self.complements[1]
        of_all_rows = np.stack([np.broadcast_to(sizes.sum(axis=1), sizes.T.shape), sizes.T], axis=2)
        counts = np.zeros((len(premises), self.parts, 2), dtype=np.int64)
        for asked, owners, signs in terms:
            theirs = goals[owners]
            found = self.count_each(asked, theirs) if asked.shape[1] else of_all_rows[theirs]
            np.add.at(counts, owners, found * signs[:, None, None])
        return counts

    def _cheaper_terms(self, premises: Premises) -> list[Terms] | None:
        is_large = len(premises) * self.encoded.size > _WORTH_DERIVING * self.engine.query_cost
        if self.complements is None or not is_large or self.encoded.size < SMALL_TABLE:
            return None
        siblings = self.complements[0]
        if (3.0 ** (siblings[premises, 0] >= 0).sum(axis=1)).sum() > _MAX_TERMS:
            return None

        def size(batch: Premises) -> int:
            return len(sorted_distinct(keys_of(batch, self.conditions)))

        terms = expand(premises, siblings)
        return terms if sum(size(each.premises) for each in terms) < 0.7 * size(premises) else None

    def count_outside(self, questions: Sequence[Question]) -> Ints:
        """By question: the rows covered and the hits, among the first part's rows."""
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
        by_class = np.zeros((len(questions), self.parts * self.goals), dtype=np.int64)
        for index, rows in enumerate(self.engine.rows_each("count/outside", queries)):
            start = index * _QUESTIONS_PER_QUERY
            for class_id, *counts in rows:
                by_class[start : start + len(counts), class_id] = counts
        by_goal = by_class[:, : self.goals]
        hits = by_goal[np.arange(len(questions)), [question.goal for question in questions]]
        return np.stack([by_goal.sum(axis=1), hits], axis=1)
