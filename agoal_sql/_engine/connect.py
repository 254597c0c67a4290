"""Opens DuckDB files, and says what to do when one will not open."""

import os
import re
import tempfile
from contextlib import ExitStack
from pathlib import Path

import duckdb

from agoal_sql._engine.duck import Connection, DuckEngine
from agoal_sql._errors import DatabaseError, InputError, UsageError
from agoal_sql._file_start import file_start, is_open_here, starts_a_database
from agoal_sql._reporter import Reporter
from agoal_sql._settings import whole_number
from agoal_sql._value_type import value_type

DATABASE_SUFFIXES = (".duckdb", ".ddb", ".db")
_SQLITE_START = b"SQLite forma"
# DuckDB 2 would otherwise write files that 1.5 cannot open.
_STORAGE_VERSION = "v1.5.0"
# DuckDB's defaults, which the templates rely on and a caller's connection may have changed.
_ASSUMED = {
    "default_order": "ASCENDING",
    "default_null_order": "NULLS_LAST",
    "preserve_insertion_order": "true",
    "arrow_lossless_conversion": "false",
}
_SIZE = re.compile(r"\d+(\.\d+)?\s*[KMGT]i?B", re.IGNORECASE)


@value_type
class Resources:
    threads: int | None = None
    memory_limit: str | None = None

    def __post_init__(self) -> None:
        if self.threads is not None:
            whole_number(self.threads, "--threads", 1)
        if self.memory_limit is not None and not _SIZE.fullmatch(str(self.memory_limit)):
            raise UsageError(
                f"--memory-limit must be a size such as 2GB or 512MB, not {self.memory_limit!r}."
            )


def is_database(path: Path) -> bool:
    try:
        return starts_a_database(file_start(path))
    except OSError:
        return False


def is_sqlite(path: Path) -> bool:
    try:
        return path.is_file() and file_start(path).startswith(_SQLITE_START)
    except (OSError, ValueError):
        return False


def borrow(connection: Connection, reporter: Reporter, resources: Resources) -> DuckEngine:
    """An engine on the caller's connection, which stays open and keeps its settings."""
    return _configured(DuckEngine(connection, reporter), resources, {})


def open_memory(reporter: Reporter, resources: Resources) -> DuckEngine:
    with ExitStack() as cleanup:
        spill = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="agoal-sql-"))
        connection = duckdb.connect(config={"temp_directory": spill})
        return _owned(connection, reporter, resources, cleanup)


def open_database(
    path: Path, reporter: Reporter, resources: Resources, *, write: bool, create: bool = False
) -> DuckEngine:
    """With `create`, a missing file is made, and is removed again if no table is put in it."""
    with ExitStack() as cleanup:
        if create and not path.exists():
            _create(path)
            cleanup.callback(_remove_if_empty, path)
        _check_file(path, write)
        # A database that the caller has open too spills where they have it spill.
        spill = None if is_open_here(path) else _spill_folder(path, cleanup)
        engine = _owned(_connect(path, write), reporter, resources, cleanup)
        if spill:
            engine.spill_to(spill)
        return engine


def _spill_folder(database: Path, cleanup: ExitStack) -> Path:
    """One for this run alone. DuckDB makes it when memory runs short, and removes it again."""
    folder = database.absolute().parent
    if not _is_writable(folder):
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="agoal-sql-")))
    return folder / f"{database.name}.{os.urandom(4).hex()}.tmp"


def _is_writable(path: Path) -> bool:
    # The mode bits count too: they say what the owner wants even where root may ignore them.
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)


def _owned(
    connection: Connection, reporter: Reporter, resources: Resources, cleanup: ExitStack
) -> DuckEngine:
    cleanup.callback(connection.close)
    engine = DuckEngine(connection, reporter)
    engine.on_close.push(cleanup.pop_all())
    settings = {
        "autoinstall_known_extensions": "false",
        # The reporter shows a query's progress, which DuckDB works out only for its own bar.
        "enable_progress_bar_print": "false",
        "enable_progress_bar": "true" if reporter.shows_progress else "false",
    }
    return _configured(engine, resources, settings)


