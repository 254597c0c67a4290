"""One search on one open source: its columns, its record and its saving."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction

import pyarrow as pa

from agoal_sql._columns.roles import ROW_COUNTER, usable_columns
from agoal_sql._columns.row_counter import counts_rows
from agoal_sql._columns.scope import Scope
from agoal_sql._engine.dialect import dialect
from agoal_sql._errors import LimitError
from agoal_sql._limits import MAX_COLUMNS
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Condition, ConditionRecord
from agoal_sql._model.consistency import check_counts
from agoal_sql._model.options import SearchOptions, SourceOptions
from agoal_sql._model.records import ColumnRecord, GoalRecord
from agoal_sql._model.run import Run
from agoal_sql._sources.source import Source
from agoal_sql._store.runs import save_run
from agoal_sql._store.table_views import view_names
from agoal_sql._value_type import value_type

# From the table's name in a view and the saved run, the queries of the views over that table.
TableViews = Callable[[str, Run], list[str]]


@value_type
class Outcome:
    """A target or an amount, as a run records it."""

    column: Column
    has_missing: bool
    goals: Sequence[Condition] = ()


@value_type(kw_only=True)
class Findings:
    """What a search hands back."""

    outcomes: Sequence[Outcome]
    inputs: Sequence[Column]
    skipped: Mapping[Column, str]
    goals: list[GoalRecord]
    rows: pa.Table
    conditions: list[ConditionRecord] = field(default_factory=list)
    side_tables: Mapping[str, pa.Table] = field(default_factory=dict)


@dataclass
class Job:
    source: Source
    scope: Scope
    wanted: list[Column]
    excluded: list[Column]
    options: SourceOptions
    started_at: datetime
    started: float
    checked_sql: dict[str, str] = field(default_factory=dict)
    # Whether the source's rows must be copied into the store's database with the results.
    must_load: bool = False

    def written_column(self, expression: str, option: str) -> Column:
        """As `Scope.written_column`. The run keeps the SQL as it was checked."""
        column = self.scope.written_column(expression, option)
        self.checked_sql[expression] = column.source_sql
        return column

    def hold_out(self, share: Fraction, seed: int) -> None:
        self.scope = self.scope.holding_out(share, seed)

    def inputs(self, outcomes: Sequence[Column]) -> tuple[list[Column], dict[Column, str]]:
        """The columns that may appear in a premise, and why some others may not."""
        weight = [self.scope.weight] if self.scope.weight else []
        unwanted = [*self.excluded, *outcomes, *weight]
        usable, skipped = usable_columns(self.scope.columns.all, self.wanted, unwanted)
        for written in (each for each in outcomes if each.expression and not self.wanted):
            named = self.scope.columns_named_in(written.name)
            skipped |= {column: "part of the conclusion" for column in usable if column in named}
        if not self.wanted:
            skipped |= {column: ROW_COUNTER for column in usable if counts_rows(self.scope, column)}
        usable = [column for column in usable if column not in skipped]
        if len(usable) > MAX_COLUMNS:
            raise LimitError(
                f"{self.source.name} has {len(usable):,} columns, and the limit is "
                f"{MAX_COLUMNS:,}. Choose some with --columns or --exclude."
            )
        return usable, skipped

    def finish(
        self,
        run_type: type[Run],
        options: SearchOptions,
        findings: Findings,
        views: TableViews | None = None,
    ) -> Run:
        """The run, checked, and saved if the source has a place for it."""
        run = self._record(run_type, options, findings)
        check_counts(run.impossible_counts())
        return self._save(run, views)

    @property
    def table_in_store(self) -> str | None:
        """The source as the store's views can name it; None where it lives elsewhere."""
        source = self.source
        if not source.saves or source.store is None or source.store.engine is not source.engine:
            return None
        if source.table is None:
            return dialect().qualified("main", source.name)
        return source.table.sql_in_views if source.table.is_current_database else None

    @property
    def saved_in(self) -> str | None:
        return self.source.store.place if self.source.saves and self.source.store else None

    def _record(self, run_type: type[Run], options: SearchOptions, findings: Findings) -> Run:
        outcomes, skipped = findings.outcomes, findings.skipped
        columns = [ColumnRecord.of(outcome.column, "target") for outcome in outcomes]
        columns += [ColumnRecord.of(c, "input") for c in findings.inputs if c not in skipped]
        columns += [ColumnRecord.of(column, "skipped", why) for column, why in skipped.items()]
        partial = [outcome.column.portable for outcome in outcomes if outcome.has_missing]
        present = [c.is_present(c.source_sql) for c in partial] if len(outcomes) == 1 else []
        return run_type(
            source_table=self.source.name,
            source_sql=self.source.sql_name,
            started_at=self.started_at,
            seconds=time.perf_counter() - self.started,
            total_rows=max(goal.total_rows for goal in findings.goals),
            options=options,
            source_options=self.options,
            conventions=dict(self.source.conventions),
            checked_sql=self.checked_sql,
            targets_with_missing=[column.name for column in partial],
            row_filter=str(
                dialect().macros("columns/predicates").both([*self.scope.filters, *present])
            ),
            holdout_filter=self.scope.holdout_filter if self._has_row_ids else None,
            columns=columns,
            definitions=[goal.to_record() for outcome in outcomes for goal in outcome.goals],
            goals=findings.goals,
            conditions=findings.conditions,
            notes=list(self.source.engine.reporter.notes),
            rows=findings.rows,
            side_tables=findings.side_tables,
        )

    def _save(self, run: Run, views: TableViews | None) -> Run:
        source, store = self.source, self.source.store
        if not source.saves or store is None:
            return run
        store.engine.reporter.step("Saving")

        def views_for(saved: Run) -> dict[str, str]:
            if views is None or self.table_in_store is None:
                return {}
            queries = views(source.typed(self.table_in_store), saved)
            return dict(zip(view_names(store, source.name), queries, strict=True))

        with store.engine.transaction():
            if self.must_load:
                name = store.in_main(source.name)
                store.engine.execute("store/copy_table", name=name, relation=source.relation)
            return save_run(store, run, views_for)

    @property
    def _has_row_ids(self) -> bool:
        """Ids that last: those of rows in an open transaction change when it commits."""
        source = self.source
        is_view = source.table is not None and source.table.is_view
        return not is_view and not source.engine.callers_transaction
