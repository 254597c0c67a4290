"""What `mine`, `ranges` and `describe` share: opening, scoping, recording and saving."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

import pyarrow as pa

from agoal_sql._columns.description import DescriptionSource, read_description
from agoal_sql._columns.roles import usable_columns
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.target import Target, guess_target
from agoal_sql._engine.connect import Resources
from agoal_sql._engine.dialect import dialect
from agoal_sql._errors import InputError, LimitError, UsageError
from agoal_sql._limits import MAX_COLUMNS
from agoal_sql._model.column import Column, build_columns
from agoal_sql._model.run import ColumnRecord, ConditionRecord, GoalRecord, Run
from agoal_sql._read_options import REMEMBERED_READING, ReadOptions
from agoal_sql._reporter import Reporter
from agoal_sql._sources.opening import Database, open_source
from agoal_sql._sources.source import Source
from agoal_sql._sources.spark import open_spark_source, wants_spark
from agoal_sql._store.copies import holds_same_rows
from agoal_sql._store.runs import list_runs, save_run
from agoal_sql._store.store import FORMAT_VERSION, Store
from agoal_sql._store.table_views import view_names

Names = str | Sequence[str] | None


@dataclass
class Job:
    """One command on one open source."""

    source: Source
    scope: Scope
    wanted: list[Column]
    excluded: list[Column]
    options: dict[str, Any]
    started_at: datetime
    started: float
    # Whether the source's rows must be copied into the store's database with the results.
    must_load: bool = False

    def guess_target(self) -> Column:
        store, last_used = self.source.store, None
        if store and store.version == FORMAT_VERSION:
            earlier = (run for run in list_runs(store) if run.source_table == self.source.name)
            last_used = next((run.target_column for run in earlier if run.target_column), None)
        return guess_target(self.scope, last_used)

    def inputs(self, targets: Sequence[Column]) -> tuple[list[Column], dict[Column, str]]:
        """The columns that may appear in a premise, and why some others may not."""
        weight = [self.scope.weight] if self.scope.weight else []
        unwanted = [*self.excluded, *targets, *weight]
        usable, skipped = usable_columns(self.scope.columns.all, self.wanted, unwanted)
        if len(usable) > MAX_COLUMNS:
            raise LimitError(
                f"{self.source.name} has {len(usable):,} columns, and the limit is "
                f"{MAX_COLUMNS:,}. Choose some with --columns or --exclude."
            )
        return usable, skipped

    @property
    def table_in_store(self) -> str | None:
        """The source as the store's views can name it; None where it lives elsewhere."""
        source = self.source
        if not source.saves or source.store is None or source.store.engine is not source.engine:
            return None
        if source.table is None:
            return dialect().qualified("main", source.name)
        return source.table.sql_in_views if source.table.is_current_database else None

    def record(
        self,
        command: str,
        settings: dict[str, Any],
        targets: Sequence[Target],
        inputs: Sequence[Column],
        skipped: dict[Column, str],
        goals: list[GoalRecord],
        conditions: list[ConditionRecord],
        rows: pa.Table,
        profiles: pa.Table | None = None,
    ) -> Run:
        columns = [ColumnRecord.of(target.column, "target") for target in targets]
        columns += [ColumnRecord.of(column, "input") for column in inputs if column not in skipped]
        columns += [ColumnRecord.of(column, "skipped", why) for column, why in skipped.items()]
        partial = [target.column.portable for target in targets if target.missing]
        present = [c.is_present(c.source_sql) for c in partial] if len(targets) == 1 else []
        resolved = ("target", "goal", "kind", "min_correlation", "min_frequency", "min_confidence")
        thresholds = [{k: v for k in resolved if (v := getattr(g, k)) is not None} for g in goals]
        return Run(
            command=command,
            source_table=self.source.name,
            source_sql=self.source.sql_name,
            started_at=self.started_at,
            seconds=time.perf_counter() - self.started,
            total_rows=max(goal.total_rows for goal in goals),
            settings={
                **settings,
                **self.options,
                "targets_with_missing": [column.name for column in partial],
                "thresholds": thresholds,
            },
            row_filter=dialect().macros("columns/predicates").both([*self.scope.filters, *present]),
            holdout_filter=self.scope.holdout_filter if self._has_row_ids else None,
            columns=columns,
            definitions=[ConditionRecord.of(goal) for target in targets for goal in target.goals],
            goals=goals,
            conditions=conditions,
            notes=list(self.source.engine.reporter.notes),
            rows=rows,
            profiles=profiles,
        )

    def save(self, run: Run, views: Callable[[str, Run], list[str]] | None = None) -> Run:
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
    def saved_in(self) -> str | None:
        return self.source.store.place if self.source.saves and self.source.store else None

    @property
    def _has_row_ids(self) -> bool:
        """Ids that last: those of rows in an open transaction change when it commits."""
        source = self.source
        is_view = source.table is not None and source.table.is_view
        return not is_view and not source.engine.callers_transaction


