"""Judges a column by its counts: whether it can tell rows apart, and if not, why."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from agoal_sql._columns.buckets import Buckets
from agoal_sql._columns.value_counts import ValueCounts
from agoal_sql._errors import InputError
from agoal_sql._model.column import Column
from agoal_sql._reporter import Reporter
from agoal_sql._stats.fisher import fisher_p
from agoal_sql._stats.measures import SIGNIFICANCE
from agoal_sql._text import listed

ALL_MISSING = "missing in every row"
CONSTANT = "the same value in every row"
IDENTIFIER = "an ID: a different value in nearly every row"
FREE_TEXT = "free text"
ROW_COUNTER = "an ID: it counts the rows"
CODE = "its numbers are codes; name it in --columns to use it"

# A numeric column with at most this many values is categorical, so that each can stand alone.
MAX_NUMERIC_CATEGORIES = 10

# With fewer rows, all-different values are no sign of an ID.
_MIN_ROWS_TO_JUDGE = 20
_UNIQUE_SHARE = 0.9
_COMMON_VALUE_ROWS = 10
_MIN_ROWS_TO_TELL = 3
_WORDS_IN_FREE_TEXT = 4
_IDENTIFIER_NAME = re.compile(
    r"(?i:(^|[\W_])(id|uid|uuid|key|pk|no|nr|index|idx|serial)$|^id[\W_]|^unnamed"
    r"|^(row|record|case|customer|user|patient|account|order|invoice)[\W_]?(id|no|num(ber)?)?$)"
    r"|[a-z](ID|Id)$"
)
_WHOLE = re.compile(r"-?\d+(\.0+)?")
_NUMBER = re.compile(r"\s*-?(0|[1-9]\d*)\.\d+\s*")


def usable_columns(
    every: Sequence[Column], wanted: Sequence[Column], unwanted: Sequence[Column]
) -> tuple[list[Column], dict[Column, str]]:
    """The columns that the options and the description let in, and why some others stay out."""
    usable, skipped = [], {}
    for column in every:
        if column in unwanted or (wanted and column not in wanted):
            continue
        if column.spec.role == "ignore" and not wanted:
            skipped[column] = "ignored in the description"
        elif column.type.family == "other":
            skipped[column] = f"its type, {column.type.name[:40]}, cannot be mined"
        else:
            usable.append(column)
    return usable, skipped


def nothing_to_mine(skipped: dict[Column, str]) -> InputError:
    reasons = "; ".join(f'"{c.name}": {reason}' for c, reason in list(skipped.items())[:6])
    return InputError(
        f"No column can appear in a rule{f' ({reasons})' if reasons else ''}. Check --columns, "
        "--exclude and the description."
    )


def is_identifier(buckets: Buckets, *, by_position: bool = False) -> bool:
    """Whole numbers that never repeat, under an ID's name or, with `by_position`, in a run.

    Amounts can be all different too, so that alone is not enough.
    """
    filled = int(buckets.depths.sum())
    if not buckets.column.type.is_number or filled < _MIN_ROWS_TO_JUDGE:
        return False
    if int(buckets.cells.sum()) < filled or not has_whole_numbers(buckets):
        return False
    in_a_run = by_position and buckets.high(-1) - buckets.low(0) + 1 == filled
    return in_a_run or bool(_IDENTIFIER_NAME.search(buckets.column.name))


def has_whole_numbers(buckets: Buckets) -> bool:
    """pandas writes them as 1.0 once one of them is missing."""
    return buckets.column.type.is_number and all(map(_WHOLE.fullmatch, buckets.lows))


def reason_to_skip(counts: ValueCounts) -> str | None:
    if not counts.distinct:
        return ALL_MISSING
    return CONSTANT if counts.distinct == 1 and not counts.missing else None


def reason_to_skip_text(counts: ValueCounts) -> str | None:
    if counts.filled < _MIN_ROWS_TO_JUDGE or counts.distinct <= counts.filled / 2:
        return None
    # One repeated value among thousands of rare ones can be the very finding.
    if _has_telling_value(counts):
        return None
    words = sum(len(value.split()) for value in counts.values) / len(counts.values)
    if words >= _WORDS_IN_FREE_TEXT:
        return FREE_TEXT
    has_common_value = counts.weights.sum(axis=1).max() >= _COMMON_VALUE_ROWS
    is_unique = counts.distinct > _UNIQUE_SHARE * counts.filled and not has_common_value
    return IDENTIFIER if is_unique else None


def _has_telling_value(counts: ValueCounts) -> bool:
    repeated = counts.weights[counts.row_counts >= _MIN_ROWS_TO_TELL]
    goal_rows = counts.weights.sum(axis=0)
    values, goals = np.nonzero(repeated)
    chance = fisher_p(
        repeated[values, goals], repeated.sum(axis=1)[values], goal_rows[goals], goal_rows.sum()
    )
    return bool((chance * counts.distinct * len(goal_rows) <= SIGNIFICANCE).any())


def warn_of_lookalikes(column: Column, counts: ValueCounts, reporter: Reporter) -> None:
    if column.type.family != "text":
        return
    spellings = defaultdict(list)
    for value in counts.values:
        spellings[value.strip().casefold()].append(value)
    if twins := [value for group in spellings.values() if len(group) > 1 for value in group]:
        reporter.warn(
            f'"{column.name}" has labels that differ only in letter case or padding, and they '
            f"count as different values: {listed(twins, 6)}. If they mean the same, mend the data."
        )


def warn_of_numbers_in_text(column: Column, counts: ValueCounts, reporter: Reporter) -> None:
    numbers = sum(bool(_NUMBER.fullmatch(value)) for value in counts.values)
    if counts.distinct >= _MIN_ROWS_TO_JUDGE and numbers > len(counts.values) / 2:
        reporter.warn(
            f'"{column.name}" holds mostly numbers, but its type is text, so it gets no '
            "intervals. Cast it in a view, or load its file with --missing for the other cells."
        )
