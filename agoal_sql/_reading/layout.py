"""Finds where a table starts among a file's first records, and whether it has a header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from agoal_sql._reading.cells import MARKERS, ReadContext, shortened, tidy_name
from agoal_sql._reading.csv_format import Record, usual_width
from agoal_sql._reporter import Reporter
from agoal_sql._text import counted

_MAX_TITLE_ROWS = 50
_ROWS_TO_JUDGE = 30
# Loose on purpose: it has only to tell a number, date or truth value from a column's name.
_VALUE = re.compile(
    r"(?i)[-+−(]?[$€£¥]?\s?[-+]?[.,]?\d[-+\d.,．，:/'’\stze]*[%$€£¥]?\)?|true|false|[-+]?inf"
    r"|\d\d?[- ][a-z]{3}[- ]\d+"
)


@dataclass(frozen=True)
class Layout:
    names: list[str]
    lines_above: int
    has_header: bool


def find_layout(records: Sequence[Record], context: ReadContext, name: str) -> Layout:
    """`records` are those that are not empty."""
    options, reporter = context.options, context.reporter
    start = _table_start(records) if options.skip_rows is None else 0
    first, body = records[start], records[start + 1 :]
    if start:
        title = shortened(records[0].fields[records[0].filled[0]].strip())
        reporter.note(
            f"Skipped {counted(first.first_line - 1, 'line')} above the table in {name}, "
            f'starting with "{title}" (--skip-rows).'
        )
    names = [tidy_name(field) for field in first.fields]
    has_header = options.header
    if has_header is None:
        is_known = 2 * sum(column.casefold() in context.known_names for column in names) > len(
            names
        )
        has_header = is_known or _guess_header(first, body, name, reporter)
    if not has_header:
        return Layout([""] * len(names), first.first_line - 1, False)
    _doubt_second_header(body, name, reporter)
    width = usual_width(body)
    # Separators after the last name do not make columns that the rows lack.
    return Layout(names[:width] if first.filled[-1] < width else names, first.last_line, True)


def _table_start(records: Sequence[Record]) -> int:
    width = usual_width(records)
    rows = [record for record in records if len(record.fields) == width]
    used = {position for record in rows for position in record.filled}
    if len(used) < 2:
        return 0

    def is_title(record: Record) -> bool:
        if len(record.fields) != width and _is_comment(record):
            return True
        if len(used) == 2:
            return record.filled == [min(used)]
        return 2 * len(record.filled) <= len(used)

    def is_set_apart(start: int) -> bool:
        above = records[:start]
        has_gap = records[start].first_line > above[-1].last_line + 1
        are_no_rows = all(len(r.fields) != width or _is_heading(r) for r in above)
        return are_no_rows and (has_gap or _is_comment(above[-1]))

    full = (
        start
        for start, record in enumerate(records[:_MAX_TITLE_ROWS])
        if len(record.fields) == width and not is_title(record)
    )
    if not (start := next(full, 0)):
        return 0
    # Rows are skipped only on two signs out of three: a header that does not fit is no title.
    signs = (
        all(map(is_title, records[:start])),
        is_set_apart(start),
        _are_names(records[start], records[start + 1 :], used),
    )
    return start if sum(signs) >= 2 else 0


def _is_heading(record: Record) -> bool:
    return len(record.filled) == 1 and not _VALUE.fullmatch(record.fields[record.filled[0]].strip())


def _is_comment(record: Record) -> bool:
    return record.fields[0].startswith(("#", "//"))


def _are_names(record: Record, body: Sequence[Record], used: set[int]) -> bool:
    for_names, for_data, repeated = _evidence(record, body)
    is_complete = len(used - set(record.filled)) <= 1
    return (
        for_names > for_data
        or (is_complete and not repeated and not for_data)
        or _is_series(record)
    )


def _evidence(first: Record, body: Sequence[Record]) -> tuple[int, int, int]:
    """How many columns have a word above values, a value on top, and a top word that recurs."""
    for_names = for_data = repeated = 0
    for position, field in enumerate(map(str.strip, first.fields)):
        below = [r.fields[position].strip() for r in body if position < len(r.fields)]
        below = [cell for cell in below if cell and cell.lower() not in MARKERS]
        values = [bool(_VALUE.fullmatch(cell)) for cell in below[:_ROWS_TO_JUDGE]]
        is_typed = 2 * sum(values) > len(values)
        if _VALUE.fullmatch(field) and (is_typed or not below):
            for_data += 1
        elif is_typed:
            for_names += bool(field) and field.lower() not in MARKERS
        else:
            repeated += field in below
    return for_names, for_data, repeated


def _is_series(record: Record) -> bool:
    """Years, or 0, 1, 2, are numbers that do name columns."""
    values = [field.strip() for field in record.fields if _VALUE.fullmatch(field.strip())]
    if not all(re.fullmatch(r"\d{1,4}", value) for value in values):
        return False
    numbers = [int(value) for value in values]
    is_long = len(numbers) >= 2 and numbers[0] in range(1900, 2100)
    is_count = len(numbers) >= 3 and numbers[0] == 0 and len(numbers) == len(record.filled)
    return (is_long or is_count) and all(b == a + 1 for a, b in pairwise(numbers))


def _doubt_second_header(body: Sequence[Record], name: str, reporter: Reporter) -> None:
    for_names, for_data, _ = _evidence(body[0], body[1:]) if body else (0, 0, 0)
    if for_names >= 2 and not for_data:
        line = body[0].first_line
        reporter.warn(
            f"Line {line} of {name} has words above numbers, and is read as data. If it holds the "
            f"column names, add --skip-rows {line - 1}; if it holds units, delete it."
        )


def _guess_header(first: Record, body: Sequence[Record], name: str, reporter: Reporter) -> bool:
    for_names, for_data, repeated = _evidence(first, body)
    start = shortened(", ".join(field.strip() for field in first.fields))
    if for_names > for_data:
        return True
    if (for_names and not repeated) or (_is_series(first) and not repeated):
        reporter.warn(
            f'Took the first row of {name} ("{start}") for column names, though it has numbers. '
            "If it is data, add --no-header."
        )
        return True
    if not for_data and 2 * repeated < len(first.filled):
        reporter.note(f"Took the first row of {name} for column names (--no-header).")
        return True
    reporter.note(f"{name} has no header, so its columns are column1, column2... (--header).")
    return False