def _configured(engine: DuckEngine, resources: Resources, settings: dict[str, str]) -> DuckEngine:
    limits = {"threads": resources.threads, "memory_limit": resources.memory_limit}
    wanted = {**_ASSUMED, **settings, **limits}
    try:
        for name, value in wanted.items():
            if value is not None:
                engine.set_until_close(name, value)
    except BaseException:
        engine.close()
        raise
    return engine


def _check_file(path: Path, write: bool) -> None:
    if not path.exists():
        raise InputError(
            f"There is no file {path}. Check the path, or make a database with: "
            f"agoal-sql load FILE {path}"
        )
    if not os.access(path, os.R_OK):
        raise DatabaseError(f"{path} may not be read. Check its permissions.")
    try:
        start = file_start(path) if path.is_file() else b""
    except OSError:  # Windows lets nobody read a database that is open. DuckDB will say who has it.
        return
    if start.startswith(_SQLITE_START):
        raise DatabaseError(
            f"{path} is not a DuckDB database but a SQLite file, which is only read. Results are "
            "kept in a DuckDB file, as in: --into results.duckdb"
        )
    if not starts_a_database(start):
        raise DatabaseError(
            f"{path} is not a DuckDB database. Name a DuckDB file, or make one from a data file "
            "with: agoal-sql load FILE NEW.duckdb"
        )
    if write and not _is_writable(path):
        raise _read_only(path)


def _connect(path: Path, write: bool) -> Connection:
    # An absolute path cannot be taken for a URL or for ":memory:".
    name = str(path.absolute())
    try:
        try:
            return duckdb.connect(name, read_only=not write)
        except duckdb.ConnectionException:
            if write:
                raise
            return duckdb.connect(name)  # This process has it open for writing already.
    except duckdb.Error as error:
        cause = " ".join(str(error).split())
        if "Conflicting lock" in cause or "used by another process" in cause:
            holder = re.search(r"held in (.+?\(PID \d+\))", cause)
            raise DatabaseError(
                f"{path} is locked by another program{f', {holder[1]}' if holder else ''}. Close "
                "the database there, or work on a copy of the file."
            ) from error
        if isinstance(error, duckdb.ConnectionException | duckdb.BinderException):
            raise DatabaseError(
                f"{path} is already open in this process with other settings. Pass that "
                "connection as the source, or close it first."
            ) from error
        if "Permission denied" in cause or "Read-only file system" in cause:
            raise _read_only(path) from error
        raise DatabaseError(
            f"DuckDB {duckdb.__version__} cannot open {path}. If a newer DuckDB wrote it, upgrade "
            f"the duckdb package; if it is damaged, restore a backup. ({cause[:300]})"
        ) from error


def _read_only(path: Path) -> DatabaseError:
    return DatabaseError(
        f"{path} is read-only. Make it writable, or work on a copy. mine and ranges can also "
        "leave it as it is, with --into OTHER.duckdb or --no-save."
    )


def _create(path: Path) -> None:
    # Made aside and moved in, so that a kill never leaves half a header under the real name.
    try:
        with tempfile.TemporaryDirectory(dir=path.absolute().parent, prefix=".agoal-") as folder:
            draft = Path(folder, "new.duckdb")
            config = {"storage_compatibility_version": _STORAGE_VERSION}
            duckdb.connect(str(draft), config=dict(config)).close()
            draft.rename(path)
    except (OSError, duckdb.Error) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise DatabaseError(
            f"Cannot create {path}: {cause}. Choose a folder that exists, can be written and "
            "has room."
        ) from error


def _remove_if_empty(path: Path) -> None:
    try:
        with DuckEngine(connection := duckdb.connect(str(path.absolute())), Reporter()) as engine:
            engine.on_close.callback(connection.close)
            empty = not engine.rows("session/tables")
    except (duckdb.Error, DatabaseError):
        return
    if empty:
        path.unlink()
