"""`load`: a file becomes a table."""

import os
from typing import Unpack

from agoal_sql._engine.connect import Resources
from agoal_sql._errors import UsageError
from agoal_sql._keywords import documented
from agoal_sql._read_options import ReadKeywords, ReadOptions
from agoal_sql._reading.loading import IfExists, Loaded, destination_name, load_table
from agoal_sql._reporter import Reporter
from agoal_sql._sources.kinds import Frame
from agoal_sql._sources.opening import Database, check_database_name, open_engine

__all__ = ["Loaded", "load"]


@documented
def load(
    file: str | os.PathLike[str] | Frame,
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

    file: The path of a data file, a glob or a folder; a SQLite file or a postgresql:// URL; or an
        Arrow table, a pandas or Polars frame, or a DuckDB relation.
    db: A DuckDB connection, or the path of a database, which is made if it is not there.
    table: The table's name. Default: the file's. A frame needs one. Of a SQLite file or a URL, it
        also chooses the table, unless that is named as in "shop.sqlite:orders".
    replace: Replace the table if it exists.
    append: Add the rows to the table if it exists. The columns must have the same names.
    """
    options, resources = ReadOptions.of(reading), Resources(threads, memory_limit)
    if replace and append:
        raise UsageError("Choose one of --replace and --append.")
    if_exists: IfExists = "replace" if replace else "append" if append else "refuse"
    name = destination_name(file, table)
    check_database_name(db, "The order is: agoal-sql load FILE DB")
    with (
        Reporter(quiet=quiet, show_sql=show_sql) as reporter,
        open_engine(db, reporter, resources, write=True, create=True) as engine,
    ):
        return load_table(engine, file, name, options, if_exists)
