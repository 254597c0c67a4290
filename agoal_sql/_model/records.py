"""A run's columns and goals, apart from any table."""

from dataclasses import field
from typing import Literal

from agoal_sql._engine.dialect import Dialect
from agoal_sql._model.column import Column
from agoal_sql._model.column_spec import ColumnSpec
from agoal_sql._model.types import column_type
from agoal_sql._value_type import value_type

Role = Literal["target", "input", "skipped"]


@value_type
class ColumnRecord:
    name: str
    type: str
    role: Role
    full_name: str | None
    missing: list[str]
    reason: str | None = None  # Why it was skipped.
    expression: str | None = None  # For --conclusion.
    special: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, column: Column, role: Role, reason: str | None = None) -> "ColumnRecord":
        return cls(
            name=column.name,
            type=column.type.name,
            role=role,
            full_name=column.spec.full_name,
            missing=list(map(column.type.show, column.missing)),
            reason=reason,
            expression=column.expression,
            special=list(map(column.type.show, column.special)),
        )

    def column(self, dialect: Dialect, position: int) -> Column:
        spec = ColumnSpec(
            full_name=self.full_name, missing=tuple(self.missing), special=tuple(self.special)
        )
        return Column(self.name, column_type(self.type), spec, dialect, position, self.expression)


@value_type
class GoalRecord:
    """One conclusion that was searched, with its resolved thresholds.

    For an amount, the goals are `high` and `low`, and no row has either: `goal_rows` is 0.
    """

    target: str
    goal: str
    kind: str  # positive, or negative for "any other goal"
    goal_rows: int
    total_rows: int
    holdout_goal_rows: int | None = None
    holdout_total_rows: int | None = None
    min_correlation: float | None = None
    min_frequency: float | None = None
    min_confidence: float | None = None
    # The score of a row that meets no rule of the short list: log odds, or an amount.
    base_score: float | None = None
    overall_mean: float | None = None
    holdout_mean: float | None = None

    @property
    def base_rate(self) -> float:
        return self.goal_rows / self.total_rows

    @property
    def is_negative(self) -> bool:
        return self.kind == "negative"
