"""The types of what may be passed as a source. No library is imported to name its frames."""

import os
from typing import Protocol, TypeAlias

from duckdb import DuckDBPyConnection, DuckDBPyRelation


class ArrowStream(Protocol):
    """An Arrow table or reader, a Polars frame, or anything else that Arrow can read."""

    def __arrow_c_stream__(self) -> object: ...


class PandasFrame(Protocol):
    def itertuples(self) -> object: ...


class PolarsLazyFrame(Protocol):
    def collect_schema(self) -> object: ...


class SparkFrame(Protocol):
    def createOrReplaceTempView(self, name: str, /) -> None: ...


class SparkSession(Protocol):
    @property
    def catalog(self) -> object: ...


Database: TypeAlias = str | os.PathLike[str] | DuckDBPyConnection
Frame: TypeAlias = DuckDBPyRelation | ArrowStream | PandasFrame | PolarsLazyFrame
TableSource: TypeAlias = Database | Frame | SparkFrame | SparkSession
