"""Joins the text files of a glob or folder into one table."""

from collections.abc import Sequence
from dataclasses import replace
from urllib.parse import unquote

from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import InputError
from agoal_sql._reading.cells import Cells
from agoal_sql._reading.locate import NO_PARTITION_VALUE, Located
from agoal_sql._reporter import Reporter
from agoal_sql._text import listed


class OnceForAllFiles(Reporter):
    """Passes a guess on for the first file that needs it, and not for the next thousand."""

    def __init__(self, reporter: Reporter, names: Sequence[str]) -> None:
        super().__init__()
        self._reporter = reporter
        self._names = sorted(names, key=len, reverse=True)
        self._told: set[str] = set()

    def note(self, message: str) -> None:
        name = next((name for name in self._names if name in message), "")
        if (guess := message.replace(name, "")) not in self._told:
            self._told.add(guess)
            self._reporter.note(message)

    def warn(self, message: str) -> None:
        self._reporter.warn(message)


def stacked(engine: DuckEngine, parts: Sequence[Cells], found: Located, name: str) -> Cells:
    """Columns are matched by name, and folders named key=value add theirs."""
    first = parts[0]
    own = {column.casefold() for column in first.names}
    keys = {key: values for key, values in found.partitions().items() if key.casefold() not in own}
    if len(parts) == 1 and not keys:
        return first
    stack = [
        (part.relation, _positions(part, first), [_decoded(v[number]) for v in keys.values()])
        for number, part in enumerate(parts)
    ]
    return replace(
        first,
        relation=f"({engine.dialect.render('read/stack', parts=stack)})",
        names=[*first.names, *keys],
        place=name,
        may_group_with_points=any(part.may_group_with_points for part in parts),
    )


def _decoded(value: str) -> str:
    return "" if value in NO_PARTITION_VALUE else unquote(value)


def _positions(part: Cells, first: Cells) -> list[int]:
    """Where this file has each of the first file's columns."""
    names, wanted = ([column.casefold() for column in cells.names] for cells in (part, first))
    if names == wanted:
        return list(range(len(names)))
    if sorted(names) == sorted(set(wanted)) == sorted(wanted):
        return [names.index(column) for column in wanted]
    differing = sorted(set(names).symmetric_difference(wanted) - {""})
    raise InputError(
        f"{first.place} and {part.place} have different columns"
        f"{f' ({listed(differing)})' if differing else ''}. Read them one at a time, or narrow "
        "the glob."
    )
