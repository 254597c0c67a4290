"""The DuckDB engine."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa
from numpy.typing import NDArray

from agoal_sql._engine import duck_syntax, steadiness
from agoal_sql._engine.base import Engine, Query, Result, Task, Tuples
from agoal_sql._engine.cursors import Cursors, result_of, stop
from agoal_sql._engine.dialect import dialect
from agoal_sql._engine.duck_errors import first_line, refusal
from agoal_sql._engine.syntax import Reference
from agoal_sql._errors import DatabaseError, UsageError
from agoal_sql._reporter import Reporter

Connection = duckdb.DuckDBPyConnection

_MAX_CURSORS = 16


class DuckEngine(Engine):
    """Working tables live in an attached in-memory database.

    Every cursor sees them there, they spill to disk when memory is short, and a killed process
    leaves nothing in the user's file.
    """

    query_cost = 1_000_000
    most_extensions = 256
    drops_empty_words = False
    rows_per_slice = 16 * 122_880  # Whole row groups, and whole blocks of 64.
    word_type = "uint64"
    has_row_order = True

    def __init__(self, connection: Connection, reporter: Reporter) -> None:
        super().__init__(dialect("duckdb"), reporter)
        self.connection = connection
        self.on_close = ExitStack()
        self._session = self.dialect.macros("session/statements")
        self._runner = self.on_close.enter_context(ThreadPoolExecutor(1))
        self._this_thread = threading.local()
        self._sent: set[str] = set()
        self._temporary: set[str] = set()
        with self.plain_errors():
            self.callers_transaction = self._is_in_transaction()
            self._attached = not self.callers_transaction and self._attach_work_database()

    def execute(self, template: str, /, **values: Any) -> None:
        with self._statement(template, values) as sql:
            self._stoppable(self.connection.execute, sql)

    def keep_all(self, template: str, parts: Sequence[dict[str, Any]]) -> str:
        name = self.working_name()
        for index, values in enumerate(self.reporter.track(parts, len(parts))):
            store = self._session.insert if index else self._session.create_table
            with self._statement(template, values) as sql:
                self._stoppable(self.connection.execute, store(name, sql))
        return name

    def working_name(self) -> str:
        """A name for a working table that the caller creates."""
        if self._attached:
            return self.dialect.qualified(self._prefix, "main", self._new_name())
        name = self.dialect.qualified("temp", "main", self._new_name())
        self._temporary.add(name)
        return name

    def send(self, table: Any) -> str:
        name = self._new_name()
        with self.plain_errors():
            self.connection.register(name, table)
        self._sent.add(name)
        return name

    def drop(self, name: str) -> None:
        with self.plain_errors():
            if name in self._sent:
                self._sent.remove(name)
                self.connection.unregister(name)
            else:
                self._temporary.discard(name)
                self.connection.execute(self._session.drop_table(name))

    def columns(self, relation: str) -> dict[str, str]:
        return {row[0]: row[1] for row in self.rows("session/columns", relation=relation)}

    def binds(self, relation: str) -> bool:
        """False where what it reads has been dropped or changed."""
        try:
            self.columns(relation)
        except DatabaseError:
            return False
        return True

    def check_expression(self, expression: str, option: str) -> None:
        # In brackets, "a) OR (b" parses; in both kinds of bracket only one expression does.
        try:
            probes = [self._session.in_parentheses(expression), self._session.in_case(expression)]
            single = all(len(self.connection.extract_statements(sql)) == 1 for sql in probes)
            cause = "it holds more than one statement"
        except duckdb.Error as error:
            single, cause = False, first_line(error)
        if not single:
            raise UsageError(
                f"{option} must be one SQL condition, such as \"age >= 18 AND city = 'Oslo'\": "
                f"{cause}"
            )

    def references(self, expression: str, relation: str) -> list[Reference]:
        try:
            return duck_syntax.references(self, expression, relation)
        except ValueError as error:
            raise UsageError(f"Cannot use {expression}: {error}. Put it in a view.") from error

    def is_random(self, expression: str, relation: str) -> bool:
        return steadiness.inspect(self, self._session.in_parentheses(expression)).is_random

    def setting(self, name: str) -> str:
        with self.plain_errors():
            return str(self.connection.execute(self._session.setting(name)).fetchall()[0][0])

    def set_until_close(self, name: str, value: object) -> None:
        """Another connection in this process may share the setting, so `close` puts it back."""
        self._set_until(self.on_close, name, value)

    def spill_to(self, folder: Path) -> None:
        """For as long as the database is open."""
        # It cannot be changed once in use, as it may be if the caller has the database open too.
        with suppress(duckdb.Error):
            self.connection.execute(self._session.change_setting("temp_directory", str(folder)))

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing. DuckDB lets it write to one database only, so `keep` comes before it."""
        if self.callers_transaction:
            yield
            return
        with self.plain_errors():
            self.connection.begin()
            try:
                yield
            except BaseException:
                self._abandon()
                raise
            self.connection.commit()

    def side_by_side(
        self, work: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Iterator[Result]:
        if len(tasks) < 2 or not self._attached or self._cursors.size < 2:
            return super().side_by_side(work, tasks)

        def on_cursor(task: Task, cursor: Connection) -> Result:
            self._this_thread.cursor = cursor
            return work(task)

        return self.reporter.track(self._cursors.map(on_cursor, tasks), len(tasks))

    @contextmanager
    def small_keys(self, bits: int) -> Iterator[None]:
        """DuckDB then keeps a slot for every possible key, which would slow most other queries."""
        with ExitStack() as end:
            if self.setting("lock_configuration").lower() == "false":
                self._set_until(end, "perfect_ht_threshold", bits)
            yield

    def close(self) -> None:
        with self.on_close, suppress(duckdb.Error, DatabaseError):
            if "_cursors" in vars(self):
                self._cursors.close()
            for name in [*self._sent, *self._temporary]:
                self.drop(name)
            if self._attached:
                self._attached = False
                self.connection.execute(self._session.detach(self._prefix))

    def _fetch(self, sql: str) -> pa.Table:
        return self._read(_arrow, sql)

    def _rows(self, sql: str) -> Tuples:
        return self._read(_tuples, sql)

    def _arrays(self, sql: str) -> list[NDArray[Any]]:
        return self._read(_numpy, sql)

    def _read_with_tables(self, read: Callable[..., Result], template: str, query: Query) -> Result:
        if self._cursor is None:
            return super()._read_with_tables(read, template, query)
        # These names are the cursor's own, and its next query takes them over.
        names = {key: f"{self._prefix}_{key}" for key in query.tables}
        with self.plain_errors():
            for key, table in query.tables.items():
                self._cursor.register(names[key], table)
        return read(template, **query.values, **names)

    @property
    def _cursor(self) -> Connection | None:
        """That of the task which this thread is running, if any."""
        return getattr(self._this_thread, "cursor", None)

    def _read(self, fetch: Callable[[Connection, str], Result], sql: str) -> Result:
        if self._cursor is None:
            return self._stoppable(fetch, self.connection, sql)
        return fetch(self._cursor, sql)

    def _stoppable(self, work: Callable[..., Result], *arguments: Any) -> Result:
        """A thread that runs a query may not see Ctrl-C for minutes, so this one only waits."""
        running = self._runner.submit(work, *arguments)
        try:
            return result_of(running, self._report_progress)
        finally:
            stop([running], [self.connection])
            self.reporter.query_progress(None)

    def _report_progress(self) -> None:
        with suppress(duckdb.Error):
            percent = self.connection.query_progress()
            self.reporter.query_progress(percent / 100 if percent > 0 else None)

    @cached_property
    def _cursors(self) -> Cursors:
        with self.plain_errors():
            return Cursors(self.connection, min(int(self.setting("threads")), _MAX_CURSORS))

    def _refusal(self, error: Exception) -> BaseException | None:
        if isinstance(error, RuntimeError) and "interrupted" in str(error):  # DuckDB's Ctrl-C.
            self.connection.interrupt()
            return KeyboardInterrupt()
        return refusal(error)

    def _is_in_transaction(self) -> bool:
        # Trying BEGIN would abort the caller's transaction; its id simply stays the same.
        first, second = (
            self.connection.execute(self._session.transaction_id()).fetchall() for _ in range(2)
        )
        return first == second

    def _attach_work_database(self) -> bool:
        try:
            self.connection.execute(self._session.attach_memory(self._prefix))
        except duckdb.PermissionException:
            return False
        return True

    def _abandon(self) -> None:
        with suppress(duckdb.Error):
            self.connection.rollback()

    def _set_until(self, end: ExitStack, name: str, value: object) -> None:
        before = self.setting(name)
        if before.lower() == str(value).lower():
            return
        with self.plain_errors():
            self.connection.execute(self._session.change_setting(name, str(value)))
        end.callback(self._restore, name, before)

    def _restore(self, name: str, before: str) -> None:
        # DuckDB prints a memory limit rounded down, so setting the printed value can miss.
        statements = [
            self._session.reset_setting(name),
            self._session.change_setting(name, before),
            self._session.change_setting(name, before.replace(" ", "5 ")),
        ]
        for statement in statements:
            with suppress(duckdb.Error, DatabaseError):
                self.connection.execute(statement)
                if self.setting(name) == before:
                    return


def _tuples(connection: Connection, sql: str) -> Tuples:
    return connection.execute(sql).fetchall()


def _numpy(connection: Connection, sql: str) -> list[NDArray[Any]]:
    return list(connection.execute(sql).fetchnumpy().values())


def _arrow(connection: Connection, sql: str) -> pa.Table:
    return connection.sql(sql).to_arrow_table()
