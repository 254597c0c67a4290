"""Opens a Parquet path, a catalog table or a DataFrame on Spark."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from agoal_sql._engine.connect import Resources
from agoal_sql._errors import AgoalError, InputError, UsageError
from agoal_sql._read_options import ReadOptions
from agoal_sql._reading.locate import format_by_suffix
from agoal_sql._reporter import Reporter
from agoal_sql._settings import one_of
from agoal_sql._sources.opening import Database, is_path, names_database, open_into
from agoal_sql._sources.source import Source

_TABLE_NAME = re.compile(r"(\w+|`[^`]+`)(\.(\w+|`[^`]+`)){0,2}")
# For a session of our own.
_OWN_SETTINGS = {"spark.log.level": "ERROR", "spark.ui.showConsoleProgress": "false"}


def wants_spark(source: object, engine: str | None, master: str | None) -> bool:
    is_sparks = _is_sparks(source, "DataFrame", "SparkSession")
    name = one_of(engine or ("spark" if is_sparks else "duckdb"), "--engine", ("duckdb", "spark"))
    if name == "duckdb" and (master is not None or is_sparks):
        what = "--master" if master is not None else "A Spark source"
        raise UsageError(f"{what} needs --engine spark.")
    return name == "spark"


@contextmanager
def open_spark_source(
    source: Any,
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
        session = _session(source, master, reporter, opened)
        from agoal_sql._engine.spark import SparkEngine

        engine = opened.enter_context(SparkEngine(session, reporter))
        with engine.plain_errors():
            frame, sql_name = _frame(session, source, table)
        yield Source(
            engine,
            engine.name_frame(frame),
            ".".join(sql_name),
            sql_name,
            store=store,
            saves=store is not None,
        )


def _is_sparks(source: object, *class_names: str) -> bool:
    classes = type(source).__mro__
    return any(c.__name__ in class_names and c.__module__.startswith("pyspark.") for c in classes)


def _refuse_what_spark_cannot_do(source: Any, reading: ReadOptions, resources: Resources) -> None:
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


def _session(source: Any, master: str | None, reporter: Reporter, opened: ExitStack) -> Any:
    if find_spec("pyspark") is None:
        raise AgoalError(
            "--engine spark needs pyspark and Java 17. In a clone of agoal-sql, run: "
            'pip install ".[spark]"'
        )
    from pyspark.sql import SparkSession

    given = source if _is_sparks(source, "SparkSession") else getattr(source, "sparkSession", None)
    if running := given or SparkSession.getActiveSession():
        if master is not None and master != running.conf.get("spark.master", None):
            raise UsageError(
                "--master cannot change a Spark session that is running. Leave it out."
            )
        return running
    java_home = os.environ.get("JAVA_HOME")
    if not shutil.which("java", path=str(Path(java_home, "bin")) if java_home else None):
        raise AgoalError(
            "--engine spark needs Java 17 or later, and found none. Install it, such as with "
            "apt-get install openjdk-17-jre-headless, or correct JAVA_HOME."
        )
    reporter.step("Starting Spark")
    builder = SparkSession.builder.appName("agoal-sql").config(map=_OWN_SETTINGS)
    try:
        session = (builder.master(master) if master else builder).getOrCreate()
    except Exception as error:  # Py4J, the JVM and pyspark each raise their own.
        cause = " ".join(str(error).strip().splitlines()[:2])[:300]
        raise AgoalError(
            f"Spark did not start. Check --master, and that Java is 17 or later. ({cause})"
        ) from error
    opened.callback(session.stop)
    return session


def _frame(session: Any, source: Any, table: str | None) -> tuple[Any, list[str]]:
    """The rows, and the parts of their name."""
    from agoal_sql._reading.files import default_table_name

    if _is_sparks(source, "DataFrame"):
        return source, [table or "data"]
    name = os.fspath(source) if is_path(source) else table
    if name is None:
        raise UsageError('Name a table of the Spark session, as in table="events".')
    is_file = Path(name).exists() or name.lower().endswith(".parquet")
    if is_path(source) and (is_file or not _TABLE_NAME.fullmatch(name)):
        frame = session.read.option("mergeSchema", "true").parquet(name)
        return frame, [table or default_table_name(name)]
    if not session.catalog.tableExists(name):
        raise InputError(f'Spark has no table "{name}", and there is no such file. Check the name.')
    return session.table(name), [part.strip("`") for part in re.findall(r"`[^`]+`|[^.`]+", name)]
