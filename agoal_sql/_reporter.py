"""Guesses, warnings and progress. All of it goes to stderr."""

import sys
import threading
import time
from collections.abc import Iterable, Iterator
from types import TracebackType
from typing import TYPE_CHECKING, Self, TypeVar

from agoal_sql._spelling import spelled
from agoal_sql._text import printable

if TYPE_CHECKING:
    from rich.status import Status

Item = TypeVar("Item")

_SECONDS_BEFORE_PROGRESS = 1.0
_SECONDS_BETWEEN_LOG_LINES = 5.0


class Reporter:
    """Used as a context manager, it shows the current step once work has lasted a second."""

    def __init__(
        self, *, quiet: bool = False, silent: bool = False, show_sql: bool = False
    ) -> None:
        """`silent` hides warnings too, for work that is repeated after they were given."""
        self.notes: list[str] = []
        self._quiet = quiet or silent
        self._silent = silent
        self._show_sql = show_sql
        self._step = "Starting"
        # Done and total: of the step, of a loop inside it, and so on inwards.
        self._counts: list[list[float]] = []
        self._query_share: float | None = None
        self._status: Status | None = None
        self._done = threading.Event()
        self._watcher = threading.Thread(target=self._show_progress, daemon=True)

    def note(self, message: str) -> None:
        """Say what was guessed or left out. `quiet` hides it; the run still keeps it."""
        message = spelled(message)
        self.notes.append(message)
        if not self._quiet:
            self._write(printable(message))

    def warn(self, message: str) -> None:
        """Say what may make the result wrong. `quiet` does not hide it."""
        message = spelled(message)
        self.notes.append(f"Warning: {message}")
        if not self._silent:
            self._write(f"Warning: {printable(message)}")

    @property
    def shows_progress(self) -> bool:
        return not self._quiet

    def step(self, label: str, done: int = 0, total: int | None = None) -> None:
        """Name the work in hand. With a total, it is shown as `done` of that many equal pieces."""
        self._step = printable(label)
        self._counts = [[done, total]] if total else []

    def track(self, items: Iterable[Item], total: int) -> Iterator[Item]:
        """The items, each counted as a piece of the current step once the next is asked for."""
        counts, count = self._counts, [0.0, total]
        counts += [count] if total > 1 else []
        try:
            for item in items:
                yield item
                count[0] += 1
        finally:
            counts[:] = [each for each in counts if each is not count]

    def query_progress(self, share: float | None) -> None:
        """How much of the running query is done, where the engine can tell."""
        self._query_share = share

    def progress_line(self, seconds: float) -> str:
        share = self._query_share
        for done, total in reversed(list(self._counts)):
            share = (done + (share or 0)) / total
        percent = "" if share is None else f"{min(int(100 * share), 99)}%, "
        return f"{self._step} ({percent}{seconds:.0f} s)"

    def sql(self, template: str, statement: str, seconds: float) -> None:
        if self._show_sql:
            lines = "\n".join(printable(line) for line in statement.split("\n") if line.strip())
            self._write(f"-- {template}, {seconds:.3f} s\n{lines};\n")

    def __enter__(self) -> Self:
        if not self._quiet:
            self._watcher.start()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self._done.set()
        if self._watcher.is_alive():
            self._watcher.join()

    def _write(self, text: str) -> None:
        if self._status:
            self._status.console.out(text, highlight=False)
        else:
            print(text, file=sys.stderr, flush=True)

    def _show_progress(self) -> None:
        started = time.monotonic()
        if self._done.wait(_SECONDS_BEFORE_PROGRESS):
            return
        if not sys.stderr.isatty():
            while not self._done.wait(_SECONDS_BETWEEN_LOG_LINES):
                self._write(self.progress_line(time.monotonic() - started))
            return
        from rich.console import Console
        from rich.text import Text

        console = Console(stderr=True)
        spinner = "dots" if console.encoding.startswith("utf") else "line"
        with console.status(Text(self._step), spinner=spinner) as self._status:
            while not self._done.wait(0.2):
                self._status.update(Text(self.progress_line(time.monotonic() - started)))
        self._status = None
