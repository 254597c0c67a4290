"""Reads --pair, and keeps the number of pairs within its limits."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from agoal_sql._errors import InputError, LimitError, UsageError
from agoal_sql._limits import MAX_PAIRS, MAX_REGION_CELLS
from agoal_sql._model.column import Column, Columns
from agoal_sql._settings import as_list

# One pair as "a,b" or ("a", "b"), or several of these.
PairNames = str | Sequence[str | Sequence[str]] | None


class Pair(NamedTuple):
    x: Column
    y: Column


def find_pairs(given: PairNames, columns: Columns) -> list[Pair]:
    known = {column.name.strip().casefold() for column in columns.all}

    def is_column(name: str) -> bool:
        return name.strip().casefold() in known

    def names_in(entry: object) -> list[str]:
        if not isinstance(entry, str):
            return [str(name) for name in as_list(entry)]
        # A name may hold a comma itself.
        splits = ([entry[:at], entry[at + 1 :]] for at, mark in enumerate(entry) if mark == ",")
        return next((both for both in splits if all(map(is_column, both))), entry.split(","))

    entries = as_list(given)
    are_names = all(isinstance(e, str) and ("," not in e or is_column(e)) for e in entries)
    if len(entries) == 2 and are_names:
        entries = [entries]
    return list(dict.fromkeys(_pair(names_in(entry), columns) for entry in entries))


def check_screening_size(column_count: int, table: str) -> None:
    if (pair_count := math.comb(column_count, 2)) > MAX_PAIRS:
        raise LimitError(
            f"The {column_count:,} numeric and date columns of {table} make {pair_count:,} pairs, "
            f"and the limit is {MAX_PAIRS:,}. Choose some with --columns, --exclude or --pair."
        )


def check_grid_size(pair_count: int, bucket_count: int) -> None:
    if (cell_count := pair_count * bucket_count**2) > MAX_REGION_CELLS:
        raise LimitError(
            f"{pair_count:,} pairs of {bucket_count} buckets a column make {cell_count:,} cells, "
            f"and the limit is {MAX_REGION_CELLS:,}. Name fewer pairs, or lower --buckets."
        )


def _pair(names: list[str], columns: Columns) -> Pair:
    if len(names) != 2:
        raise UsageError(f'--pair takes two columns, as in age,income, not "{",".join(names)}".')
    pair = Pair(*map(columns.find, names))
    if pair.x is pair.y:
        raise UsageError(
            f'--pair names "{pair.x.name}" twice. Name two different columns; for one column '
            "alone, use: agoal-sql ranges"
        )
    for column in pair:
        if not column.type.is_ordered:
            raise InputError(
                f'--pair needs numbers or dates, but "{column.name}" is {column.type.name[:40]}, '
                "which has no order. Name another column, or look for rules on it with: "
                "agoal-sql mine"
            )
    return pair
