"""Keeps the source's columns apart from those that a view or a result adds."""

from collections.abc import Iterable
from typing import TypeVar

Content = TypeVar("Content")


def beside(columns: list[tuple[str, Content]], ours: Iterable[str]) -> list[tuple[str, Content]]:
    """The source's columns, with `source_` before a name that one of ours has."""
    reserved = set(ours)
    taken = reserved | {name.lower() for name, _ in columns}
    renamed = []
    for name, content in columns:
        if name.lower() in reserved:
            while name.lower() in taken:
                name = f"source_{name}"
        renamed.append((name, content))
    return renamed
