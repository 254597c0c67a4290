"""Guesses, warnings and progress. All of it goes to stderr."""

import sys
import threading
import time
from types import TracebackType
from typing import TYPE_CHECKING, Self

from agoal_sql._text import printable

if TYPE_CHECKING:
    from rich.status import Status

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
        self._status: Status | None = None
        self._done = threading.Event()
        self._watcher = threading.Thread(target=self._show_progress, daemon=True)

    def note(self, message: str) -> None:
        """Say what was guessed or left out. `quiet` hides it; the run still keeps it."""
        self.notes.append(message)
        if not self._quiet:
            self._write(printable(message))

    def warn(self, message: str) -> None:
        """Say what may make the result wrong. `quiet` does not hide it."""
        self.notes.append(f"Warning: {message}")
        if not self._silent:
            self._write(f"Warning: {printable(message)}")

    def step(self, label: str) -> None:
        self._step = printable(label)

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
                self._write(f"{self._step} ({time.monotonic() - started:.0f} s)")
            return
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status(Text(self._step)) as self._status:
            while not self._done.wait(0.2):
                self._status.update(Text(f"{self._step} ({time.monotonic() - started:.0f} s)"))
        self._status = None
