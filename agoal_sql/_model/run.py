"""A run, the same whether it has just finished or was read from the store.

Each kind of run is a subclass in `kinds/`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import field, replace
from datetime import datetime
from itertools import pairwise
from typing import Any, ClassVar, Self

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import repeated, sorted_by, to_arrow, to_numpy
from agoal_sql._engine.dialect import Dialect, dialect
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Condition, ConditionRecord, restore
from agoal_sql._model.options import SearchOptions, SourceOptions
from agoal_sql._model.premise import ColumnFinder, Premise
from agoal_sql._model.records import ColumnRecord, GoalRecord
from agoal_sql._value_type import value_type

# One row of a run's table, by column name.
Row = dict[str, Any]

_RESOLVED = ("target", "goal", "kind", "min_correlation", "min_frequency", "min_confidence")


@value_type(kw_only=True)
class Run(ABC):
    # Names the kind in the store: its table, and its view `agoal_<kind>`.
    kind: ClassVar[str]
    command: ClassVar[str]
    # What one of its rows is called. Their numbers are in the column `<noun>_id`.
    noun: ClassVar[str]
    options_type: ClassVar[type[SearchOptions]]
    # Columns of `rows` that the views and exports leave out.
    private_columns: ClassVar[tuple[str, ...]]
    # Columns of `rows` that describe the search, and say nothing of other rows.
    search_columns: ClassVar[tuple[str, ...]] = ()
    # The store's tables that it fills beside its own.
    side_table_names: ClassVar[tuple[str, ...]] = ()
    # The views that a user is pointed to after saving. It has `agoal_<kind>_history` too.
    views: ClassVar[tuple[str, ...]]

    source_table: str
    source_sql: list[str]  # The parts of the table's name in exported SQL.
    started_at: datetime  # UTC
    seconds: float
    total_rows: int
    options: SearchOptions
    source_options: SourceOptions
    # The marks in numbers and the date order that the mined file proved to have.
    conventions: Mapping[str, str]
    # Each piece of SQL that the user wrote, as the engine ran it.
    checked_sql: Mapping[str, str]
    targets_with_missing: list[str]
    row_filter: str
    holdout_filter: str | None
    columns: list[ColumnRecord]
    # Every goal of every target, searched or not: a recount needs them all.
    definitions: list[ConditionRecord]
    goals: list[GoalRecord]
    # `condition_ids` are positions in this list, and bits of the encoded view.
    conditions: list[ConditionRecord]
    notes: list[str]
    # The columns of the kind's view from the id on. `goal_number` is a position in `goals`, and
    # the rows are in its order, as are those of the side tables.
    rows: pa.Table
    side_tables: Mapping[str, pa.Table] = field(default_factory=dict)
    run_id: int | None = None
    is_excerpt: bool = False  # Whether `rows` has only the leading ones.

    @abstractmethod
    def premises(self, rows: pa.Table, finder: ColumnFinder) -> list[Premise]:
        """For some of its rows, what each selects."""

    @abstractmethod
    def leading_rows(self, rows: pa.Table) -> list[Row]:
        """Of one goal's rows, the few that answer the question."""

    @abstractmethod
    def summary(self, row: Row) -> tuple[str, str]:
        """What a row concludes, and its counts, each in a few words."""

    @abstractmethod
    def impossible_counts(self) -> str | None:
        """Counts that cannot all be true, in words; None where there are none."""

    @property
    def id_column(self) -> str:
        return f"{self.noun}_id"

    @property
    def title(self) -> str:
        """To start a sentence with."""
        return "The result" if self.run_id is None else f"Run {self.run_id}"

    @property
    def targets(self) -> list[ColumnRecord]:
        return [column for column in self.columns if column.role == "target"]

    @property
    def skipped(self) -> list[ColumnRecord]:
        return [column for column in self.columns if column.role == "skipped"]

    @property
    def settings(self) -> dict[str, Any]:
        """The options and what they resolved to, as `agoal_runs.settings` has them."""
        thresholds = [
            {name: value for name in _RESOLVED if (value := getattr(goal, name)) is not None}
            for goal in self.goals
        ]
        return {
            **self.options.recorded(),
            **self.source_options.recorded(),
            "conventions": dict(self.conventions),
            "targets_with_missing": list(self.targets_with_missing),
            "thresholds": thresholds,
        }

    def in_dialect(self, spelling: Dialect | None = None) -> "OwnColumns":
        return OwnColumns(self, spelling or dialect())

    def definition(self, goal: GoalRecord) -> ConditionRecord:
        wanted = (goal.target, goal.goal)
        return next(each for each in self.definitions if (each.attribute, each.label) == wanted)

    def by_goal(self) -> Iterator[tuple[GoalRecord, pa.Table]]:
        """Each goal with its rows, best first."""
        return zip(self.goals, self._split(self.rows), strict=True)

    def side_rows_by_goal(self, name: str) -> list[pa.Table]:
        return self._split(self.side_tables[name])

    def top_rows(self, top: int | None) -> pa.Table:
        if top is None or not self.goals:
            return self.rows
        return pa.concat_tables([rows.slice(0, top) for _, rows in self.by_goal()])

    def only_leading_rows(self) -> Self:
        leading = {
            row[self.id_column] for _, rows in self.by_goal() for row in self.leading_rows(rows)
        }
        kept = np.isin(to_numpy(self.rows[self.id_column]), list(leading))
        return replace(self, rows=self.rows.take(to_arrow(np.flatnonzero(kept))), is_excerpt=True)

    def public(self, rows: pa.Table) -> pa.Table:
        """Some of its rows with the view's columns, and in the view's order."""
        private = ("goal_number", *self.private_columns)
        rows = sorted_by(rows, self.id_column)
        rows = rows.select([name for name in rows.column_names if name not in private])
        rows = rows.add_column(0, "run_id", repeated(self.run_id, int, len(rows)))
        return rows.add_column(2, "source_table", repeated(self.source_table, str, len(rows)))

    def _split(self, rows: pa.Table) -> list[pa.Table]:
        starts = np.searchsorted(to_numpy(rows["goal_number"]), np.arange(len(self.goals) + 1))
        return [rows.slice(start, stop - start) for start, stop in pairwise(starts)]


class OwnColumns:
    """A run's columns as they were mined, spelled in one dialect."""

    def __init__(self, run: Run, spelling: Dialect) -> None:
        self._run, self._dialect = run, spelling
        self._records = {record.name: (record, place) for place, record in enumerate(run.columns)}
        self._columns: dict[str, Column] = {}

    def column(self, name: str) -> Column:
        if name not in self._columns:
            record, position = self._records[name]
            self._columns[name] = (
                self.written_column(name, "--conclusion")
                if record.expression
                else record.column(self._dialect, position)
            )
        return self._columns[name]

    def written_column(self, expression: str, option: str) -> Column:
        run, sql = self._run, self._dialect.macros("columns/predicates").users(expression)
        if self._dialect.name == run.source_options.engine:
            sql = run.checked_sql.get(expression, sql)
        record = ColumnRecord(expression, "BOOLEAN", "input", None, [], expression=str(sql))
        return record.column(self._dialect, len(run.columns))

    def condition(self, record: ConditionRecord) -> Condition:
        return restore(record, self.column(record.attribute))
