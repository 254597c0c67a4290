"""Stores a file or a frame as a table: all of it, or nothing."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Literal

from agoal_sql._engine.catalog import list_tables
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import InputError, UsageError
from agoal_sql._read_options import ReadOptions
from agoal_sql._reading.databases import (
    fetch_table,
    find_other_table,
    names_other_database,
    table_named_in,
)
from agoal_sql._reading.files import default_table_name, streamed_file
from agoal_sql._reading.frames import is_frame, read_frame
from agoal_sql._reading.locate import locate
from agoal_sql._reading.overrides import overridden
from agoal_sql._reading.tables import append_rows, find_destination, markers_in_use
from agoal_sql._text import listed
from agoal_sql._value_type import value_type

IfExists = Literal["refuse", "replace", "append"]


@value_type
class Loaded:
    """The table's name, how many rows this call stored, and the type of each column."""

    table: str
    rows: int
    columns: dict[str, str]


def destination_name(source: object, table: str | None) -> str | None:
    """Also refuses a mistyped file, so that no database is made for it."""
    if names_other_database(source):
        return table
    if isinstance(source, str | os.PathLike):
        locate(os.fspath(source))
        return default_table_name(os.fspath(source)) if table is None else table
    if not is_frame(source):
        raise UsageError(f"Cannot load a {type(source).__name__}. Pass a path or a data frame.")
    if table is None:
        raise UsageError('A data frame has no name. Give the table one, as in table="customers".')
    return table


def load_table(
    engine: DuckEngine, source: object, name: str | None, options: ReadOptions, if_exists: IfExists
) -> Loaded:
    """Of another database, `name` also chooses the table, unless the source names one."""
    wanted = name
    if name is None or (names_other_database(source) and not table_named_in(str(source))):
        name = find_other_table(engine, str(source), wanted).name
    table, exists = find_destination(engine, name)
    if exists and if_exists == "refuse":
        raise InputError(
            f'There is a table "{table.label}" already. Add --replace or --append, or choose '
            "another name with --table."
        )
    is_adding = exists and if_exists == "append"
    like = engine.columns(table.sql) if is_adding else {}
    options = replace(options, known_values=markers_in_use(engine, table, like))
    with _relation(engine, source, wanted, options, like) as relation, engine.transaction():
        rows_before = engine.count_rows(table.sql) if is_adding else 0
        if is_adding:
            append_rows(engine, table, relation)
        else:
            engine.execute("read/create_table", table=table.sql, relation=relation, replace=exists)
        new_rows = engine.count_rows(table.sql) - rows_before
        loaded = Loaded(table.label, new_rows, engine.columns(table.sql))
    if exists and if_exists == "replace" and (broken := _broken_views(engine)):
        engine.reporter.warn(
            f"These views no longer fit the table: {listed(broken)}. Mine or apply again to "
            "renew them."
        )
    if not loaded.rows:
        engine.reporter.warn("There were column names, but no rows.")
    return loaded


@contextmanager
def _relation(
    engine: DuckEngine,
    source: object,
    table: str | None,
    options: ReadOptions,
    like: Mapping[str, str],
) -> Iterator[str]:
    if names_other_database(source):
        yield fetch_table(engine, str(source), table, options, like).rows.relation
    elif isinstance(source, str | os.PathLike):
        with streamed_file(engine, os.fspath(source), options, like) as rows:
            yield rows.relation
    else:
        stored = read_frame(engine, source).relation
        yield overridden(engine, stored, options, like, "the data frame")


def _broken_views(engine: DuckEngine) -> list[str]:
    views = (table for table in list_tables(engine) if table.is_view and table.is_own)
    return [view.label for view in views if not engine.binds(view.sql)]
