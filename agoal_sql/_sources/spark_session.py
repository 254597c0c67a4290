"""Finds the caller's Spark session, or starts one and stops it again."""

import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from agoal_sql._errors import AgoalError, UsageError
from agoal_sql._reporter import Reporter

_OWN_SETTINGS = {
    "spark.log.level": "ERROR",
    "spark.ui.showConsoleProgress": "false",
    # Java interprets a method of more bytes than this. Spark then writes several short ones.
    "spark.sql.codegen.hugeMethodLimit": "8000",
}
_SHUFFLE_PARTITIONS = "spark.sql.shuffle.partitions"
_lock = threading.Lock()
# A session of our own, once for each call that is using it. The last to leave stops it.
_started: list[Any] = []


@contextmanager
def spark_session(given: Any, master: str | None, reporter: Reporter) -> Iterator[Any]:
    if not (find_spec("pyspark") and find_spec("sqlglot")):
        raise AgoalError(
            "--engine spark needs pyspark, sqlglot and Java 17. In a clone of agoal-sql, run: "
            'pip install ".[spark]"'
        )
    with _lock:
        running = given or _running_session()
        if running and master is not None and master != running.conf.get("spark.master", None):
            raise UsageError(
                "--master cannot change a Spark session that is running. Leave it out."
            )
        session = running or _start(master, reporter)
        if is_ours := not running or session in _started:
            _started.append(session)
    try:
        yield session
    finally:
        with _lock:
            if is_ours:
                _started.remove(session)
                if session not in _started:
                    session.stop()


def _running_session() -> Any:
    """That of any thread. A caller's bare context gets a session, as stopping one would stop it."""
    from pyspark import SparkContext
    from pyspark.errors import PySparkRuntimeError
    from pyspark.sql import SparkSession

    try:
        return SparkSession.active()
    except PySparkRuntimeError:
        return SparkSession.builder.getOrCreate() if SparkContext._active_spark_context else None


def _start(master: str | None, reporter: Reporter) -> Any:
    from pyspark.sql import SparkSession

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
    _shuffle_by_core(session.conf)
    return session


def _shuffle_by_core(settings: Any) -> None:
    """Spark's 200 partitions are for a cluster. On one machine they only slow each query."""
    is_local = settings.get("spark.master", "").partition("[")[0] == "local"
    if is_local and settings.get(_SHUFFLE_PARTITIONS, None) is None:
        settings.set(_SHUFFLE_PARTITIONS, os.cpu_count() or 1)
