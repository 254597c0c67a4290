"""What every kind of condition offers, and the form in which one is stored."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, ClassVar, Self

from agoal_sql._model.column import Column
from agoal_sql._value_type import value_type


@value_type
class ConditionRecord:
    """A condition apart from any table. Values are exact text; each kind says which it uses."""

    attribute: str
    kind: str
    code: str
    label: str
    words: str
    predicate: str
    name: str | None = None
    value: str | None = None
    low: str | None = None
    high: str | None = None
    members: list[str] | None = None
    date_part: str | None = None


@value_type(eq=False, kw_only=True)
class Condition(ABC):
    """A test on one column. Goals are conditions too."""

    kind: ClassVar[str]

    column: Column
    code: str = ""
    name: str | None = None  # The description's label.
    # How many conditions of its column this one was picked from, for the correction of p-values.
    choices: float = 1.0

    @abstractmethod
    def test(self, x: str) -> str:
        """SQL that is true where the column, spelled as `x`, meets the condition."""

    @property
    @abstractmethod
    def formula(self) -> str:
        """Such as `age >= 60`. It selects the same rows as the SQL."""

    @property
    @abstractmethod
    def values_in_prose(self) -> str:
        """Such as `60 or more`, to follow "is"."""

    @abstractmethod
    def _stored_fields(self) -> dict[str, Any]:
        """The fields of `ConditionRecord` that this kind uses."""

    @classmethod
    @abstractmethod
    def _read_fields(cls, record: ConditionRecord, column: Column) -> dict[str, Any]:
        """The reverse of `_stored_fields`."""

    def overlaps(self, other: "Condition") -> bool:
        """False only where it is certain that no row can meet both."""
        return self.column is not other.column or not (
            self._excludes(other) or other._excludes(self)
        )

    def _excludes(self, other: "Condition") -> bool:
        return False

    @property
    def named_values(self) -> tuple[Any, ...]:
        """The values that it tests for by name, whose spelling therefore matters."""
        return ()

    @property
    def is_special(self) -> bool:
        """Whether it tests for one of its column's special values."""
        return False

    @property
    def subject(self) -> str:
        """What it tests: its column, or a part of that. A premise tests each subject once."""
        return self.column.name

    @property
    def comparisons(self) -> int:
        """How many a reader must make: two for an interval that has both ends."""
        return 1

    @property
    def words(self) -> str:
        return f"{self.formula} ({self.name})" if self.name else self.formula

    @property
    def short_words(self) -> str:
        """For a narrow screen."""
        return self.words

    @property
    def label(self) -> str:
        """What its rows are called: a goal's name, and a cell of the binned view."""
        return self.formula if self.name is None else self.name

    def in_prose(self, column_name: str) -> str:
        """To follow "rows with"."""
        if self.name:
            return f"{column_name} = {self.name} ({self.values_in_prose})"
        return f"{column_name} {'= ' if self._is_one_value else ''}{self.values_in_prose}"

    @property
    def _is_one_value(self) -> bool:
        return False

    @property
    def predicate(self) -> str:
        return self.test(self.column.source_sql)

    @property
    def portable(self) -> Self:
        """In DuckDB's dialect, which is what results are stored in."""
        column = self.column.portable
        return self if column is self.column else replace(self, column=column)

    def to_record(self) -> ConditionRecord:
        return ConditionRecord(
            attribute=self.column.name,
            kind=self.kind,
            code=self.code,
            label=self.label,
            words=self.words,
            predicate=self.portable.predicate,
            name=self.name,
            **self._stored_fields(),
        )

    @classmethod
    def from_record(cls, record: ConditionRecord, column: Column) -> Self:
        fields = cls._read_fields(record, column)
        return cls(column=column, code=record.code, name=record.name, **fields)
