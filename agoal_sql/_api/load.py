"""`load`: a file becomes a table."""

import dataclasses
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Unpack

from agoal_sql._engine.catalog import list_tables
from agoal_sql._engine.connect import Resources
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import InputError, UsageError
from agoal_sql._read_options import ReadKeywords, ReadOptions
from agoal_sql._reading.files import default_table_name, streamed_file
from agoal_sql._reading.frames import is_frame, read_frame
from agoal_sql._reading.locate import locate
from agoal_sql._reading.overrides import overridden
from agoal_sql._reading.tables import append_rows, find_destination, markers_in_use
from agoal_sql._reporter import Reporter
from agoal_sql._sources.opening import Database, check_database_name, open_engine
from agoal_sql._text import listed


@dataclasses.dataclass(frozen=True)
class Loaded:
    """The table's name, how many rows this call stored, and the type of each column."""

    table: str
    rows: int
    columns: dict[str, str]


def load(
    file: Any,
    db: Database,
    *,
    table: str | None = None,
    replace: bool = False,
    append: bool = False,
    threads: int | None = None,
    memory_limit: str | None = None,
    show_sql: bool = False,
    quiet: bool = False,
    **reading: Unpack[ReadKeywords],
) -> Loaded:
    """Store a data file or a data frame as a table: all of it, or nothing.

    `db` is a DuckDB connection, or the path of a database, which is made if it is not there.
    A table that exists is changed only with `replace` or `append`.
    """
    options, resources = ReadOptions.of(reading), Resources(threads, memory_limit)
    if replace and append:
        raise UsageError("Choose one of --replace and --append.")
    name = _table_name(file, table)
    check_database_name(db, "The order is: agoal-sql load FILE DB")
    with (
        Reporter(quiet=quiet, show_sql=show_sql) as reporter,
        open_engine(db, reporter, resources, write=True, create=True) as engine,
    ):
        stored, exists = find_destination(engine, name)
        if exists and not (replace or append):
            raise InputError(
                f'There is a table "{stored.label}" already. Add --replace or --append, or choose '
                "another name with --table."
            )
        is_adding = exists and append
        like = engine.columns(stored.sql) if is_adding else {}
        options = dataclasses.replace(options, known_values=markers_in_use(engine, stored, like))
        with _rows(engine, file, options, like) as rows, engine.transaction():
            if is_adding:
                before = engine.count_rows(stored.sql)
                append_rows(engine, stored, rows)
            else:
                before = 0
                engine.execute(
                    "read/create_table", table=stored.sql, relation=rows, replace=replace
                )
            loaded = Loaded(
                stored.label, engine.count_rows(stored.sql) - before, engine.columns(stored.sql)
            )
        if exists and replace and (broken := _broken_views(engine)):
            reporter.warn(
                f"These views no longer fit the table: {listed(broken)}. Mine or apply again to "
                "renew them."
            )
        if not loaded.rows:
            reporter.warn("There were column names, but no rows.")
        return loaded


def _broken_views(engine: DuckEngine) -> list[str]:
    views = (table for table in list_tables(engine) if table.is_view and table.is_own)
    return [view.label for view in views if not engine.binds(view.sql)]


def _table_name(file: Any, table: str | None) -> str:
    if isinstance(file, str | os.PathLike):
        locate(os.fspath(file))  # A mistyped file is refused before a database is made.
        return default_table_name(os.fspath(file)) if table is None else table
    if not is_frame(file):
        raise UsageError(f"Cannot load a {type(file).__name__}. Pass a path or a data frame.")
    if table is None:
        raise UsageError('A data frame has no name. Give the table one, as in table="customers".')
    return table


@contextmanager
def _rows(
    engine: DuckEngine, file: Any, options: ReadOptions, like: Mapping[str, str]
) -> Iterator[str]:
    if is_frame(file):
        yield overridden(engine, read_frame(engine, file), options, like, "the data frame")
    else:
        with streamed_file(engine, os.fspath(file), options, like) as rows:
            yield rows.relation
