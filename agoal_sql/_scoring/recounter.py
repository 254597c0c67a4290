"""Counts premises on other rows, by goal and by group."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from agoal_sql._arrays import Ints, to_numpy
from agoal_sql._columns.scope import Scope
from agoal_sql._counting.counter import Counter
from agoal_sql._counting.encoding import encode
from agoal_sql._errors import InputError
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Condition
from agoal_sql._model.premise import Premise
from agoal_sql._scoring.groups import Groups, position_sql
from agoal_sql._scoring.unseen_goals import check_unseen_goals

_TESTS_PER_QUERY = 300


@dataclass
class Recounter:
    """One more goal holds the target's values that the run never saw: they count in N too."""

    scope: Scope
    goals: Sequence[Condition]
    groups: Groups

    def __post_init__(self) -> None:
        self._goal_count = len(self.goals) + 1
        sizes = np.zeros(len(self.groups) * self._goal_count, dtype=np.int64)
        self._row_count = 0
        tally = self.scope.engine.rows("profile/tally", rows=self.rows([]), key=self._class_sql)
        for class_id, row_count, weight in tally:
            sizes[class_id] = weight
            self._row_count += row_count
        self.sizes: Ints = sizes.reshape(-1, self._goal_count)  # By group and goal.
        self._check_goals()

    def count(self, premises: Sequence[Premise], goal_ids: Ints) -> Ints:
        """Covered and hits, by premise and group."""
        cube = np.zeros((len(premises), *self.sizes.shape), dtype=np.int64)
        for start in range(0, len(premises), _TESTS_PER_QUERY):
            batch = premises[start : start + _TESTS_PER_QUERY]
            table = self.scope.engine.fetch(
                "count/tests",
                rows=self.rows([column for premise in batch for column in premise.columns]),
                group=self.groups.number_sql,
                tests=[premise.test for premise in batch],
            )
            group, goal, *counts = map(to_numpy, table.columns)
            cube[start : start + len(batch), group, goal] = counts
        return np.stack([cube.sum(axis=2), cube[np.arange(len(premises)), :, goal_ids]], axis=2)

    def count_on_bitmasks(self, premises: Sequence[Premise], goal_ids: Ints) -> Ints:
        """As `count`, for the many conjunctions that a few conditions make."""
        counts = np.zeros((len(premises), len(self.groups), 2), dtype=np.int64)
        if not premises:
            return counts
        used = dict.fromkeys(each for premise in premises for each in premise.conditions)
        conditions = sorted(used, key=lambda condition: condition.column.position)
        ids = {condition: index for index, condition in enumerate(conditions)}
        engine = self.scope.engine
        encoded = encode(
            engine,
            self.rows([condition.column for condition in conditions]),
            self._class_sql,
            conditions,
            row_count=self._row_count,
            weighted=self.scope.weight is not None,
        )
        counter = Counter(engine, encoded, len(conditions), self._goal_count, len(self.groups))
        lengths = np.array([len(premise.conditions) for premise in premises])
        for length in set(lengths.tolist()):
            chosen = np.flatnonzero(lengths == length)
            matrix = [sorted(ids[each] for each in premises[i].conditions) for i in chosen.tolist()]
            counts[chosen] = counter.count(np.array(matrix, dtype=np.int32), goal_ids[chosen])
        return counts

    def rows(self, columns: Sequence[Column]) -> str:
        """The rows that have a target, with the number of their goal."""
        target = self.goals[0].column
        rows = self.scope.rows([*columns, target, *self.groups.columns])
        goal = position_sql(self.goals, len(self.goals))
        return self.scope.with_goal(rows, goal, target.is_present(target.alias))

    @property
    def _class_sql(self) -> str:
        return f"goal + ({self.groups.number_sql}) * {self._goal_count}"

    def _check_goals(self) -> None:
        name, table = self.goals[0].column.name, self.scope.columns.table
        if not self.sizes.any():
            if not self.scope.engine.count_rows(self.scope.rows([])):
                raise self.scope.no_rows()
            raise InputError(
                f'No row of {table} has a value for "{name}", so there is nothing to recount. '
                "For rows whose outcome is not known, use: agoal-sql apply"
            )
        if self.sizes[:, -1].any():
            check_unseen_goals(self.scope, self.goals, self.sizes.sum(axis=0))
