"""Saves, finds, reads and drops runs."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any, get_args, get_type_hints

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import column_of, table_of
from agoal_sql._errors import InputError
from agoal_sql._model.run import ColumnRecord, ConditionRecord, GoalRecord, Run
from agoal_sql._settings import whole_number
from agoal_sql._store.store import Store
from agoal_sql._store.table_views import comment_for

_RESULT_TABLES = {"mine": "rules", "ranges": "ranges"}


@dataclass(frozen=True)
class RunEntry:
    run_id: int
    command: str
    source_table: str
    target_column: str | None


def list_runs(store: Store) -> list[RunEntry]:
    """The latest first."""
    store.check_readable()
    return [RunEntry(*row) for row in store.engine.rows("store/index")] if store.exists else []


def find_run(store: Store, run_id: int | None, command: str | None = None) -> RunEntry:
    """The run with this id, or else the latest one."""
    entries = list_runs(store)
    if run_id is None:
        fitting = [entry for entry in entries if command in (None, entry.command)]
        if not fitting:
            raise InputError(
                f"{store.place} holds no {'rules' if command else 'results'} yet. Make some with: "
                f"agoal-sql mine {store.place}"
            )
        return fitting[0]
    run_id = whole_number(run_id, "A run's id", 0)
    entry = next((entry for entry in entries if entry.run_id == run_id), None)
    if entry is None:
        raise InputError(
            f"No run {run_id} in {store.place}. List them with: agoal-sql runs {store.place}"
        )
    if command not in (None, entry.command):
        raise InputError(f"Run {run_id} holds ranges, not rules. Choose a run of mine with --run.")
    return entry


def save_run(store: Store, run: Run, views_for: Callable[[Run], Mapping[str, str]]) -> Run:
    """Call it inside a transaction. `views_for` gets the run once it has its id."""
    engine = store.engine
    store.create_what_is_missing()
    [(run_id,)] = engine.rows("store/next_run_id")
    run = run.saved_as(run_id)
    table_views = views_for(run)
    views = {"name": list(table_views), "query": list(table_views.values())}
    tables = {
        "runs": _run_row(run),
        "goals": _numbered("goal_number", GoalRecord, run.goals),
        "conditions": _numbered("condition_id", ConditionRecord, run.conditions),
        _RESULT_TABLES[run.command]: run.rows,
        "profiles": run.profiles,
        "table_views": table_of({"source_table": [run.source_table] * len(table_views), **views}),
    }
    sent = {name: engine.send(rows) for name, rows in tables.items() if rows}
    engine.execute("store/insert", run_id=run_id, tables=sent)
    store.replace_views(table_views, comment_for(run.source_table))
    return run


def read_run(store: Store, entry: RunEntry) -> Run:
    def read(table: str) -> pa.Table:
        return store.engine.fetch("store/read", table=table, run_id=entry.run_id)

    def records(table: str) -> list[dict[str, Any]]:
        return list(read(table).remove_column(0).to_pylist())

    [row] = read("runs").to_pylist()
    details = json.loads(row["details"])
    return Run(
        command=entry.command,
        source_table=entry.source_table,
        source_sql=details["source_sql"],
        started_at=datetime.fromisoformat(row["started_at"]),
        seconds=row["seconds"],
        total_rows=row["total_rows"],
        settings=json.loads(row["settings"]),
        row_filter=row["row_filter"],
        holdout_filter=row["holdout_filter"],
        columns=[ColumnRecord(**column) for column in details["columns"]],
        definitions=[ConditionRecord(**goal) for goal in details["definitions"]],
        goals=[GoalRecord(**goal) for goal in records("goals")],
        conditions=[ConditionRecord(**condition) for condition in records("conditions")],
        notes=details["notes"],
        rows=read(_RESULT_TABLES[entry.command]),
        profiles=read("profiles") if entry.command == "ranges" else None,
        run_id=entry.run_id,
    )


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
        engine.execute("store/delete", run_id=entry.run_id)
        store.replace_views(restored, comment_for(entry.source_table), dropped=stale)


def _run_row(run: Run) -> pa.Table:
    targets = [c.name for c in run.columns if c.role == "target" and c.expression is None]
    details = {
        "source_sql": run.source_sql,
        "target_column": targets[0] if targets else None,
        "columns": [asdict(column) for column in run.columns],
        "definitions": [asdict(goal) for goal in run.definitions],
        "notes": run.notes,
    }
    texts = {
        "command": run.command,
        "source_table": run.source_table,
        "target": run.target,
        "started_at": run.started_at.isoformat(" "),
        "settings": json.dumps(run.settings),
        "row_filter": run.row_filter,
        "holdout_filter": run.holdout_filter,
        "details": json.dumps(details),
    }
    numbers = {"seconds": np.array([run.seconds]), "total_rows": np.array([run.total_rows])}
    return table_of({name: [text] for name, text in texts.items()} | numbers)


def _numbered(number: str, record_type: type, records: Sequence[Any]) -> pa.Table:
    columns = {number: np.arange(len(records))}
    for name, hint in get_type_hints(record_type).items():
        kind = (get_args(hint) or (hint,))[0]
        columns[name] = column_of([getattr(record, name) for record in records], kind)
    return table_of(columns)
