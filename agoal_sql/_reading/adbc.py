"""What the adapters of other databases share: an ADBC connection that is only read."""

import importlib
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from typing import Any

import pyarrow as pa

from agoal_sql._engine.catalog import Table, find_table
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import AgoalError, DatabaseError, InputError
from agoal_sql._read_options import ReadOptions
from agoal_sql._reading.convert import FileRows
from agoal_sql._reading.frames import read_frame
from agoal_sql._reading.overrides import with_overrides


def import_extra(module: str, extra: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"Reading {purpose} needs the extra \"{extra}\": pip install 'agoal-sql[{extra}]'"
        ) from error


class OtherDatabase(ABC):
    """All its queries run in one transaction, which is never committed."""

    def __init__(self, engine: DuckEngine, place: str) -> None:
        self.engine = engine
        self.place = place  # For messages.
        self._connection = self._connect()

    @abstractmethod
    def _connect(self) -> Any: ...

    @abstractmethod
    def _tables(self) -> list[Table]:
        """Those that SQL finds without a schema come first."""

    @abstractmethod
    def _advice(self, cause: str) -> str:
        """What to do about a query that failed."""

    @abstractmethod
    def column_names(self, table: Table) -> list[str]: ...

    @abstractmethod
    def fetch(
        self, table: Table, names: Sequence[str], options: ReadOptions, like: Mapping[str, str]
    ) -> FileRows:
        """These columns, typed, as a working table."""

    def find(self, wanted: str | None, usual: str | None) -> Table:
        """With nothing `wanted`, the `usual` table if it is there, or else the only one."""
        tables = self._tables()
        if not tables:
            raise InputError(f"There is no table in {self.place}. Name another database.")
        name = wanted or usual
        # Here, unlike in DuckDB, two names may differ only in letter case.
        exact = [t for t in tables if name == t.label or (name == t.name and t.is_current_schema)]
        return exact[0] if exact else find_table(tables, wanted, self.place)

    def close(self) -> None:
        self._connection.close()

    def _overridden(self, stored: str, options: ReadOptions, like: Mapping[str, str]) -> str:
        relation = with_overrides(self.engine, stored, options, like, self.place)
        return stored if relation == stored else self.engine.keep("session/rows", relation=relation)

    def _rows(self, template: str, *parameters: object, **values: Any) -> list[tuple[Any, ...]]:
        with self._cursor(template, parameters, values) as cursor:
            return list(cursor.fetchall())

    def _stream(self, template: str, *, skipped_rows: int = 0, **values: Any) -> str:
        """Keeps a query's rows as a working table."""
        failures: list[Exception] = []

        def batches(reader: pa.RecordBatchReader) -> Iterator[pa.RecordBatch]:
            try:
                for number, batch in enumerate(reader):
                    batch.validate(full=True)  # SQLite lets any bytes pass for text.
                    yield batch if number else batch.slice(skipped_rows)
            except Exception as error:
                failures.append(error)  # DuckDB would report it as a fault of its own.

        with self._cursor(template, (), values) as cursor:
            reader = cursor.fetch_record_batch()
            checked = pa.RecordBatchReader.from_batches(reader.schema, batches(reader))
            stored = read_frame(self.engine, checked, self.place).relation
            if failures:
                raise failures[0]
        return stored

    @contextmanager
    def _cursor(
        self, template: str, parameters: Sequence[object], values: Mapping[str, Any]
    ) -> Iterator[Any]:
        from adbc_driver_manager import Error

        sql, started = self.engine.dialect.render(template, **values), time.perf_counter()
        try:
            with closing(self._connection.cursor()) as cursor:
                cursor.execute(sql, parameters or None)
                yield cursor
        except (Error, pa.ArrowException, OSError) as error:
            raise self._refusal(error) from error
        finally:
            self.engine.reporter.sql(template, sql, time.perf_counter() - started)

    def _refusal(self, error: Exception) -> AgoalError:
        cause = cause_of(error)
        return DatabaseError(f"Cannot read {self.place}. {self._advice(cause)} ({cause})")


def cause_of(error: Exception) -> str:
    """The driver's message on one line, without the query that it repeats."""
    return " ".join(str(error).split("Query was:")[0].split("\nquery:")[0].split())[:300]
