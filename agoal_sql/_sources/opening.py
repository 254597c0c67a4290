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
from agoal_sql._reading.locate import format_by_suffix, is_url, locate
from agoal_sql._reporter import Reporter
from agoal_sql._sources.kinds import Database as Database
from agoal_sql._sources.kinds import TableSource
from agoal_sql._sources.source import Source
from agoal_sql._store.store import Store


def is_path(source: object) -> TypeGuard[str | os.PathLike[str]]:
    return isinstance(source, str | os.PathLike)


def names_database(source: object) -> TypeGuard[Database]:
    if not is_path(source):
        return isinstance(source, Connection)
    path = user_path(source)
    has_suffix = path.suffix.lower() in DATABASE_SUFFIXES and not path.is_dir()
    return has_suffix or (path.is_file() and is_database(path))


def check_database_name(db: Database, hint: str) -> None:
    """For a database that would be made: a data file's name, or no file's, is a slip."""
    if not is_path(db):
        return
    name = os.fspath(db)
    is_output = format_by_suffix(name) or name.lower().endswith((".sql", ".html", ".toml"))
    if name in ("", ":memory:") or is_url(name) or is_output:
        raise UsageError(f"The database must be a file such as shop.duckdb, not {name!r}. {hint}")


def open_engine(
    db: Database, reporter: Reporter, resources: Resources, *, write: bool, create: bool = False
) -> DuckEngine:
    if isinstance(db, Connection):
        return borrow(db, reporter, resources)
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
        elif into is None:
            engine = opened.enter_context(open_memory(reporter, resources))
            yield data_source(engine, source, table, reading)
        else:
            store = opened.enter_context(open_into(into, reporter, resources))
            yield replace(
                data_source(store.engine, source, table, reading), store=store, saves=True
            )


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
    """A file or a frame. The readers are imported here, as a database source needs none."""
    from agoal_sql._reading import files, frames
    from agoal_sql._reading.overrides import overridden
    from agoal_sql._reading.parquet import with_zones

    if is_path(source):
        path = os.fspath(source)
        name = name or files.default_table_name(path)
        relation, conventions = files.read_file(engine, path, reading, like=like)
        is_stored = not files.is_parquet(path)
        if like and not is_stored:
            relation = with_zones(engine, relation, locate(path), like)
        return Source(engine, relation, name, [name], is_stored=is_stored, conventions=conventions)
    if not frames.is_frame(source):
        raise UsageError(
            f"Cannot read a {type(source).__name__}. Pass a path, a DuckDB connection or relation, "
            "an Arrow table, or a pandas or Polars frame."
        )
    stored = frames.read_frame(engine, source)
    relation = overridden(engine, stored, reading, like or {}, "the data frame")
    name = name or "data"
    return Source(engine, relation, name, [name], is_stored=relation == stored)


def _is_same(source: Database, into: Database | None) -> bool:
    if is_path(source) and is_path(into):
        return user_path(source).resolve() == user_path(into).resolve()
    return source is into
