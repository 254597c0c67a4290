"""Reads a file's first bytes without costing the caller their lock on it.

Closing any descriptor of a file drops every POSIX lock that the process holds on that file,
DuckDB's included. So a file that is open already is read through the descriptor that it has.
"""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_LENGTH = 12


def file_start(path: Path) -> bytes:
    """Enough to tell a format by. Raises OSError."""
    for descriptor in _descriptors(path):
        with suppress(OSError):  # It may be open for writing only.
            return os.pread(descriptor, _LENGTH, 0)
    with path.open("rb") as file:
        return file.read(_LENGTH)


def starts_a_database(start: bytes) -> bool:
    return start[8:12] == b"DUCK"


def is_open_here(path: Path) -> bool:
    """Whether this process has the file open, where the system says."""
    return next(_descriptors(path), None) is not None


def _descriptors(path: Path) -> Iterator[int]:
    try:
        wanted, listed = path.stat(), [int(entry.name) for entry in Path("/dev/fd").iterdir()]
    except OSError:  # Windows has no such folder, and no such locks.
        return
    for descriptor in listed:
        with suppress(OSError):
            if os.path.samestat(wanted, os.fstat(descriptor)):
                yield descriptor
