"""Opens whatever a command was given, and the database that its results go in."""

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import TypeGuard

from agoal_sql._engine.catalog import find_table
from agoal_sql._engine.connect import (
    DATABASE_SUFFIXES,
    Resources,
    borrow,
    is_database,
    open_database,
    open_memory,
)
from agoal_sql._engine.duck import Connection, DuckEngine
from agoal_sql._engine.steadiness import is_steady, scans_parquet
from agoal_sql._errors import UsageError
from agoal_sql._model.types import column_type
from agoal_sql._paths import user_path
from agoal_sql._read_options import ReadOptions
from agoal_sql._reading.addresses import is_postgres_url, without_password
from agoal_sql._reading.databases import fetch_table, names_other_database
from agoal_sql._reading.locate import format_by_suffix, is_url, locate
from agoal_sql._reading.selection import EVERY_COLUMN, Selection
from agoal_sql._reporter import Reporter
from agoal_sql._sources.kinds import Database as Database
from agoal_sql._sources.kinds import TableSource
from agoal_sql._sources.source import Source
from agoal_sql._store.store import Store


def is_path(source: object) -> TypeGuard[str | os.PathLike[str]]:
    """A server's URL is none. Results remember their paths, and must not hold a password."""
    return isinstance(source, str | os.PathLike) and not is_postgres_url(source)


def names_database(source: object) -> TypeGuard[Database]:
    if not is_path(source):
        return isinstance(source, Connection)
    if names_other_database(source):
        return False
    path = user_path(source)
    has_suffix = path.suffix.lower() in DATABASE_SUFFIXES and not path.is_dir()
    return has_suffix or (path.is_file() and is_database(path))


def check_database_name(db: Database, hint: str) -> None:
    """For a database that would be made: a data file's name, or no file's, is a slip."""
    if not isinstance(db, str | os.PathLike):
        return
    name = os.fspath(db)
    is_output = format_by_suffix(name) or name.lower().endswith((".sql", ".html", ".toml"))
    if name in ("", ":memory:") or is_url(name) or is_postgres_url(name) or is_output:
        shown = without_password(name)
        raise UsageError(f"The database must be a file such as shop.duckdb, not {shown!r}. {hint}")


def open_engine(
    db: Database, reporter: Reporter, resources: Resources, *, write: bool, create: bool = False
) -> DuckEngine:
    if isinstance(db, Connection):
        return borrow(db, reporter, resources)
    if is_postgres_url(db) or (isinstance(db, str) and is_url(db)):
        check_database_name(db, "A server is only read: keep a run with mine --into FILE.duckdb")
    if not is_path(db):
        raise UsageError(f"A database is a path or a DuckDB connection, not a {type(db).__name__}.")
    return open_database(user_path(db), reporter, resources, write=write, create=create)


@contextmanager
def open_store(
    db: Database,
    reporter: Reporter,
    resources: Resources,
    *,
    write: bool = False,
    create: bool = False,
) -> Iterator[Store]:
    with open_engine(db, reporter, resources, write=write, create=create) as engine:
        yield Store(engine, os.fspath(db) if is_path(db) else "this connection's database")


@contextmanager
def open_source(
    source: TableSource,
    table: str | None,
    reading: ReadOptions,
    reporter: Reporter,
    resources: Resources,
    *,
    into: Database | None = None,
    save: bool = False,
    selection: Selection = EVERY_COLUMN,
) -> Iterator[Source]:
    with ExitStack() as opened:
        if names_database(source):
            elsewhere = None if _is_same(source, into) else into
            write = save and elsewhere is None
            store = opened.enter_context(open_store(source, reporter, resources, write=write))
            found = table_source(store, table, reading)
            if elsewhere is not None:
                store = opened.enter_context(open_into(elsewhere, reporter, resources))
            yield replace(found, store=store, saves=save)
        elif names_other_database(source) and not selection.is_everything:
            # Some of a table's columns must not pass for the table, so they stay out of `into`.
            kept = (
                None if into is None else opened.enter_context(open_into(into, reporter, resources))
            )
            engine = opened.enter_context(open_memory(reporter, resources))
            found = fetched_source(engine, str(source), table, reading, {}, selection=selection)
            yield replace(found, store=kept, saves=kept is not None)
        elif into is None:
            engine = opened.enter_context(open_memory(reporter, resources))
            yield data_source(engine, source, table, reading)
        else:
            store = opened.enter_context(open_into(into, reporter, resources))
            found = data_source(store.engine, source, table, reading)
            yield replace(found, sql_name=[found.name], store=store, saves=True)


