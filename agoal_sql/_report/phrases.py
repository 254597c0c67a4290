"""Conditions and goals in everyday words, under the description's names."""

import re
from dataclasses import dataclass

from agoal_sql._model.run import ConditionRecord, GoalRecord, Run
from agoal_sql._model.types import column_type

# Two or more letters, so that `BMI` and `X ray` keep their capitals.
_CAPITALIZED_WORD = re.compile(r"[A-Z][a-z]+\b")
_WHOLE_NUMBER = re.compile(r"-?\d+")

OBJECTIVE_NAMES = {"gain": "Best balance", "confidence": "Surest", "support": "Widest"}


@dataclass(frozen=True)
class GoalPhrase:
    heading: str
    said_of_one: str  # is high
    said_of_many: str  # are high

    def said_of(self, rows: int) -> str:
        return f"{rows:,} {self.said_of_one if rows == 1 else self.said_of_many}"


class Phrases:
    def __init__(self, run: Run) -> None:
        self._run = run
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
        name, values = self.name(record.attribute), self._values(record)
        if record.name:
            return f"{name} = {record.name} ({values})"
        return f"{name} = {values}" if self._is_one_value(record) else f"{name} {values}"

    def closed_range(self, column: str, low: str, high: str) -> str:
        name = self.name(column)
        return f"{name} = {low}" if low == high else f"{name} from {low} to {high}"

    def goal(self, goal: GoalRecord) -> GoalPhrase:
        is_negative = goal.kind == "negative"
        if self._columns[goal.target].expression:
            if is_negative == (goal.goal == "true"):
                rest = f"not meet {goal.target}"
                return GoalPhrase(f"Not ({goal.target})", f"does {rest}", f"do {rest}")
            return GoalPhrase(goal.target, f"meets {goal.target}", f"meet {goal.target}")
        record = self._run.definition(goal.target, goal.goal)
        values, no = self._values(record), "not " if is_negative else ""
        opening = f"{self.title(goal.target)} is {no}"
        if record.name:
            label = no + record.name
            return GoalPhrase(f"{opening}{record.name} ({values})", f"is {label}", f"are {label}")
        words = self.condition(record)
        if is_negative:
            return GoalPhrase(opening + values, f"does not have {words}", f"do not have {words}")
        return GoalPhrase(opening + values, f"has {words}", f"have {words}")

    def _values(self, record: ConditionRecord) -> str:
        if record.kind == "missing":
            return "missing"
        if record.kind == "value":
            # From `words`, which quotes a value that could be misread.
            value = record.words.removeprefix(f"{record.attribute} = ")
            return value.removesuffix(f" ({record.name})") if record.name else value
        is_moment = self.family(record.attribute) == "moment"
        low, high, under = record.low, record.high, "before" if is_moment else "under"
        if high is None:
            return "present" if low is None else f"{low} or {'later' if is_moment else 'more'}"
        if low is None:
            return f"{under} {high}"
        if (last := self._last_whole_number(record)) is not None:
            return low if low == last else f"from {low} to {last}"
        return f"from {low} to {under} {high}"

    def _is_one_value(self, record: ConditionRecord) -> bool:
        last = self._last_whole_number(record)
        return record.kind == "value" or (last is not None and last == record.low)

    def _last_whole_number(self, record: ConditionRecord) -> str | None:
        """Among integers, "from 1 to 17" reads better than "from 1 to under 18"."""
        is_integer = self.family(record.attribute) == "integer"
        if is_integer and record.high and _WHOLE_NUMBER.fullmatch(record.high):
            return str(int(record.high) - 1)
        return None
