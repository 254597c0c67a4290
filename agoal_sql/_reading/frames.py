"""Reads Arrow tables, pandas and Polars frames, and DuckDB relations."""

import sys
from typing import Any

import duckdb
import pyarrow as pa

from agoal_sql._engine.dialect import dialect
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import DatabaseError, InputError
from agoal_sql._reading.categories import Categories
from agoal_sql._reading.cells import check_width, unique_names
from agoal_sql._reading.convert import FileRows
from agoal_sql._reading.numbers import MAX_DIGITS
from agoal_sql._reading.pandas_frames import pandas_to_arrow
from agoal_sql._reporter import Reporter


def is_frame(source: object) -> bool:
    is_column = isinstance(source, pa.ChunkedArray) or any(
        _is_a(source, library, "Series") for library in ("pandas", "polars")
    )
    return (
        _is_a(source, "pandas", "DataFrame")
        or _is_a(source, "polars", "LazyFrame")
        or (hasattr(type(source), "__arrow_c_stream__") and not is_column)
    )


def read_frame(engine: DuckEngine, source: Any, place: str = "the data frame") -> FileRows:
    """A working table with the source's rows, in their order."""
    engine.reporter.step(f"Reading {place}")
    sent, categories = _send_own_relation(engine, source), None
    if sent is None:
        with engine.plain_errors():
            categories = Categories(
                _readable(arrow_batches(source, engine.reporter), engine.reporter)
            )
            sent = engine.send(categories.reader)
    try:
        stored = engine.keep("session/rows", relation=sent)
        return FileRows(stored, hints=categories.hints() if categories else {})
    finally:
        engine.drop(sent)


def pandas_copy(source: Any) -> Any:
    """None unless the source is a pandas frame."""
    return source.copy() if _is_a(source, "pandas", "DataFrame") else None


def _is_a(source: object, library: str, name: str) -> bool:
    # An object of a library that nobody has imported cannot exist.
    return isinstance(source, getattr(sys.modules.get(library), name, ()))


def _send_own_relation(engine: DuckEngine, source: Any) -> str | None:
    """A connection cannot stream a result to itself, and takes no other connection's relation."""
    if not isinstance(source, duckdb.DuckDBPyRelation):
        return None
    try:
        return engine.send(source)
    except DatabaseError:
        return None


def arrow_batches(source: Any, reporter: Reporter) -> pa.RecordBatchReader:
    if _is_a(source, "pandas", "DataFrame"):
        return pandas_to_arrow(source, reporter).to_reader()
    if _is_a(source, "polars", "LazyFrame"):
        source = source.collect()
    if _is_a(source, "polars", "DataFrame"):
        return _without_polars_types(source).to_arrow().to_reader()
    if isinstance(source, duckdb.DuckDBPyRelation):
        columns = list(zip(source.columns, map(str, source.types), strict=True))
        if any(column_type in ("UHUGEINT", "BIGNUM") for _, column_type in columns):
            source = source.project(dialect().render("read/exportable", columns=columns))
        return source.to_arrow_reader()
    return pa.RecordBatchReader.from_stream(source)


def _without_polars_types(frame: Any) -> Any:
    """Arrow has neither 128-bit integers nor Python objects."""
    polars = sys.modules["polars"]
    for name, dtype in frame.schema.items():
        column = frame.get_column(name)
        if str(dtype) in ("Int128", "UInt128"):
            exact = column.cast(polars.Decimal(MAX_DIGITS, 0), strict=False)
            fits = exact.null_count() == column.null_count()
            frame = frame.with_columns(exact if fits else column.cast(polars.String))
        elif dtype == polars.Object:
            texts = [None if value is None else str(value) for value in column]
            frame = frame.with_columns(polars.Series(name, texts, dtype=polars.String))
    return frame


def _readable(batches: pa.RecordBatchReader, reporter: Reporter) -> pa.RecordBatchReader:
    """The same rows, with names and types that DuckDB takes as they are."""
    if not batches.schema.names:
        raise InputError("The data frame has no columns. Pass one that has the data.")
    check_width(len(batches.schema), "The data frame")
    names = unique_names(batches.schema.names, reporter)
    types = [_readable_type(field.type) for field in batches.schema]
    schema = pa.schema(zip(names, types, strict=True))
    return pa.RecordBatchReader.from_batches(
        schema,
        (
            pa.RecordBatch.from_arrays(
                [
                    c if c.type == t else c.cast(t)
                    for c, t in zip(batch.columns, types, strict=True)
                ],
                schema=schema,
            )
            for batch in batches
        ),
    )


def _readable_type(arrow_type: pa.DataType) -> pa.DataType:
    if pa.types.is_float16(arrow_type):
        return pa.float32()
    if pa.types.is_null(arrow_type):
        return pa.string()
    if pa.types.is_decimal(arrow_type):
        # Arrow's scale may be negative, or above the precision. DuckDB's may not.
        scale = max(arrow_type.scale, 0)
        digits = max(arrow_type.precision - arrow_type.scale, 0) + scale
        return pa.decimal128(digits, scale) if digits <= MAX_DIGITS else pa.string()
    return arrow_type
