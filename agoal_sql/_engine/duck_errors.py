"""DuckDB's errors as refusals. They are told apart by type, as their text may quote the user's."""

import errno
import os

import duckdb

from agoal_sql._errors import DatabaseError

# A failed write is one of these, with the system's own words for the cause.
_WRITE_ERRORS = (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException)
_DISK_FULL = [os.strerror(code) for code in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)]


def refusal(error: Exception) -> DatabaseError | None:
    """None for an error that is not DuckDB's."""
    # A commit wraps its cause, and so does Arrow, as an OSError.
    is_wrapped = isinstance(error, (*_WRITE_ERRORS, OSError)) and "Out of Memory" in str(error)
    if is_wrapped or isinstance(error, duckdb.OutOfMemoryException | MemoryError):
        return DatabaseError(
            "DuckDB ran out of memory, and nothing was changed. Raise --memory-limit, lower "
            "--threads, or use fewer columns."
        )
    if not isinstance(error, duckdb.Error):
        return None
    if isinstance(error, _WRITE_ERRORS) and any(sign in str(error) for sign in _DISK_FULL):
        return DatabaseError(
            "The disk is full, and nothing was changed. Free some space, or write to another "
            f"disk. ({first_line(error)})"
        )
    return DatabaseError(f"DuckDB stopped: {first_line(error)}")


def first_line(error: Exception) -> str:
    return " ".join(str(error).split("\n\n")[0].split("\nLINE")[0].split())[:400]
