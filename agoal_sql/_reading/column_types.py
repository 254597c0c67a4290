"""Sorts DuckDB's types into the few families that reading cares about."""

import re
from collections.abc import Mapping, Sequence

from agoal_sql._read_options import ReadOptions
from agoal_sql._text import find_name

_FAMILIES = {
    "text": r"VARCHAR|ENUM\(.*\)",
    "number": r"U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)|FLOAT|DOUBLE|DECIMAL\(\d+,\d+\)",
    "date": r"DATE|TIMESTAMP(_[MN]?S)?",
    "zoned": r"TIMESTAMP WITH TIME ZONE|TIMESTAMPTZ",
    "time": r"TIME(_NS)?",
    "boolean": r"BOOLEAN",
}


def family(column_type: str) -> str:
    """A type outside every family is a family of its own."""
    matches = (name for name, types in _FAMILIES.items() if re.fullmatch(types, column_type, re.S))
    return next(matches, column_type)


def wanted_types(
    names: Sequence[str], options: ReadOptions, like: Mapping[str, str], place: str
) -> dict[str, str]:
    """By column: text where it was text before, unless --type says otherwise."""
    was_text = {name.casefold() for name, known in like.items() if family(known) == "text"}
    wanted = {name: "text" for name in names if name.casefold() in was_text}
    for name, kind in options.types.items():
        wanted[find_name(name, names, "column", place)] = kind
    return wanted