@contextmanager
def open_job(
    source: Any,
    *,
    table: str | None,
    description: DescriptionSource | None,
    columns: Names,
    exclude: Names,
    where: str | None,
    weight: str | None,
    into: Database | None = None,
    save: bool = False,
    engine: str | None = None,
    master: str | None = None,
    resources: Resources,
    reporter: Reporter,
    reading: ReadOptions,
) -> Iterator[Job]:
    started_at, started = datetime.now(UTC).replace(tzinfo=None), time.perf_counter()
    specs = read_description(description)
    if not isinstance(table, str | None):
        raise UsageError(f"--table must be a name such as customers, not {table!r}.")
    if columns is not None and not (columns := as_list(columns)):
        raise UsageError("--columns is empty. Name some, or leave it out to use all.")
    if into is not None and not save:
        raise UsageError("Choose one of --into and --no-save.")
    opening = (
        open_spark_source(source, table, master, reading, reporter, resources, into=into)
        if wants_spark(source, engine, master)
        else open_source(source, table, reading, reporter, resources, into=into, save=save)
    )
    with reporter, opening as opened:
        opened, types = opened.expecting(
            {n: "DOUBLE" for n, spec in specs.items() if spec.is_binned}
        )
        opened = _named_apart(opened)
        every = build_columns(opened.name, types, specs, reading.missing, opened.engine.dialect)
        wanted, excluded = every.find_each(as_list(columns)), every.find_each(as_list(exclude))
        if opened.saves and opened.store:
            opened.store.check_writable()
        scope = Scope(opened.engine, opened.relation, every).where(where).weighted_by(weight)
        options = {
            "engine": opened.engine.dialect.name,
            "columns": [column.name for column in wanted],
            "exclude": [column.name for column in excluded],
            "where": where,
            **{name: getattr(reading, name) for name in REMEMBERED_READING},
            "conventions": dict(opened.conventions),
            "weight": scope.weight and scope.weight.name,
        }
        job = Job(opened, scope, wanted, excluded, options, started_at, started)
        if opened.store and job.table_in_store:
            view_names(opened.store, opened.name)
            job.must_load = opened.table is None and not _is_loaded(opened, opened.store)
        yield job


def _named_apart(source: Source) -> Source:
    """A run on rows that live elsewhere must not pass for one on a table beside its results."""
    store = source.store
    if store is None or store.engine is source.engine or not store.has_label(source.name):
        return source
    name = f"{source.table.database if source.table else 'spark'}.{source.name}"
    note = f'{store.place} has its own "{source.name}", so the run is saved as of "{name}".'
    source.engine.reporter.note(note)
    return replace(source, name=name)


def _is_loaded(source: Source, store: Store) -> bool:
    """True where an earlier run has put the same rows there. Other rows are never replaced."""
    found = store.find(source.name)
    if found is None:
        if source.name.lower().startswith("agoal_"):
            raise InputError("Names that start with agoal_ are for results. Choose a --table.")
        return False
    if holds_same_rows(store.engine, source.relation, found.sql):
        return True
    raise InputError(
        f'{store.place} has a table "{found.name}" with other rows. Choose another name with '
        "--table, or replace it first with: agoal-sql load --replace"
    )


def as_list(values: object) -> list[Any]:
    """One value, or any collection of them, such as a pandas Index."""
    if values is None:
        return []
    return (
        list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    )
