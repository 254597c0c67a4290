"""The counting kernel: premises as prefixes and extensions, a batch to a query."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import Ints, sorted_distinct, table_of, to_numpy
from agoal_sql._counting.batches import Costs, plan_batches
from agoal_sql._counting.encoding import WORD_BITS, Encoded
from agoal_sql._counting.premises import COVERED, HITS, Premises, distinct, keys_of
from agoal_sql._engine.base import Engine, Query

# Rows of an encoded table below which the cost of a query lies in its result.
SMALL_TABLE = 1_000
_MAX_GOALS_COUNTED_APART = 4


@dataclass(frozen=True)
class Kernel:
    """Rows fall in `parts`, such as the searched and the held out. class = part x goals + goal."""

    engine: Engine
    encoded: Encoded
    conditions: int
    goals: int
    parts: int = 1

    def count_each(self, premises: Premises, goals: Ints) -> Ints:
        """By premise and part: the rows covered, and the hits of that premise's goal."""
        counts = np.zeros((len(premises), self.parts, 2), dtype=np.int64)
        if not len(premises):
            return counts
        extensions = premises[:, -1]
        # A prefix is listed once for each page of extensions, which keeps queries narrow.
        paged = premises.copy()
        paged[:, -1] //= self.engine.most_extensions
        if self._counts_own_goal:
            paged = np.column_stack([goals.astype(np.int32), paged])
        firsts, prefix_of = distinct(keys_of(paged, max(self.conditions, self.goals)))
        # A prefix's first extension says which others it needs; so does its goal, where each of
        # many goals has conditions of its own.
        owners = goals[firsts] if self.goals > 2 else 0
        _, group_of = np.unique(owners * self.conditions + extensions[firsts], return_inverse=True)
        order = np.argsort(group_of, kind="stable")
        sizes = np.bincount(group_of)
        needs = np.zeros((len(sizes), self.conditions), dtype=bool)
        needs[group_of[prefix_of], extensions] = True
        length = premises.shape[1] - 1
        costs = Costs(
            self.engine.query_cost, self.encoded.size, self._counted_goals * self.parts, length
        )
        batches = plan_batches(sizes, needs, costs, self.engine.most_extensions)

        prefixes, own_goals = premises[firsts[order], :-1], goals[firsts[order]]
        places = np.argsort(order)[prefix_of]
        by_place = np.argsort(places, kind="stable")
        borders = np.searchsorted(places[by_place], [*(b.start for b in batches), len(order)])
        queries = [
            self._query(
                prefixes[b.start : b.stop], own_goals[b.start : b.stop], b.extensions.tolist()
            )
            for b in batches
        ]
        results = self.engine.fetch_each(f"count/on_{self.encoded.form}", queries)
        for index, (batch, result) in enumerate(zip(batches, results, strict=True)):
            asked = by_place[borders[index] : borders[index + 1]]
            cube = self._cube(result, batch.stop - batch.start)
            prefix = places[asked] - batch.start
            column = np.searchsorted(batch.extensions, extensions[asked])
            counts[asked, :, COVERED] = cube.sum(axis=3)[column, prefix]
            counts[asked, :, HITS] = cube[
                column, prefix, :, 1 if self._counts_own_goal else goals[asked]
            ]
        return counts

    @property
    def _counts_own_goal(self) -> bool:
        """With many goals, few share a premise, and a result row for each would cost the most."""
        return self.goals > _MAX_GOALS_COUNTED_APART

    @property
    def _counted_goals(self) -> int:
        return 2 if self._counts_own_goal else self.goals

    def _query(self, prefixes: Premises, goals: Ints, conditions: list[int]) -> Query:
        columns: dict[str, Any] = {
            "prefix_id": np.arange(len(prefixes), dtype=np.int32),
            "goal_id": goals.astype(np.int32),
        }
        prefix_words: list[Any]
        if self.encoded.form == "words":
            used = sorted_distinct(prefixes)
            prefix_words = [f"w{condition}" for condition in used.tolist()]
            for position, ids in enumerate(prefixes.T):
                columns[f"p{position}"] = np.searchsorted(used, ids).astype(np.int32) + 1
        else:
            words, bits = np.divmod(prefixes, WORD_BITS)
            prefix_words = sorted_distinct(words).tolist()
            for word in prefix_words:
                set_bits = (words == word).astype(np.uint64) << bits.astype(np.uint64)
                mask = np.bitwise_or.reduce(set_bits, axis=1)
                columns[f"p{word}"] = mask.view(self.engine.word_type)
        values = {
            "encoded": self.encoded.table,
            "length": prefixes.shape[1],
            "prefix_words": prefix_words,
            "conditions": conditions,
            "own_goal_among": self.goals if self._counts_own_goal else None,
            # On a small table, result rows cost more than the test that drops the empty ones.
            "is_sparse": self.engine.drops_empty_words or self.encoded.size < SMALL_TABLE,
        }
        return Query(values, {"prefixes": table_of(columns)})

    def _cube(self, result: pa.Table, prefixes: int) -> Ints:
        """Counts by extension, prefix, part and goal."""
        classes = self.parts * self._counted_goals
        part, goal = np.divmod(to_numpy(result.column(1)), self.goals)
        cube = np.zeros((result.num_columns - 2, prefixes * classes), dtype=np.int64)
        cells = (
            to_numpy(result.column(0)).astype(np.int64) * classes
            + part * self._counted_goals
            + goal
        )
        for counts, column in zip(cube, result.columns[2:], strict=True):
            counts[cells] = to_numpy(column)
        return cube.reshape(len(cube), prefixes, self.parts, self._counted_goals)
