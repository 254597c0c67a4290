"""Fetches a table of a SQLite file or a PostgreSQL server. Drivers are imported only for that."""

import os
from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from agoal_sql._engine.catalog import Table
from agoal_sql._engine.connect import is_sqlite
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import InputError
from agoal_sql._paths import user_path
from agoal_sql._read_options import ReadOptions
from agoal_sql._reading.addresses import is_postgres_url, postgres_address
from agoal_sql._reading.selection import EVERY_COLUMN, Selection
from agoal_sql._value_type import value_type

if TYPE_CHECKING:
    from agoal_sql._reading.adbc import OtherDatabase
    from agoal_sql._reading.convert import FileRows


@value_type
class Fetched:
    table: Table
    rows: "FileRows"
    unfetched: tuple[str, ...]  # The names of the table's other columns.


def names_other_database(source: object) -> bool:
    if not isinstance(source, str | os.PathLike):
        return False
    return is_postgres_url(source) or _sqlite_file(os.fspath(source)) is not None


def table_named_in(source: str) -> str | None:
    """As in shop.sqlite:orders, or postgresql://host/shop:orders."""
    found = _sqlite_file(source)
    return found[1] if found else postgres_address(source).table


def fetch_table(
    engine: DuckEngine,
    source: str,
    name: str | None,
    options: ReadOptions,
    like: Mapping[str, str],
    *,
    selection: Selection = EVERY_COLUMN,
    usual: str | None = None,
) -> Fetched:
    """`usual` is the table to take if none is named, and the database has it."""
    with closing(_connect(engine, source)) as database:
        table = database.find(table_named_in(source) or name, usual)
        every = database.column_names(table)
        if not every:
            raise InputError(f'"{table.label}" has no columns. Choose another with --table.')
        names = replace(selection, mentions=[*selection.mentions, *options.types]).among(every)
        rows = database.fetch(table, names, options, like)
    return Fetched(table, rows, tuple(name for name in every if name not in names))


def find_other_table(engine: DuckEngine, source: str, name: str | None) -> Table:
    with closing(_connect(engine, source)) as database:
        return database.find(table_named_in(source) or name, None)


def _connect(engine: DuckEngine, source: str) -> "OtherDatabase":
    from agoal_sql._reading.postgres import PostgresServer
    from agoal_sql._reading.sqlite import SqliteFile

    if found := _sqlite_file(source):
        return SqliteFile(engine, found[0])
    address = postgres_address(source)
    engine.reporter.step(f"Connecting to {address.shown}")
    return PostgresServer(engine, address)


def _sqlite_file(source: str) -> tuple[Path, str | None] | None:
    if is_postgres_url(source):
        return None
    ends = [len(source), *(end for end, mark in enumerate(source) if mark == ":")]
    files = ((user_path(source[:end]), source[end + 1 :] or None) for end in ends)
    return next((file for file in files if is_sqlite(file[0])), None)
