"""What the kinds of run share whose rows count the hits of a goal."""

from abc import abstractmethod

import numpy as np

from agoal_sql._arrays import Floats, Ints, to_numpy
from agoal_sql._model.records import GoalRecord
from agoal_sql._model.run import Row, Run
from agoal_sql._value_type import value_type


@value_type(kw_only=True)
class GoalRun(Run):
    @abstractmethod
    def measures(
        self, goal: GoalRecord, hits: Ints, covered: Ints, goal_rows: int, total: int
    ) -> dict[str, Floats]:
        """The columns that follow from counts on any rows, `p_value` among them."""

    def summary(self, row: Row) -> tuple[str, str]:
        no = "not " if self.goals[row["goal_number"]].is_negative else ""
        return f"{row['target']} is {no}'{row['goal']}'", f"{row['hits']} of {row['covered']}"

    def impossible_counts(self) -> str | None:
        names = ("hits", "covered", "goal_rows", "total_rows")
        hits, covered, goal_rows, total = (to_numpy(self.rows[name]) for name in names)
        misses = covered - hits
        wrong = (hits < 0) | (misses < 0) | (hits > goal_rows) | (misses > total - goal_rows)
        if not wrong.any():
            return None
        [row] = self.rows.slice(int(np.argmax(wrong)), 1).to_pylist()
        return (
            f"{row['premise']} has {row['hits']:,} hits in {row['covered']:,} rows, where "
            f"{row['goal_rows']:,} of all {row['total_rows']:,} rows have the goal"
        )