@contextmanager
def open_into(into: Database, reporter: Reporter, resources: Resources) -> Iterator[Store]:
    check_database_name(into, "To export results, use -o.")
    with open_store(into, reporter, resources, write=True, create=True) as store:
        yield store


def table_source(store: Store, name: str | None, reading: ReadOptions) -> Source:
    if flags := [flag for flag in reading.given() if flag != "--missing"]:
        raise UsageError(f"{flags[0]} is for files, and the source is a database. Leave it out.")
    engine = store.engine
    table = find_table(store.tables, name, store.place)
    relation, is_stored = table.sql, not table.is_view
    if table.is_view and not (is_steady(engine, relation) and _sees_nan(engine, relation)):
        engine.reporter.step(f"Running the view {table.label}")
        relation, is_stored = engine.keep("session/in_fixed_order", relation=relation), True
    parts = [table.database, table.schema, table.name]
    sql_name = parts if table.needs_database_name else parts[2 if table.schema == "main" else 1 :]
    return Source(engine, relation, table.label, sql_name, table, is_stored)


def _sees_nan(engine: DuckEngine, view: str) -> bool:
    """Most Parquet writers leave NaN out of the minimum and maximum, which DuckDB trusts."""
    has_floats = any(column_type(name).family == "float" for name in engine.columns(view).values())
    if not has_floats or not scans_parquet(engine, view):
        return True
    if not engine.rows("session/has_setting", name="parquet_can_have_nan"):
        return False
    engine.set_until_close("parquet_can_have_nan", "true")
    return True


def data_source(
    engine: DuckEngine,
    source: TableSource,
    name: str | None,
    reading: ReadOptions,
    like: Mapping[str, str] | None = None,
) -> Source:
    """Anything but a DuckDB table. The readers are imported here, as that needs none."""
    if names_other_database(source):
        return fetched_source(engine, str(source), name, reading, like or {})
    from agoal_sql._reading import files, frames
    from agoal_sql._reading.overrides import overridden
    from agoal_sql._reading.parquet import with_zones

    if is_path(source):
        path = os.fspath(source)
        name = name or files.default_table_name(path)
        rows = files.read_file(engine, path, reading, like=like)
        relation, is_stored = rows.relation, not files.is_parquet(path)
        if like and not is_stored:
            relation = with_zones(engine, relation, locate(path), like)
        return Source(
            engine,
            relation,
            name,
            [name],
            is_stored=is_stored,
            with_ids=rows.with_ids if relation == rows.relation else None,
            conventions=rows.conventions,
            hints=rows.hints,
        )
    if not frames.is_frame(source):
        raise UsageError(
            f"Cannot read a {type(source).__name__}. Pass a path, a DuckDB connection or relation, "
            "an Arrow table, or a pandas or Polars frame."
        )
    rows = frames.read_frame(engine, source)
    stored, hints = rows.relation, rows.hints
    relation = overridden(engine, stored, reading, like or {}, "the data frame")
    name = name or "data"
    return Source(engine, relation, name, [name], is_stored=relation == stored, hints=hints)


def fetched_source(
    engine: DuckEngine,
    source: str,
    name: str | None,
    reading: ReadOptions,
    like: Mapping[str, str],
    *,
    selection: Selection = EVERY_COLUMN,
    usual: str | None = None,
) -> Source:
    """A table of a SQLite file or a PostgreSQL server."""
    fetched = fetch_table(engine, source, name, reading, like, selection=selection, usual=usual)
    table, rows = fetched.table, fetched.rows
    parts = [table.name] if table.is_current_schema else [table.schema, table.name]
    return Source(
        engine,
        rows.relation,
        ".".join(parts),
        parts,
        is_stored=True,
        conventions=rows.conventions,
        unfetched=fetched.unfetched,
    )


def _is_same(source: Database, into: Database | None) -> bool:
    if is_path(source) and is_path(into):
        return user_path(source).resolve() == user_path(into).resolve()
    return source is into
