"""Opens the rows that `evaluate` or `apply` use a run on, with or without a database."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from agoal_sql._engine.connect import Resources, open_memory
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import InputError
from agoal_sql._model.run import Run
from agoal_sql._read_options import ReadOptions
from agoal_sql._reading.databases import names_other_database
from agoal_sql._reading.files import is_data_file
from agoal_sql._reading.selection import EVERY_COLUMN, Selection
from agoal_sql._reporter import Reporter
from agoal_sql._scoring.other_rows import OtherRows, as_before, mined_types
from agoal_sql._sources.opening import (
    Database,
    data_source,
    fetched_source,
    is_path,
    names_database,
    open_store,
    table_source,
)
from agoal_sql._sources.source import Source
from agoal_sql._store.runs import find_run, read_run
from agoal_sql._store.store import Store
from agoal_sql._value_type import value_type


@value_type
class RowsRequest:
    """Which rows, and how to read them."""

    rows: Any  # A table's name, a file, a frame or a database; None for the run's own table.
    reading: ReadOptions
    resources: Resources
    table: str | None = None  # Where `rows` is a database.
    # Whether a file's columns that the run did not use keep their spelling.
    verbatim: bool = False
    # The options that name columns besides the run's. None where every column is needed.
    mentions: Sequence[str | None] | None = None


@contextmanager
def with_stored_run(
    db: Database,
    run_id: int | None,
    wanted: type[object],
    request: RowsRequest,
    reporter: Reporter,
    *,
    write: bool = False,
) -> Iterator[OtherRows]:
    """The source has the run's database as its `store`."""
    with reporter, ExitStack() as opened:
        store = opened.enter_context(open_store(db, reporter, request.resources, write=write))
        run = read_run(store, find_run(store, run_id, wanted))
        if run_id is None:
            which = "the latest" if wanted is Run else "the latest that has such rules"
            reporter.note(f"Using run {run.run_id}, {which}. Choose another with --run.")
        name = _own_table(store, run) if request.rows is None else request.rows
        if _names_table(store, name):
            source = table_source(store, name, request.reading)
        else:
            source = _outside(run, request, store.engine, opened)
        yield OtherRows.of(run, replace(source, store=store), _reading(run, request, source))


@contextmanager
def with_run(run: Run, request: RowsRequest, reporter: Reporter) -> Iterator[OtherRows]:
    with reporter, ExitStack() as opened:
        engine = opened.enter_context(open_memory(reporter, request.resources))
        source = _outside(run, request, engine, opened)
        yield OtherRows.of(run, source, _reading(run, request, source))


def _outside(run: Run, request: RowsRequest, engine: DuckEngine, opened: ExitStack) -> Source:
    """Rows that are not in the engine's own database."""
    if found := _in_database(request.rows):
        db, name = found[0], found[1] or request.table
        holder = opened.enter_context(open_store(db, engine.reporter, request.resources))
        name = name or (run.source_table if _has_table(holder, run.source_table) else None)
        return table_source(holder, name, request.reading)
    reading = replace(as_before(request.reading, run, request.rows), keeps_unknown=request.verbatim)
    like = mined_types(run)
    if not names_other_database(request.rows):
        return data_source(engine, request.rows, request.table, reading, like)
    return fetched_source(
        engine,
        str(request.rows),
        request.table,
        reading,
        like,
        selection=_selection(run, request.mentions),
        usual=run.source_table,
    )


def _selection(run: Run, mentions: Sequence[str | None] | None) -> Selection:
    if mentions is None:
        return EVERY_COLUMN
    names = list(mined_types(run))
    texts = [*mentions, *names, *run.checked_sql, run.source_options.weight]
    return Selection(wanted=names, mentions=[str(text) for text in texts if text])


def _reading(run: Run, request: RowsRequest, source: Source) -> ReadOptions:
    return request.reading if source.table else as_before(request.reading, run, request.rows)


def _own_table(store: Store, run: Run) -> str:
    if not store.has_label(run.source_table):
        raise InputError(
            f'Run {run.run_id} is of "{run.source_table}", which is not in {store.place}. Name the '
            "rows with --table: a table, a data file, or OTHER.duckdb:TABLE."
        )
    return run.source_table


def _has_table(store: Store, name: str) -> bool:
    return any(table.is_called(name) for table in store.tables)


def _names_table(store: Store, name: object) -> bool:
    if not isinstance(name, str):
        return False
    if names_other_database(name):
        return _has_table(store, name)
    is_file = is_data_file(name) or Path(name).is_file() or os.sep in name
    return _has_table(store, name) or not (is_file or _in_database(name))


def _in_database(rows: Any) -> tuple[Database, str | None] | None:
    """A database, and the table's name if it was given as in OTHER.duckdb:TABLE."""
    if names_database(rows):
        return rows, None
    if not is_path(rows) or names_other_database(rows):
        return None
    path, _, table = os.fspath(rows).rpartition(":")
    return (path, table or None) if names_database(path) else None
