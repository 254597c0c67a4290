"""Checks counts against each other. Those of one 2 x 2 table are checked where it is tested."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from agoal_sql._model.conditions import Condition
from agoal_sql._stats.contradiction import contradiction


def check_counts(impossible: str | None) -> None:
    if impossible is not None:
        raise contradiction(impossible)


def check_disjoint(conditions: Sequence[Condition], covered: Mapping[int, int], total: int) -> None:
    """`covered` is by position. A column's conditions are together, its intervals rising."""
    for column, positions in groupby(sorted(covered), lambda each: conditions[each].column):
        disjoint: list[int] = []
        for position in positions:
            if not disjoint or not conditions[position].overlaps(conditions[disjoint[-1]]):
                disjoint.append(position)
        if (rows := sum(covered[position] for position in disjoint)) > total:
            raise contradiction(
                f'conditions on "{column.name}" that exclude each other cover {rows:,} of '
                f"{total:,} rows"
            )
