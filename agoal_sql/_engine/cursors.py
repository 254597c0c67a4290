"""Runs queries side by side. DuckDB scans a small table on one thread, and words are small."""

import queue
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

from duckdb import DuckDBPyConnection, InvalidInputException

from agoal_sql._engine.base import Result, Task
from agoal_sql._engine.dialect import dialect

# Results wait in memory until they are taken in order.
_QUEUED_PER_CURSOR = 4
_SECONDS_PER_WAIT = 0.1


class Cursors:
    def __init__(self, connection: DuckDBPyConnection, size: int) -> None:
        self.size = size
        self._pool = ThreadPoolExecutor(size)
        self._all = [connection.cursor() for _ in range(size)]
        self._idle: queue.SimpleQueue[DuckDBPyConnection] = queue.SimpleQueue()
        self._running: deque[Future[Any]] = deque()
        quiet = (
            dialect().macros("session/statements").change_setting("enable_progress_bar", "false")
        )
        for cursor in self._all:
            with suppress(InvalidInputException):  # The caller may have locked the settings.
                cursor.execute(quiet)
            self._idle.put(cursor)

    def map(
        self, work: Callable[[Task, DuckDBPyConnection], Result], tasks: Iterable[Task]
    ) -> Iterator[Result]:
        def on_a_cursor(task: Task) -> Result:
            cursor = self._idle.get()
            try:
                return work(task, cursor)
            finally:
                self._idle.put(cursor)

        try:
            for task in tasks:
                self._running.append(self._pool.submit(on_a_cursor, task))
                if len(self._running) > _QUEUED_PER_CURSOR * self.size:
                    yield self._next()
            while self._running:
                yield self._next()
        finally:
            self.stop()

    def stop(self) -> None:
        stop(self._running, self._all)
        self._running.clear()

    def close(self) -> None:
        self.stop()
        self._pool.shutdown()
        for cursor in self._all:
            cursor.close()

    def _next(self) -> Any:
        result = result_of(self._running[0])  # It stays listed until it is done, for `stop`.
        self._running.popleft()
        return result


def result_of(running: Future[Result], meanwhile: Callable[[], None] = lambda: None) -> Result:
    """Waits a little at a time, as Windows sees Ctrl-C only between waits."""
    while not wait([running], _SECONDS_PER_WAIT).done:
        meanwhile()
    return running.result()


def stop(running: Iterable[Future[Any]], connections: Sequence[DuckDBPyConnection]) -> None:
    """An interrupt is lost on a query that has not quite started, so it is repeated."""
    unfinished = {future for future in running if not future.done() and not future.cancel()}
    while unfinished:
        for connection in connections:
            connection.interrupt()
        unfinished = wait(unfinished, timeout=0.05).not_done
