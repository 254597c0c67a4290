"""Reads a data file, whatever its format."""

from collections.abc import Mapping
from pathlib import Path

from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import InputError
from agoal_sql._read_options import ReadOptions

_SUFFIXES = (".csv", ".tsv", ".txt", ".data", ".gz", ".jsonl", ".ndjson", ".xlsx", ".parquet")


def is_data_file(name: str) -> bool:
    return name.lower().endswith(_SUFFIXES) or "*" in name or Path(name).is_dir()


def is_parquet(name: str) -> bool:
    return name.lower().endswith(".parquet")


def default_table_name(name: str) -> str:
    return Path(name).name.split(".")[0]


def read_file(
    engine: DuckEngine, name: str, options: ReadOptions, *, like: Mapping[str, str] | None = None
) -> str:
    if "*" not in name and not Path(name).exists():
        raise InputError(f"There is no file {name}. Check the path.")
    if is_parquet(name):
        return f"({engine.dialect.render('read/parquet', path=name)})"
    return engine.keep("read/csv", path=name)
