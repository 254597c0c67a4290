"""Conditions that name values: one, a set, all but a set, or none at all."""

import re
from collections.abc import Sequence
from typing import Any

from agoal_sql._model.column import Column
from agoal_sql._model.conditions.base import Condition, ConditionRecord
from agoal_sql._model.types import Key
from agoal_sql._value_type import value_type

_PLAIN_VALUE = re.compile(r"-?\w([\w ./()+-]*[\w)+.])?")
_SHORT_SET_CHARACTERS = 48


def value_in_words(column: Column, value: Key) -> str:
    """In quotes where it could be taken for a part of the rule."""
    text = column.type.show(value)
    if column.type.family == "text" and (" and " in text or not _PLAIN_VALUE.fullmatch(text)):
        return '"' + text.replace('"', '""') + '"'
    return text


def either(words: Sequence[str]) -> str:
    return f"{', '.join(words[:-1])} or {words[-1]}" if len(words) > 1 else words[0]


def _unless_missing(condition: Condition, x: str, test: str) -> str:
    """On other rows, --missing can declare a value that the condition names."""
    column = condition.column
    is_declared = any(value in column.missing for value in condition.named_values)
    return str(column.sql.both([test, column.is_present(x)]) if is_declared else test)


@value_type(eq=False, kw_only=True)
class Missing(Condition):
    kind = "missing"

    def test(self, x: str) -> str:
        return self.column.is_missing(x)

    @property
    def formula(self) -> str:
        return f"{self.column.name} is missing"

    @property
    def values_in_prose(self) -> str:
        return "missing"

    def _excludes(self, other: Condition) -> bool:
        return not isinstance(other, Missing)  # No other kind holds for a missing value.

    def _stored_fields(self) -> dict[str, Any]:
        return {}

    @classmethod
    def _read_fields(cls, record: ConditionRecord, column: Column) -> dict[str, Any]:
        return {}


@value_type(eq=False, kw_only=True)
class Equals(Condition):
    kind = "value"

    value: Key

    def test(self, x: str) -> str:
        column, has_nan = self.column, self.column.type.family == "float"
        return _unless_missing(self, x, column.sql.equals(x, column.literal(self.value), has_nan))

    @property
    def is_special(self) -> bool:
        return self.value in self.column.special

    @property
    def formula(self) -> str:
        return f"{self.column.name} = {self.values_in_prose}"

    @property
    def values_in_prose(self) -> str:
        return value_in_words(self.column, self.value)

    @property
    def label(self) -> str:
        return self.column.type.show(self.value) if self.name is None else self.name

    @property
    def named_values(self) -> tuple[Key, ...]:
        return (self.value,)

    @property
    def _is_one_value(self) -> bool:
        return True

    def _excludes(self, other: Condition) -> bool:
        return isinstance(other, Equals) and bool(other.value != self.value)

    def _stored_fields(self) -> dict[str, Any]:
        return {"value": self.column.type.show(self.value)}

    @classmethod
    def _read_fields(cls, record: ConditionRecord, column: Column) -> dict[str, Any]:
        return {"value": column.type.parse(record.value or "")}


@value_type(eq=False, kw_only=True)
class _Members(Condition):
    members: tuple[Key, ...]

    @property
    def named_values(self) -> tuple[Key, ...]:
        return self.members

    @property
    def _member_words(self) -> list[str]:
        return [value_in_words(self.column, member) for member in self.members]

    def _shortened(self, operator: str) -> str:
        words, kept = self._member_words, 1
        while kept < len(words) and len(", ".join(words[: kept + 1])) <= _SHORT_SET_CHARACTERS:
            kept += 1
        if kept >= len(words) - 1:
            return self.words
        return f"{self.column.name} {operator} ({', '.join(words[:kept])}, ... {len(words)} values)"

    def _stored_fields(self) -> dict[str, Any]:
        return {"members": [self.column.type.show(member) for member in self.members]}

    @classmethod
    def _read_fields(cls, record: ConditionRecord, column: Column) -> dict[str, Any]:
        return {"members": tuple(map(column.type.parse, record.members or ()))}


@value_type(eq=False, kw_only=True)
class OneOf(_Members):
    kind = "set"

    def test(self, x: str) -> str:
        column = self.column
        literals = [column.literal(key) for key in self.members]
        test = column.sql.one_of(x, literals, column.type.family == "float")
        return _unless_missing(self, x, test)

    @property
    def formula(self) -> str:
        return f"{self.column.name} in ({', '.join(self._member_words)})"

    @property
    def short_words(self) -> str:
        return self._shortened("in")

    @property
    def values_in_prose(self) -> str:
        return either(self._member_words)

    @property
    def _is_one_value(self) -> bool:
        return True

    def _excludes(self, other: Condition) -> bool:
        names_all_it_meets = isinstance(other, Equals | OneOf)
        return names_all_it_meets and set(self.members).isdisjoint(other.named_values)


@value_type(eq=False, kw_only=True)
class NoneOf(_Members):
    """A missing value does not meet it. A value that the run never saw does."""

    kind = "not_in_set"

    def test(self, x: str) -> str:
        column = self.column
        left_out = [column.literal(key) for key in (*self.members, *column.missing)]
        sets = column.dialect.macros("columns/sets")
        return str(sets.none_of(x, left_out, column.type.family == "float"))

    @property
    def formula(self) -> str:
        first, *others = words = self._member_words
        name = self.column.name
        return f"{name} not in ({', '.join(words)})" if others else f"{name} != {first}"

    @property
    def short_words(self) -> str:
        return self._shortened("not in")

    @property
    def values_in_prose(self) -> str:
        return f"other than {either(self._member_words)}"

    def _excludes(self, other: Condition) -> bool:
        return isinstance(other, Equals | OneOf) and set(other.named_values) <= set(self.members)


@value_type(eq=False, kw_only=True)
class OrderedValues(OneOf):
    """Neighbouring values of ordered text. It reads as a threshold, and is a set in SQL."""

    kind = "ordered_set"

    from_first: bool
    to_last: bool

    @property
    def formula(self) -> str:
        name, words = self.column.name, self._member_words
        if self.to_last:
            return f"{name} >= {words[0]}"
        upper = f"{name} <= {words[-1]}"
        return upper if self.from_first else f"{words[0]} <= {upper}"

    @property
    def short_words(self) -> str:
        return self.words

    @property
    def comparisons(self) -> int:
        return 1 if self.from_first or self.to_last else 2

    def _stored_fields(self) -> dict[str, Any]:
        show = self.column.type.show
        low = None if self.from_first else show(self.members[0])
        high = None if self.to_last else show(self.members[-1])
        return super()._stored_fields() | {"low": low, "high": high}

    @classmethod
    def _read_fields(cls, record: ConditionRecord, column: Column) -> dict[str, Any]:
        ends = {"from_first": record.low is None, "to_last": record.high is None}
        return super()._read_fields(record, column) | ends
