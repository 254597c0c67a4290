"""Reads a Parquet path on Spark as DuckDB would read it."""

from collections import defaultdict
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote, urlsplit

from agoal_sql._reading.locate import DELTA_LOG, delta_refusal, folder_keys
from agoal_sql._reading.parquet import partition_type


def read_parquet(session: Any, name: str) -> Any:
    frame = session.read.option("mergeSchema", "true").parquet(name)
    folders = {file.rpartition("/")[0] for file in frame.inputFiles()}
    _refuse_delta_tables(session, folders)
    return _with_partitions_as_spelled(session, frame, name, folders)


def _refuse_delta_tables(session: Any, folders: set[str]) -> None:
    """A table's log lies beside its files, or above its partitions."""
    roots = set()
    for folder in folders:
        while "=" in folder.rpartition("/")[2]:
            folder = folder.rpartition("/")[0]
        roots.add(folder)
    for root in sorted(roots):
        if _exists(session, f"{root}/{DELTA_LOG}"):
            raise delta_refusal(unquote(root))


def _exists(session: Any, address: str) -> bool:
    parts = urlsplit(address)
    if parts.scheme == "file":
        return Path(unquote(parts.path)).exists()
    if not hasattr(session, "_jsparkSession"):  # Spark Connect does not show its file systems.
        return False
    path = session._jvm.org.apache.hadoop.fs.Path(session._jvm.java.net.URI(address))
    files = path.getFileSystem(session._jsparkSession.sessionState().newHadoopConf())
    return bool(files.exists(path))


def _with_partitions_as_spelled(session: Any, frame: Any, name: str, folders: set[str]) -> Any:
    """Spark's own guess makes one number of zip=01234 and zip=1234."""
    from pyspark.sql.types import StringType, StructField, StructType

    values = defaultdict(list)
    for folder in folders:
        for key, value in folder_keys(PurePosixPath(unquote(urlsplit(folder).path))).items():
            values[key].append(value)
    # Partitions come last. A key above the data set may have the name of an ordinary column.
    fields = list(frame.schema.fields)
    for position in reversed(range(len(fields))):
        if (key := fields[position].name) not in values:
            break
        if partition_type(values[key]) == "VARCHAR" and not _is_above(key, name):
            fields[position] = StructField(key, StringType())
    if fields == frame.schema.fields:
        return frame
    return session.read.schema(StructType(fields)).parquet(name)


def _is_above(key: str, name: str) -> bool:
    return key in folder_keys(PurePosixPath(name) if "://" in name else Path(name).absolute())
