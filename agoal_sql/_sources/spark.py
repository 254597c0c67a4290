"""Opens a Parquet path, a catalog table or a DataFrame on Spark."""

import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from agoal_sql._engine.connect import Resources
from agoal_sql._errors import InputError, UsageError
from agoal_sql._read_options import ReadOptions
from agoal_sql._reading.databases import names_other_database
from agoal_sql._reading.locate import format_by_suffix
from agoal_sql._reporter import Reporter
from agoal_sql._settings import one_of
from agoal_sql._sources.kinds import Database, TableSource
from agoal_sql._sources.opening import is_path, names_database, open_into
from agoal_sql._sources.source import Source
from agoal_sql._sources.spark_session import spark_session

_TABLE_NAME = re.compile(r"(\w+|`[^`]+`)(\.(\w+|`[^`]+`)){0,2}")


def wants_spark(source: object, engine: str | None, master: str | None) -> bool:
    is_sparks = _is_sparks(source, "DataFrame", "SparkSession")
    name = one_of(engine or ("spark" if is_sparks else "duckdb"), "--engine", ("duckdb", "spark"))
    if name == "duckdb" and (master is not None or is_sparks):
        what = "--master" if master is not None else "A Spark source"
        raise UsageError(f"{what} needs --engine spark.")
    return name == "spark"


@contextmanager
def open_spark_source(
    source: TableSource,
    table: str | None,
    master: str | None,
    reading: ReadOptions,
    reporter: Reporter,
    resources: Resources,
    *,
    into: Database | None,
) -> Iterator[Source]:
    _refuse_what_spark_cannot_do(source, reading, resources)
    with ExitStack() as opened:
        store = None
        if into is not None:
            store = opened.enter_context(open_into(into, reporter, Resources()))
            store.check_writable()
        is_session = _is_sparks(source, "SparkSession")
        given = source if is_session else getattr(source, "sparkSession", None)
        session = opened.enter_context(spark_session(given, master, reporter))
        from agoal_sql._engine.spark import SparkEngine

        engine = opened.enter_context(SparkEngine(session, reporter))
        with engine.plain_errors():
            frame, sql_name = _frame(session, source, table)
        relation = engine.name_frame(frame)
        if not engine.is_steady(frame):
            reporter.step("Running the source once, so that its rows stay the same")
            relation = engine.keep("session/rows", relation=relation)
        yield Source(
            engine,
            relation,
            ".".join(sql_name),
            sql_name,
            store=store,
            saves=store is not None,
        )


def _is_sparks(source: object, *class_names: str) -> bool:
    classes = type(source).__mro__
    return any(c.__name__ in class_names and c.__module__.startswith("pyspark.") for c in classes)


def _refuse_what_spark_cannot_do(source: Any, reading: ReadOptions, resources: Resources) -> None:
    if names_other_database(source):
        raise UsageError("--engine spark cannot read SQLite or PostgreSQL. Leave it out.")
    if resources.threads is not None:
        raise UsageError("--engine spark cannot use --threads. Try --master 'local[N]'.")
    if resources.memory_limit is not None:
        raise UsageError("--engine spark cannot use --memory-limit. Set memory in Spark itself.")
    if flags := [flag for flag in reading.given() if flag != "--missing"]:
        raise UsageError(f"--engine spark cannot use {flags[0]}: it reads only typed tables.")
    is_sparks = _is_sparks(source, "DataFrame", "SparkSession")
    if not is_sparks and (not is_path(source) or names_database(source) or _is_text_file(source)):
        raise UsageError(
            "--engine spark reads a Parquet path, a catalog table or a Spark DataFrame. Convert "
            "the source to Parquet, or leave --engine out."
        )


def _is_text_file(source: Any) -> bool:
    return format_by_suffix(os.fspath(source)) not in (None, "parquet")


def _frame(session: Any, source: Any, table: str | None) -> tuple[Any, list[str]]:
    """The rows, and the parts of their name."""
    from agoal_sql._reading.files import default_table_name
    from agoal_sql._sources.spark_parquet import read_parquet

    if _is_sparks(source, "DataFrame"):
        return source, [table or "data"]
    name = os.fspath(source) if is_path(source) else table
    if name is None:
        raise UsageError('Name a table of the Spark session, as in table="events".')
    is_file = Path(name).exists() or name.lower().endswith(".parquet")
    if is_path(source) and (is_file or not _TABLE_NAME.fullmatch(name)):
        return read_parquet(session, name), [table or default_table_name(name)]
    if not session.catalog.tableExists(name):
        raise InputError(f'Spark has no table "{name}", and there is no such file. Check the name.')
    return session.table(name), [part.strip("`") for part in re.findall(r"`[^`]+`|[^.`]+", name)]
