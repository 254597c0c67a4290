"""A run, the same whether it has just finished or was read from the store."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, cast

import pyarrow as pa

from agoal_sql._columns.description import ColumnSpec
from agoal_sql._engine.dialect import Dialect
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Condition, Kind
from agoal_sql._model.types import column_type

# Columns of `Run.rows` that the views and exports leave out.
PRIVATE_COLUMNS = ("goal_number", "condition_ids", "rows_below", "readable_low", "readable_high")


@dataclass(frozen=True)
class ColumnRecord:
    name: str
    type: str
    role: str  # target, input or skipped
    full_name: str | None
    missing: list[str]
    reason: str | None = None  # Why it was skipped.
    expression: str | None = None  # For --conclusion.

    @classmethod
    def of(cls, column: Column, role: str, reason: str | None = None) -> "ColumnRecord":
        spec, missing = column.spec, [column.type.show(key) for key in column.missing]
        return cls(
            column.name, column.type.name, role, spec.full_name, missing, reason, column.expression
        )

    def column(self, dialect: Dialect, position: int = 0) -> Column:
        spec = ColumnSpec(full_name=self.full_name, missing=tuple(self.missing))
        return Column(self.name, column_type(self.type), spec, dialect, position, self.expression)


@dataclass(frozen=True)
class ConditionRecord:
    """Values are exact text. See `Condition` for what they mean."""

    attribute: str
    kind: str
    code: str
    label: str
    words: str
    predicate: str
    name: str | None
    value: str | None
    low: str | None
    high: str | None

    @classmethod
    def of(cls, condition: Condition) -> "ConditionRecord":
        column, keys = condition.column, (condition.value, condition.low, condition.high)
        value, low, high = (None if key is None else column.type.show(key) for key in keys)
        texts = (condition.code, condition.label, condition.words, condition.portable.predicate)
        return cls(column.name, condition.kind, *texts, condition.name, value, low, high)

    def on(self, column: Column) -> Condition:
        """The same bounds on a column of another table, or in another dialect."""
        texts = (self.value, self.low, self.high)
        value, low, high = (None if text is None else column.type.parse(text) for text in texts)
        return Condition(column, cast(Kind, self.kind), self.code, value, low, high, self.name)


@dataclass(frozen=True)
class GoalRecord:
    """One conclusion that was searched, with its resolved thresholds."""

    target: str
    goal: str
    kind: str
    goal_rows: int
    total_rows: int
    holdout_goal_rows: int | None = None
    holdout_total_rows: int | None = None
    min_correlation: float | None = None
    min_frequency: float | None = None
    min_confidence: float | None = None

    @property
    def base_rate(self) -> float:
        return self.goal_rows / self.total_rows


@dataclass(frozen=True)
class Run:
    command: str  # mine or ranges
    source_table: str
    source_sql: list[str]  # The parts of the table's name in exported SQL.
    started_at: datetime  # UTC
    seconds: float
    total_rows: int
    settings: dict[str, Any]
    row_filter: str
    holdout_filter: str | None
    columns: list[ColumnRecord]
    # Every goal of every target, searched or not: a recount needs them all.
    definitions: list[ConditionRecord]
    goals: list[GoalRecord]
    # For `mine`: `condition_ids` are positions in this list, and bits of the encoded view.
    conditions: list[ConditionRecord]
    notes: list[str]
    # The columns of agoal_rules or agoal_ranges from the id on, grouped in the order of `goals`.
    rows: pa.Table
    # For `ranges`, a row per goal and column: the goal's rate in bars of about equal depth.
    profiles: pa.Table | None = None
    run_id: int | None = None

    @property
    def target(self) -> str:
        return ", ".join(column.name for column in self.columns if column.role == "target")

    @property
    def skipped(self) -> list[ColumnRecord]:
        return [column for column in self.columns if column.role == "skipped"]

    def definition(self, target: str, goal: str) -> ConditionRecord:
        return next(d for d in self.definitions if (d.attribute, d.label) == (target, goal))

    def saved_as(self, run_id: int) -> "Run":
        return replace(self, run_id=run_id)
