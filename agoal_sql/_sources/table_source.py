"""The type of everything that may be passed as rows."""

import os
from typing import Protocol

import duckdb


class ArrowStream(Protocol):
    """An Arrow table or reader, a Polars frame, or a pandas frame from 2.2 on."""

    def __arrow_c_stream__(self, requested_schema: None = None) -> object: ...


class Frame(Protocol):
    """Any pandas or Spark frame, or a lazy Polars one."""

    @property
    def columns(self) -> object: ...

    @property
    def dtypes(self) -> object: ...


class SparkSession(Protocol):
    @property
    def sparkContext(self) -> object: ...


TableSource = (
    str
    | os.PathLike[str]
    | duckdb.DuckDBPyConnection
    | duckdb.DuckDBPyRelation
    | ArrowStream
    | Frame
    | SparkSession
)
