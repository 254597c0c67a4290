"""Conditions and goals in everyday words, under the description's names."""

import re

from agoal_sql._model.conditions import ConditionRecord
from agoal_sql._model.records import GoalRecord
from agoal_sql._model.region import Region
from agoal_sql._model.run import Row, Run
from agoal_sql._model.types import column_type
from agoal_sql._value_type import value_type

# Two or more letters, so that `BMI` and `X ray` keep their capitals.
_CAPITALIZED_WORD = re.compile(r"[A-Z][a-z]+\b")

OBJECTIVE_NAMES = {"gain": "Best balance", "confidence": "Surest", "support": "Widest"}


@value_type
class GoalPhrase:
    heading: str
    said_of_one: str  # is high
    said_of_many: str  # are high

    def said_of(self, rows: int) -> str:
        return f"{rows:,} {self.said_of_one if rows == 1 else self.said_of_many}"


class Phrases:
    def __init__(self, run: Run) -> None:
        self._run, self._own = run, run.in_dialect()
        self._columns = {column.name: column for column in run.columns}

    def title(self, column: str) -> str:
        return self._columns[column].full_name or column

    def name(self, column: str) -> str:
        """For the middle of a sentence. A column's own name keeps its spelling."""
        full = self._columns[column].full_name
        if full and _CAPITALIZED_WORD.match(full):
            return full[0].lower() + full[1:]
        return full or column

    def family(self, column: str) -> str:
        return column_type(self._columns[column].type).family

    def condition(self, record: ConditionRecord) -> str:
        """To follow "rows with"."""
        return self._own.condition(record).in_prose(self.name(record.attribute))

    def values(self, record: ConditionRecord) -> str:
        """A condition without its column's name."""
        values = self._own.condition(record).values_in_prose
        return f"{record.name} ({values})" if record.name else values

    def rule(self, row: Row) -> list[str]:
        return [self.condition(self._run.conditions[index]) for index in row["condition_ids"]]

    def range(self, row: Row) -> list[str]:
        name, low, high = self.name(row["attribute"]), row["readable_low"], row["readable_high"]
        return [f"{name} = {low}" if low == high else f"{name} from {low} to {high}"]

    def region(self, row: Row) -> list[str]:
        """A rectangle's two sides. A region of several strips is only named."""
        first, *others = Region.from_row(row, self._own).strips
        x, y = (self.name(side.column.name) for side in first)
        if others:
            return [f"{x} and {y} in a connected region"]
        return [first.x.in_prose(x), first.y.in_prose(y)]

    def goal(self, goal: GoalRecord) -> GoalPhrase:
        is_negative = goal.kind == "negative"
        if self._columns[goal.target].expression:
            if is_negative == (goal.goal == "true"):
                rest = f"not meet {goal.target}"
                return GoalPhrase(f"Not ({goal.target})", f"does {rest}", f"do {rest}")
            return GoalPhrase(goal.target, f"meets {goal.target}", f"meet {goal.target}")
        record = self._run.definition(goal)
        values, no = self._own.condition(record).values_in_prose, "not " if is_negative else ""
        opening = f"{self.title(goal.target)} is {no}"
        if record.name:
            label = no + record.name
            return GoalPhrase(f"{opening}{record.name} ({values})", f"is {label}", f"are {label}")
        words = self.condition(record)
        if is_negative:
            return GoalPhrase(opening + values, f"does not have {words}", f"do not have {words}")
        return GoalPhrase(opening + values, f"has {words}", f"have {words}")
