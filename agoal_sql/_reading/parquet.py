"""Reads Parquet files in place."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import duckdb

from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import DatabaseError, InputError
from agoal_sql._model.types import column_type
from agoal_sql._reading.locate import NO_PARTITION_VALUE, Located, folder_keys, literal_pattern
from agoal_sql._reading.numbers import MAX_DIGITS
from agoal_sql._text import listed

# In each group, the widest type holds every value of the others. DuckDB 1.5 reads a column of
# the null type as INTEGER, so that goes only with what an INTEGER gives way to.
_COMPATIBLE = (
    {"NULL", "TINYINT", "SMALLINT", "INTEGER", "BIGINT"},
    {"NULL", "TINYINT", "SMALLINT", "INTEGER", "DOUBLE"},
    {"NULL", "FLOAT", "DOUBLE"},
    {"NULL", "VARCHAR"},
    {"UTINYINT", "USMALLINT", "UINTEGER", "UBIGINT"},
    {"DATE", "TIMESTAMP"},
)
_ID_NAMES = {"rowid", "file_index", "file_row_number"}
_PARTITION_TYPES = {"BIGINT": r"0|-?[1-9]\d{0,17}", "DATE": r"\d{4}-(0[1-9]|1[0-2])-[0-3]\d"}


def parquet_rows(engine: DuckEngine, found: Located, name: str) -> tuple[str, str | None]:
    """The rows, and the same with a `rowid` unless a column's name stands in the way."""
    try:
        patterns = [literal_pattern(path) for path in found.paths]
        schemas = engine.rows("read/parquet_schemas", paths=patterns)
        stored = {file: engine.columns(_query(engine, [Path(file)])) for file, *_ in schemas}
    except DatabaseError as error:
        if isinstance(error.__cause__, duckdb.OutOfMemoryException):
            raise
        raise InputError(
            f"{name} is damaged or is not Parquet. Get a new copy. ({error})"
        ) from error
    if any(digits > MAX_DIGITS for _, digits, _ in schemas):
        raise InputError(
            f"{name} has decimals of more than {MAX_DIGITS} digits, which DuckDB would round. "
            "Store them with fewer digits, or as text."
        )
    _check_agreement(engine, stored, {file: untyped for file, _, untyped in schemas}, name)
    columns = {column.casefold() for schema in stored.values() for column in schema}
    partitions = {key: partition_type(values) for key, values in found.partitions().items()}
    if all(key.casefold() in columns for key in partitions):
        partitions = {}
    outer_keys = [
        key for key in folder_keys(found.root.absolute()) if partitions and key not in partitions
    ]
    rows = partial(_query, engine, found.paths, len(stored) > 1, partitions, outer_keys)
    has_room = _ID_NAMES.isdisjoint([*columns, *map(str.casefold, [*partitions, *outer_keys])])
    return rows(), rows(with_ids=True) if has_room else None


def with_zones(engine: DuckEngine, relation: str, found: Located, like: Mapping[str, str]) -> str:
    """DuckDB drops the zone of Spark's timestamps. They get it back where `like` has one."""
    zoned = {name.casefold() for name, type_name in like.items() if column_type(type_name).is_zoned}
    if not zoned:
        return relation
    patterns = [literal_pattern(path) for path in found.paths]
    by_spark = {name for (name,) in engine.rows("read/parquet_int96", paths=patterns)}
    names = [
        name
        for name, type_name in engine.columns(relation).items()
        if name in by_spark and name.casefold() in zoned and type_name == "TIMESTAMP"
    ]
    if not names:
        return relation
    return engine.dialect.render("read/parquet_zoned", relation=relation, names=names)


def _query(
    engine: DuckEngine,
    paths: Sequence[Path],
    by_name: bool = False,
    partitions: dict[str, str] | None = None,
    outer_keys: Sequence[str] = (),
    *,
    with_ids: bool = False,
) -> str:
    query = engine.dialect.render(
        "read/parquet",
        paths=[literal_pattern(path) for path in paths],
        by_name=by_name,
        partitions=partitions,
        outer_keys=outer_keys,
        with_ids=with_ids,
    )
    return f"({query})"


def _check_agreement(
    engine: DuckEngine, stored: dict[str, dict[str, str]], untyped: dict[str, list[str]], name: str
) -> None:
    """Left alone, DuckDB would cast every file to the first one's types."""
    types: dict[str, dict[str, str]] = {}
    for file, schema in stored.items():
        for column, type_name in schema.items():
            files = types.setdefault(column.casefold(), {})
            files.setdefault("NULL" if column in untyped[file] else type_name, file)
    for column, files in types.items():
        if len(files) > 1 and not any(files.keys() <= group for group in _COMPATIBLE):
            places = ", and ".join(f"{kind} in {file}" for kind, file in files.items())
            raise InputError(
                f'The column "{column}" is {places}. Write the files with one type, or read them '
                "one at a time."
            )
    folded = [{column.casefold() for column in schema} for schema in stored.values()]
    if partial := [column for column in types if not all(column in schema for schema in folded)]:
        engine.reporter.warn(
            f"Only some files of {name} have {listed(partial)}. In the others it is missing."
        )


def partition_type(values: Sequence[str]) -> str:
    """DuckDB's own guess could turn 01234 into 1234."""
    present = set(values).difference(NO_PARTITION_VALUE)
    for type_name, pattern in _PARTITION_TYPES.items():
        if all(re.fullmatch(pattern, value, re.ASCII) for value in present):
            return type_name
    return "VARCHAR"
