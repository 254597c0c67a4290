"""Saves, finds, reads and drops runs."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import pyarrow as pa

from agoal_sql._arrays import table_of
from agoal_sql._engine.connect import Resources, open_memory
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import InputError
from agoal_sql._model.kinds import KINDS
from agoal_sql._model.kinds.mean_rules import MeanRuleRun
from agoal_sql._model.run import Run
from agoal_sql._reporter import Reporter
from agoal_sql._settings import whole_number
from agoal_sql._store.migrations import FORMAT_VERSION, migrate
from agoal_sql._store.run_tables import from_tables, to_tables
from agoal_sql._store.store import Store
from agoal_sql._store.table_views import comment_for
from agoal_sql._text import find_name
from agoal_sql._value_type import value_type


@value_type
class RunEntry:
    run_id: int
    run_type: type[Run]
    source_table: str
    target_column: str | None


def list_runs(store: Store) -> list[RunEntry]:
    """The latest first."""
    store.check_readable()
    rows = store.engine.rows("store/index") if store.exists else []
    return [RunEntry(run_id, KINDS[kind], *rest) for run_id, kind, *rest in rows]


def runs_table(store: Store) -> pa.Table:
    """The columns of agoal_runs, and how many results each run has."""
    store.check_readable()
    if store.exists:
        tables = [kind for kind in KINDS if kind in store.run_tables]
        return store.engine.fetch("store/list", result_tables=tables)
    with open_memory(Reporter(), Resources()) as engine:  # The same columns, from an empty store.
        migrate(engine, 0)
        return engine.fetch("store/list", result_tables=list(KINDS))


def find_run(store: Store, run_id: int | None, wanted: type[object] = Run) -> RunEntry:
    """The run with this id, or else the latest one. `wanted` is narrowed only to ask for rules."""
    entries = list_runs(store)
    if run_id is None:
        fitting = [entry for entry in entries if issubclass(entry.run_type, wanted)]
        if not fitting:
            missing = "results" if wanted is Run else _rules_wanted(wanted)
            raise InputError(
                f"{store.place} holds no {missing} yet. Make some with: agoal-sql mine "
                f"{store.place}"
            )
        return fitting[0]
    run_id = whole_number(run_id, "A run's id", 0)
    entry = next((entry for entry in entries if entry.run_id == run_id), None)
    if entry is None:
        raise InputError(
            f"No run {run_id} in {store.place}. List them with: agoal-sql runs {store.place}"
        )
    if not issubclass(entry.run_type, wanted):
        held = "rules for a mean" if entry.run_type is MeanRuleRun else f"{entry.run_type.noun}s"
        raise InputError(
            f"Run {run_id} holds {held}, not {_rules_wanted(wanted)}. Choose another run of mine "
            "with --run."
        )
    return entry


def _rules_wanted(wanted: type[object]) -> str:
    return "rules" if issubclass(MeanRuleRun, wanted) else "rules for a --target"


def latest_runs(store: Store, table: str | None) -> list[RunEntry]:
    """Of each kind, on this table or else on that of the latest run."""
    name, entries = find_run(store, None).source_table, list_runs(store)
    if table is not None:
        tables = sorted({entry.source_table for entry in entries})
        name = find_name(table, tables, "mined table", store.place)
    latest = {entry.run_type: entry for entry in reversed(entries) if entry.source_table == name}
    return [latest[run_type] for run_type in KINDS.values() if run_type in latest]


def save_run(store: Store, run: Run, views_for: Callable[[Run], Mapping[str, str]]) -> Run:
    """Call it inside a transaction. `views_for` gets the run once it has its id."""
    for name in run.views:
        store.check_own(name)
    store.bring_up_to_date()
    [(run_id,)] = store.engine.rows("store/next_run_id")
    run = replace(run, run_id=run_id)
    table_views = views_for(run)
    views = {
        "source_table": [run.source_table] * len(table_views),
        "name": list(table_views),
        "query": list(table_views.values()),
    }
    _insert(store.engine, run_id, to_tables(run) | {"table_views": table_of(views)})
    store.replace_views(table_views, comment_for(run.source_table))
    return run


def read_run(store: Store, entry: RunEntry) -> Run:
    """A run of an older format is migrated in memory, so that reading never writes."""
    read = partial(_read, store.engine, entry.run_id)
    if store.version == FORMAT_VERSION:
        return from_tables(entry.run_type, entry.run_id, read)
    with open_memory(Reporter(), Resources()) as copy:
        migrate(copy, 0, store.version)
        _insert(copy, entry.run_id, {table: read(table) for table in store.run_tables})
        migrate(copy, store.version)
        return from_tables(entry.run_type, entry.run_id, partial(_read, copy, entry.run_id))


def drop_run(store: Store, entry: RunEntry) -> None:
    """The table's views go back to its run before, or go away."""
    engine = store.engine

    def views_of(run: RunEntry) -> dict[str, str]:
        rows = engine.rows("store/read", table="table_views", run_id=run.run_id)
        return {name: query for _, name, query in rows}

    def is_own(name: str) -> bool:
        found = store.find(name)
        return found is not None and found.comment == comment_for(entry.source_table)

    same_table = [run for run in list_runs(store) if run.source_table == entry.source_table]
    with_views = ((run, views) for run in same_table if (views := views_of(run)))
    latest, current = next(with_views, (None, {}))
    stale = [name for name in current if is_own(name)] if latest == entry else []
    earlier = next(with_views, (None, {}))[1] if stale else {}
    restored = {
        name: query
        for name, query in earlier.items()
        if name in stale and engine.binds(f"({query})")
    }
    with engine.transaction():
        store.bring_up_to_date()
        engine.execute("store/delete", run_id=entry.run_id, tables=store.run_tables)
        store.replace_views(restored, comment_for(entry.source_table), dropped=stale)


def _read(engine: DuckEngine, run_id: int, table: str) -> pa.Table:
    return engine.fetch("store/read", table=table, run_id=run_id)


def _insert(engine: DuckEngine, run_id: int, tables: Mapping[str, pa.Table]) -> None:
    sent = {name: engine.send(rows) for name, rows in tables.items() if rows}
    engine.execute("store/insert", run_id=run_id, tables=sent)
