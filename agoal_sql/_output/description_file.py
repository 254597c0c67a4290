"""Writes a description file for the analyst to edit."""

import json
import re
from collections.abc import Sequence

from agoal_sql._model.column import Column
from agoal_sql._model.types import Key
from agoal_sql._text import printable
from agoal_sql._value_type import value_type

_MAX_VALUES_LISTED = 30
_OPENING = """\
# How agoal-sql reads {table}. Edit it, and pass it with --description.
# role is target, continuous, categorical or ignore. Unlisted columns are inferred.
# A continuous column with no cuts and no bins gets optimized ranges.
# Other keys: short_name, full_name, labels = [...], missing = [...], special = [...], ordered.
"""


@value_type
class DescribedColumn:
    """How one column is read."""

    column: Column
    role: str
    detail: str
    cuts: Sequence[Key] = ()
    values: Sequence[Key] = ()
    suggested_cuts: Sequence[Key] = ()
    is_ordered: bool = False  # Whether `values` go from the lowest to the highest.


def description_file(table: str, described: Sequence[DescribedColumn]) -> str:
    return "\n".join([_OPENING.format(table=printable(table)), *map(_entry, described)])


def _entry(entry: DescribedColumn) -> str:
    column, spec = entry.column, entry.column.spec
    is_bare = re.fullmatch(r"[A-Za-z0-9_-]+", column.name)
    needs_values = spec.values or entry.is_ordered
    values = entry.values if needs_values or len(entry.values) <= _MAX_VALUES_LISTED else ()
    keeps_labels = spec.labels and len(spec.labels) == (
        len(entry.cuts) + 1 if entry.cuts else spec.bins or len(values)
    )
    keys = {
        "role": _text(entry.role),
        "short_name": spec.short_name and _text(spec.short_name),
        "full_name": spec.full_name and _text(spec.full_name),
        "cuts": _list(column, entry.cuts),
        "bins": spec.bins if not entry.cuts else None,
        "# cuts": _list(column, entry.suggested_cuts),
        "values": _list(column, values),
        "ordered": "true" if entry.is_ordered and values else None,
        "labels": keeps_labels and f"[{', '.join(map(_text, spec.labels or ()))}]",
        "missing": _list(column, column.missing),
        "special": _list(column, column.special),
    }
    lines = [
        f"[columns.{column.name if is_bare else _text(column.name)}]",
        f"# {printable(f'{column.type.name}: {entry.detail}')}",
        *(f"{key} = {value}" for key, value in keys.items() if value),
    ]
    return "\n".join(lines) + "\n"


def _list(column: Column, keys: Sequence[Key]) -> str | None:
    texts = map(column.type.show, keys)
    is_bare = column.type.is_number or column.type.family == "boolean"
    return f"[{', '.join(texts if is_bare else map(_text, texts))}]" if keys else None


def _text(text: str) -> str:
    quoted = json.dumps(text, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08X}" for c in quoted)
