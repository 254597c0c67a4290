"""What every stage may ask of an engine."""

import itertools
import os
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import field
from functools import partial
from types import TracebackType
from typing import Any, Self, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from agoal_sql._arrays import to_numpy
from agoal_sql._engine.dialect import Dialect
from agoal_sql._engine.syntax import Reference
from agoal_sql._reporter import Reporter
from agoal_sql._value_type import value_type

Task = TypeVar("Task")
Result = TypeVar("Result")
Tuples = list[tuple[Any, ...]]


@value_type
class Query:
    """A template's values, and the small Arrow tables that it reads under their keys' names."""

    values: dict[str, Any]
    tables: dict[str, pa.Table] = field(default_factory=dict)


class Engine(ABC):
    """Runs templates and owns its working tables: none outlives `close`."""

    # Starting a query costs as much as this many operations on 64-bit words.
    query_cost: int
    # The most extensions that one query counts.
    most_extensions: int
    # Whether it pays, on a table of any size, to drop the words that a prefix leaves empty.
    drops_empty_words: bool
    # How many rows to transpose at a time. None where the engine bounds its own memory.
    rows_per_slice: int | None
    word_type: str
    # Whether a source's rows come in the same order each time, so that a position is an id.
    has_row_order: bool
    # Whether the caller has a transaction open, which the work then joins.
    callers_transaction = False

    def __init__(self, dialect: Dialect, reporter: Reporter) -> None:
        self.dialect = dialect
        self.reporter = reporter
        self._prefix = f"agoal_work_{os.urandom(4).hex()}"
        self._serial = itertools.count()

    def fetch(self, template: str, /, **values: Any) -> pa.Table:
        with self._statement(template, values) as sql:
            return self._fetch(sql)

    def rows(self, template: str, /, **values: Any) -> Tuples:
        """For a small result, which is quicker to get this way."""
        with self._statement(template, values) as sql:
            return self._rows(sql)

    def arrays(self, template: str, /, **values: Any) -> list[NDArray[Any]]:
        """For a result of numbers and text with no NULL, which is quicker to get this way."""
        with self._statement(template, values) as sql:
            return self._arrays(sql)

    def count_rows(self, relation: str) -> int:
        return int(self.rows("profile/size", rows=relation, aliases=[])[0][0])

    def read_each(
        self, read: Callable[..., Result], template: str, queries: Sequence[Query]
    ) -> Iterator[Result]:
        """Results in order, as `fetch` or `arrays` reads them.

        The queries read only working tables, so they may run side by side.
        """
        return self.side_by_side(partial(self._read_with_tables, read, template), queries)

    def side_by_side(
        self, work: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Iterator[Result]:
        """Results in order. Each task may ask many queries, which only read working tables."""
        return self.reporter.track(map(work, tasks), len(tasks))

    @contextmanager
    def small_keys(self, bits: int) -> Iterator[None]:
        """A hint: the queries inside group many rows by numbers of at most so many bits."""
        yield

    def keep(self, template: str, /, **values: Any) -> str:
        """Store a query's rows as a working table, and return its name as SQL."""
        return self.keep_all(template, [values])

    def keep_sample(self, template: str, /, **values: Any) -> str:
        """As `keep`, for rows that are few enough for one worker."""
        return self.keep(template, **values)

    @abstractmethod
    def keep_all(self, template: str, parts: Sequence[dict[str, Any]]) -> str:
        """As `keep`, for the rows of one query per set of values."""

    @abstractmethod
    def send(self, table: Any) -> str:
        """Make an Arrow table readable without storing it, and return its name as SQL."""

    @abstractmethod
    def drop(self, name: str) -> None:
        """Release early what `keep` or `send` returned."""

    @abstractmethod
    def columns(self, relation: str) -> dict[str, str]:
        """The names of a relation's columns, with their types as DuckDB spells them."""

    @abstractmethod
    def check_expression(self, expression: str, option: str) -> None:
        """Refuse SQL from the user unless it is exactly one expression."""

    @abstractmethod
    def references(self, expression: str, relation: str) -> list[Reference]:
        """The names in a checked expression that may be columns of the relation."""

    @abstractmethod
    def is_random(self, expression: str, relation: str) -> bool:
        """Whether a checked expression draws random numbers or a sample."""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _fetch(self, sql: str) -> pa.Table: ...

    def _rows(self, sql: str) -> Tuples:
        return list(zip(*(column.to_pylist() for column in self._fetch(sql).columns), strict=True))

    def _read_with_tables(self, read: Callable[..., Result], template: str, query: Query) -> Result:
        names = {key: self.send(table) for key, table in query.tables.items()}
        result = read(template, **query.values, **names)
        for name in names.values():
            self.drop(name)
        return result

    def _arrays(self, sql: str) -> list[NDArray[Any]]:
        texts = (pa.string(), pa.large_string())
        return [
            np.array(each.to_pylist(), dtype=object) if each.type in texts else to_numpy(each)
            for each in self._fetch(sql).columns
        ]

    @abstractmethod
    def _refusal(self, error: Exception) -> BaseException | None:
        """What to raise for an error of the engine's own; None for any other."""

    def _new_name(self) -> str:
        return f"{self._prefix}_{next(self._serial)}"

    @contextmanager
    def _statement(self, template: str, values: dict[str, Any]) -> Iterator[str]:
        sql = self.dialect.render(template, **values)
        started = time.perf_counter()
        try:
            with self.plain_errors():
                yield sql
        finally:
            self.reporter.sql(template, sql, time.perf_counter() - started)

    @contextmanager
    def plain_errors(self) -> Iterator[None]:
        """Raise the engine's errors as refusals. The original stays in `__cause__`."""
        try:
            yield
        except Exception as error:
            if refusal := self._refusal(error):
                raise refusal from error
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self.close()
