"""The refusal of counts that cannot all be true."""

from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from agoal_sql._arrays import Flags, Ints
from agoal_sql._errors import InputError
from agoal_sql._model.conditions import Condition


def check_counts(contradiction: str | None) -> None:
    if contradiction is not None:
        raise InputError(
            f"The counts contradict each other, so nothing is shown or saved: {contradiction}. The "
            "likely cause is a source that gave other rows each time it was read, such as a file "
            "that is being written. Copy it into a table first, with: agoal-sql load"
        )


def is_impossible(hits: Ints, covered: Ints, goal_rows: Ints | int, total: Ints | int) -> Flags:
    misses = covered - hits
    wrong: Flags = (hits < 0) | (misses < 0) | (hits > goal_rows) | (misses > total - goal_rows)
    return wrong


def check_within_totals(hits: Ints, covered: Ints, goal_rows: int, total: int) -> None:
    """For counts that are about to be measured, which impossible ones would break."""
    for place in np.flatnonzero(is_impossible(hits, covered, goal_rows, total))[:1]:
        check_counts(
            f"a premise has {hits[place]:,} hits in {covered[place]:,} rows, where {goal_rows:,} "
            f"of all {total:,} rows have the goal"
        )


def check_disjoint(conditions: Sequence[Condition], covered: Mapping[int, int], total: int) -> None:
    """`covered` is by position. A column's conditions are together, its intervals rising."""
    for column, positions in groupby(sorted(covered), lambda each: conditions[each].column):
        disjoint: list[int] = []
        for position in positions:
            if not disjoint or not conditions[position].overlaps(conditions[disjoint[-1]]):
                disjoint.append(position)
        if (rows := sum(covered[position] for position in disjoint)) > total:
            check_counts(
                f'conditions on "{column.name}" that exclude each other cover {rows:,} of '
                f"{total:,} rows"
            )
