"""Conditions on a stretch of an ordered column. An end that is None is open."""

import math
from typing import Any, ClassVar

from agoal_sql._model.column import Column
from agoal_sql._model.conditions.base import Condition, ConditionRecord
from agoal_sql._model.types import Key
from agoal_sql._value_type import value_type


@value_type(eq=False, kw_only=True)
class Bounded(Condition):
    includes_high: ClassVar[bool]

    low: Key = None
    high: Key = None

    def spans(self, key: Key) -> bool:
        if self.low is not None and key < self.low:
            return False
        return self.high is None or key < self.high or (self.includes_high and key == self.high)

    def test(self, x: str) -> str:
        column = self.column
        low, high = (None if end is None else column.literal(end) for end in (self.low, self.high))
        declared = [column.literal(key) for key in column.off_scale if self.spans(key)]
        if column.sorts_nan_last(x):
            closed, high = self.includes_high or high is None, high or column.literal(math.inf)
            return str(column.sql.interval(x, low, high, closed, False, declared))
        has_nan = column.type.family == "float"
        return str(column.sql.interval(x, low, high, self.includes_high, has_nan, declared))

    @property
    def formula(self) -> str:
        return self._bounds_in_symbols + self._exceptions

    @property
    def values_in_prose(self) -> str:
        return self._bounds_in_prose + self._exceptions

    @property
    def _exceptions(self) -> str:
        """The special values between its ends."""
        spanned = [self.column.type.show(key) for key in self.column.special if self.spans(key)]
        return f" (except {', '.join(spanned)})" if spanned else ""

    @property
    def _bounds_in_symbols(self) -> str:
        name, show = self.column.name, self.column.type.show
        if self._is_one_value:
            return f"{name} = {show(self.low)}"
        if self.high is None:
            return f"{name} is present" if self.low is None else f"{name} >= {show(self.low)}"
        upper = f"{name} {'<=' if self.includes_high else '<'} {show(self.high)}"
        return upper if self.low is None else f"{show(self.low)} <= {upper}"

    @property
    def _bounds_in_prose(self) -> str:
        show, last = self.column.type.show, self._last_value
        is_moment = self.column.type.family == "moment"
        if self.high is None:
            more = "later" if is_moment else "more"
            return "present" if self.low is None else f"{show(self.low)} or {more}"
        under = f"{'before' if is_moment else 'under'} {show(self.high)}"
        if self.low is None:
            at_most = f"{show(self.high)} or {'earlier' if is_moment else 'less'}"
            return at_most if self.includes_high else under
        if self._is_one_value:
            return show(self.low)
        return f"from {show(self.low)} to {under if last is None else show(last)}"

    @property
    def comparisons(self) -> int:
        return 1 if self.low is None or self.high is None or self._is_one_value else 2

    @property
    def _last_value(self) -> Key:
        """The greatest value that meets it, or None where there is no such value."""
        if self.includes_high:
            return self.high
        is_whole = self.column.type.family == "integer" and isinstance(self.high, int)
        return self.high - 1 if is_whole else None

    @property
    def _is_one_value(self) -> bool:
        return self.low is not None and bool(self.low == self._last_value)

    def _excludes(self, other: Condition) -> bool:
        if other.is_special:
            return True
        if not isinstance(other, Bounded) or self.high is None or other.low is None:
            return False
        return bool(self.high < other.low if self.includes_high else self.high <= other.low)

    def _stored_fields(self) -> dict[str, Any]:
        ends = {"low": self.low, "high": self.high}
        return {name: self.column.type.show(end) for name, end in ends.items() if end is not None}

    @classmethod
    def _read_fields(cls, record: ConditionRecord, column: Column) -> dict[str, Any]:
        return cls._parsed_ends(column, record.low, record.high)

    @classmethod
    def _parsed_ends(cls, column: Column, low: str | None, high: str | None) -> dict[str, Key]:
        parse = column.type.parse
        return {
            "low": None if low is None else parse(low),
            "high": None if high is None else parse(high, up=not cls.includes_high),
        }


@value_type(eq=False, kw_only=True)
class Interval(Bounded):
    """`low <= x < high`, so that neighbouring intervals leave no gap."""

    kind = "interval"
    includes_high = False


@value_type(eq=False, kw_only=True)
class Range(Bounded):
    """`low <= x <= high`, where both ends are values that occur."""

    kind = "range"
    includes_high = True

    @classmethod
    def from_text(cls, column: Column, low: str | None, high: str | None) -> "Range":
        return cls(column=column, **cls._parsed_ends(column, low, high))
