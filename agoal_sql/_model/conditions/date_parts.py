"""A condition on the hour, weekday or month of a date or time."""

from typing import Any

from agoal_sql._model.column import Column
from agoal_sql._model.conditions.base import Condition, ConditionRecord
from agoal_sql._model.conditions.values import either
from agoal_sql._value_type import value_type

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# Per part: the numbers that SQL gives, and what each is called.
PART_NAMES = {
    "hour": {hour: str(hour) for hour in range(24)},
    "weekday": dict(enumerate(WEEKDAYS, start=1)),
    "month": dict(enumerate(MONTHS, start=1)),
}


def date_parts_of(column: Column) -> list[str]:
    if column.type.family != "moment":
        return []
    if column.type.is_time_of_day:
        return []  # Its intervals are hours already.
    return ["weekday", "month"] if column.type.name == "DATE" else list(PART_NAMES)


def date_part_sql(column: Column, part: str, x: str) -> str:
    return str(column.dialect.macros("columns/sets").date_part(part, x, column.type.is_zoned))


@value_type(eq=False, kw_only=True)
class DatePart(Condition):
    """A zoned time is read in UTC."""

    kind = "date_part"

    part: str
    numbers: tuple[int, ...]  # Rising.

    def test(self, x: str) -> str:
        column, sql = self.column, self.column.sql
        number, hours = date_part_sql(column, self.part, x), self._run_of_hours
        if hours is None:
            test = sql.one_of(number, self.numbers)
        else:
            test = sql.interval(number, *hours, False, False, [])
        return str(sql.both([test, column.is_on_scale(x)]) if column.off_scale else test)

    @property
    def formula(self) -> str:
        subject, names = self.subject, self._names
        if len(names) == 1:
            return f"{subject} = {names[0]}"
        if self._run_of_hours is None:
            return f"{subject} in ({', '.join(names)})"
        low, high = self._run_of_hours
        if high is None:
            return f"{subject} >= {low}"
        return f"{subject} < {high}" if low is None else f"{low} <= {subject} < {high}"

    @property
    def values_in_prose(self) -> str:
        if self.part != "hour":
            return f"{'on' if self.part == 'weekday' else 'in'} {either(self._names)}"
        starts = [hour for hour in self.numbers if hour - 1 not in self.numbers]
        stops = [hour + 1 for hour in self.numbers if hour + 1 not in self.numbers]
        spans = [f"from {start}:00 to {stop}:00" for start, stop in zip(starts, stops, strict=True)]
        return either(spans)

    def in_prose(self, column_name: str) -> str:
        return super().in_prose(column_name) + (" (UTC)" if self.column.type.is_zoned else "")

    @property
    def comparisons(self) -> int:
        is_threshold = None in (self._run_of_hours or ())
        return 2 if self.part == "hour" and len(self.numbers) > 1 and not is_threshold else 1

    @property
    def subject(self) -> str:
        return f"{self.part} of {self.column.name}{' (UTC)' if self.column.type.is_zoned else ''}"

    @property
    def _names(self) -> list[str]:
        return [PART_NAMES[self.part][number] for number in self.numbers]

    @property
    def _run_of_hours(self) -> tuple[str | None, str | None] | None:
        """The first hour and the one after the last, if no hour between them is left out."""
        first, stop = self.numbers[0], self.numbers[-1] + 1
        if self.part != "hour" or stop - first != len(self.numbers):
            return None
        return (str(first) if first else None), (str(stop) if stop < 24 else None)

    def _excludes(self, other: Condition) -> bool:
        is_same_part = isinstance(other, DatePart) and other.part == self.part
        return is_same_part and set(self.numbers).isdisjoint(getattr(other, "numbers", ()))

    def _stored_fields(self) -> dict[str, Any]:
        return {"date_part": self.part, "members": list(map(str, self.numbers))}

    @classmethod
    def _read_fields(cls, record: ConditionRecord, column: Column) -> dict[str, Any]:
        return {"part": record.date_part, "numbers": tuple(map(int, record.members or ()))}
