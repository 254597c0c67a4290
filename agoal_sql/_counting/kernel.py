"""The counting kernel: how many rows meet each premise, and how many of those have its goal.

A premise is split into its last condition, the *extension*, and those before it, the *prefix*. A
search asks for many premises with one prefix, so a query finds the rows that meet a prefix once,
and counts them with every extension. To count (a b c), (a b d) and (a c d):

1. Plan. Their prefixes are (a b) and (a c), and their extensions are c and d. They fit in one
   *batch*, which is one query. Thousands of premises would be shared among several: batches.py.

2. Ask. The query counts every prefix with every extension, in each class of rows. Say that the
   rows are encoded as words (encoding.py), with four rows of goal 0 and four of goal 1:

                 a     b     c     d        a&b   a&b&c  a&b&d     a&c   a&c&c  a&c&d
       goal 0    1110  0111  0011  1100     0110  0010   0100      0010  0010   0000
       goal 1    1111  1101  0110  0111     1101  0100   0101      0110  0110   0110

   It counts the bits that are set, and returns this grid:

       prefix  goal    c  d
       (a b)   0       1  1
       (a b)   1       1  2
       (a c)   0       1  0
       (a c)   1       2  2

   Rows that repeat or have weights are encoded as masks instead, with one bit per condition. The
   query then adds up the weights of the masks that hold a prefix's bits, and returns the same grid.

3. Read. Each premise takes its own cells. (a b d) covers 1 + 2 = 3 rows, and for goal 1 it has 2
   hits. Nobody asked for (a c) with c, so those cells are left unread.

Rows may also fall in *groups*, such as the searched and the held out, which are counted apart. A
row's *class* tells both its group and its goal: class = group x goal count + goal.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agoal_sql._arrays import Ints, sorted_distinct, table_of
from agoal_sql._counting.batches import Batch, Costs, Planner
from agoal_sql._counting.encoding import WORD_BITS, Encoded, bit_of
from agoal_sql._counting.premises import COVERED, HITS, Premises
from agoal_sql._engine.base import Engine, Query
from agoal_sql._value_type import value_type

# Rows of an encoded table below which the cost of a query lies in its result.
SMALL_TABLE = 1_000
_MAX_GOALS_COUNTED_APART = 4
_Columns = list[NDArray[Any]]  # Of a query's result.


@value_type
class Kernel:
    engine: Engine
    encoded: Encoded
    condition_count: int
    goal_count: int
    group_count: int = 1

    def count_each(self, premises: Premises, goal_ids: Ints) -> Ints:
        """Premises of one length, each with a goal. Gives `[premise, group, COVERED or HITS]`."""
        counts = np.zeros((len(premises), self.group_count, 2), dtype=np.int64)
        if not len(premises):
            return counts
        batches = self._plan(premises, goal_ids)
        for batch, result in zip(batches, self._ask(batches), strict=True):
            counts[batch.premise_ids] = self._read(result, batch, goal_ids[batch.premise_ids])
        return counts

    @property
    def _one_goal_per_prefix(self) -> bool:
        """With many goals, a result row for each would be most of the cost, and few are read.

        Each prefix is then sent with the goal that it is counted for, and the grid has just two
        goals: 1 stands for that goal, and 0 for all the others.
        """
        return self.goal_count > _MAX_GOALS_COUNTED_APART

    @property
    def _goals_in_grid(self) -> int:
        return 2 if self._one_goal_per_prefix else self.goal_count

    # Step 1.

    def _plan(self, premises: Premises, goal_ids: Ints) -> list[Batch]:
        costs = Costs(
            query=self.engine.query_cost,
            table_rows=self.encoded.size,
            class_count=self.group_count * self._goals_in_grid,
            prefix_length=premises.shape[1] - 1,
        )
        planner = Planner(
            costs,
            condition_count=self.condition_count,
            goal_count=self.goal_count,
            most_extensions=self.engine.most_extensions,
            one_goal_per_prefix=self._one_goal_per_prefix,
        )
        return planner.plan(premises, goal_ids)

    # Step 2. The extensions are written into the SQL, and the prefixes are sent as a small table.

    def _ask(self, batches: list[Batch]) -> Iterator[_Columns]:
        form = self.encoded.form
        queries = list(map(self._on_words if form == "words" else self._on_masks, batches))
        return self.engine.read_each(self.engine.arrays, f"count/on_{form}", queries)

    def _on_words(self, batch: Batch) -> Query:
        """A prefix is sent as the indexes of its conditions in a list of words, counted from 1."""
        listed = sorted_distinct(batch.prefixes)
        indexes = np.searchsorted(listed, batch.prefixes).astype(np.int32) + 1
        return self._query(
            batch,
            {f"p{position}": column for position, column in enumerate(indexes.T)},
            listed_words=[f"w{condition}" for condition in listed.tolist()],
            prefix_length=batch.prefixes.shape[1],
            extensions=batch.extensions.tolist(),
            # On a small table, result rows cost more than the test that drops the empty ones.
            skips_empty_words=self.engine.drops_empty_words or self.encoded.size < SMALL_TABLE,
        )

    def _on_masks(self, batch: Batch) -> Query:
        """A prefix is sent as a mask, less the lanes in which no prefix has a bit."""
        lanes, positions = np.divmod(batch.prefixes, WORD_BITS)
        bits = np.uint64(1) << positions.astype(np.uint64)
        used = sorted_distinct(lanes).tolist()
        masks = {lane: np.bitwise_or.reduce(bits * (lanes == lane), axis=1) for lane in used}
        return self._query(
            batch,
            {f"p{lane}": mask.view(self.engine.word_type) for lane, mask in masks.items()},
            lanes=used,
            extensions=[bit_of(condition) for condition in batch.extensions.tolist()],
        )

    def _query(self, batch: Batch, prefix_columns: dict[str, Any], **values: object) -> Query:
        ids = {
            "prefix_id": np.arange(len(batch.prefixes), dtype=np.int32),
            "goal_id": batch.goal_ids.astype(np.int32),
        }
        shared = {
            "encoded": self.encoded.table,
            "goal_count": self.goal_count,
            "one_goal_per_prefix": self._one_goal_per_prefix,
        }
        return Query(shared | values, {"prefixes": table_of(ids | prefix_columns)})

    # Step 3.

    def _read(self, result: _Columns, batch: Batch, goal_ids: Ints) -> Ints:
        """The counts of the premises that a batch answers, whose goals are `goal_ids`."""
        grid = self._grid(result, batch)
        column, row = batch.grid_columns, batch.grid_rows
        own_goal = 1 if self._one_goal_per_prefix else goal_ids
        counts = np.empty((len(batch.premise_ids), self.group_count, 2), dtype=np.int64)
        counts[..., COVERED] = grid.sum(axis=3)[column, row]
        counts[..., HITS] = grid[column, row, :, own_goal]
        return counts

    def _grid(self, result: _Columns, batch: Batch) -> Ints:
        """Counts by extension, prefix, group and goal. What the result leaves out is 0."""
        prefix_ids, class_ids, *by_extension = result
        shape = (len(batch.prefixes), self.group_count, self._goals_in_grid)
        # A class is numbered by all the goals, even where the grid has only goals 0 and 1.
        group_ids, goal_ids = np.divmod(class_ids, self.goal_count)
        cells = np.ravel_multi_index((prefix_ids, group_ids, goal_ids), shape)
        grid = np.zeros((len(by_extension), *shape), dtype=np.int64)
        for of_extension, counts in zip(grid, by_extension, strict=True):
            of_extension.put(cells, counts)
        return grid
