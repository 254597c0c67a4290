"""Finds where a table starts among a file's first records: below the titles and the header."""

import re
from collections.abc import Sequence

from agoal_sql._errors import InputError
from agoal_sql._reading.cells import ReadContext, shortened, tidy_name
from agoal_sql._reading.csv_format import CsvFormat, Record, usual_width
from agoal_sql._reading.header import (
    are_names,
    column_names,
    count_header_rows,
    guess_header,
    spans_columns,
)
from agoal_sql._reading.row_shape import RowShape, is_value
from agoal_sql._reading.strays import Stray, announce, line_numbers
from agoal_sql._reading.wording import is_rule
from agoal_sql._reporter import Reporter
from agoal_sql._text import counted
from agoal_sql._value_type import value_type

_MAX_TITLE_ROWS = 50


@value_type
class Layout:
    names: list[str]
    titles: Sequence[Record]
    header: Sequence[Record]
    # The first records of the body, among which there may be lines that are not data.
    below: Sequence[Record]
    lines_above: int


def find_layout(
    records: Sequence[Record], csv_format: CsvFormat, context: ReadContext, name: str
) -> Layout:
    """`records` are those that are not empty."""
    options, reporter = context.options, context.reporter
    start, height = 0, options.header_rows
    if options.skip_rows is None and not _is_one_name_short(records, csv_format):
        start = _header_start(records, _table_start(records), height)
    titles, table = records[:start], records[start:]
    if titles:
        title = shortened(titles[0].cells[titles[0].filled[0]])
        reporter.note(
            f"Skipped {counted(table[0].first_line - 1, 'line')} above the table in {name}, "
            f'starting with "{title}" (--skip-rows).'
        )
    if height is None:
        height = count_header_rows(table) if _has_header(table, context, name) else 0
    elif height > len(table):
        raise InputError(f"{name} has too few rows for --header-rows {height}. Give fewer.")
    header, below = table[:height], table[height:]
    if not header:
        width = max(len(table[0].fields), usual_width(table) if _has_values(table[0]) else 0)
        return Layout([""] * width, titles, header, below, table[0].first_line - 1)
    if options.header_rows is None:
        _tell_header_rows(header, name, reporter)
    names, width = column_names(header), usual_width(below)
    if _is_one_name_short([header[0], *below], csv_format):
        names.insert(0, "")
        reporter.warn(
            f"The header of {name} is one name short, as R writes it. Took the first column for "
            "row names, and called it column1. If another column lacks its name, add that name."
        )
    elif not any(names[width:]):
        # Separators after the last name do not make columns that the rows lack.
        names = names[:width]
    return Layout(names, titles, header, below, header[-1].last_line)


def _tell_header_rows(header: Sequence[Record], name: str, reporter: Reporter) -> None:
    names = zip(column_names(header), column_names(header[:1]), strict=True)
    if joined := [full for full, upper in names if full != upper]:
        reporter.note(
            f"Joined {line_numbers([record.first_line for record in header])} of {name} into "
            f'column names such as "{joined[-1]}". If only the first holds names, add '
            f"--header-rows 1; if only the last, add --skip-rows {header[-1].first_line - 1}."
        )
    else:
        could_be_data = not any(map(_is_annotation, header[1:]))
        strays = [Stray(record, "as part of the header", could_be_data) for record in header[1:]]
        announce(strays, "--header-rows 1", name, reporter)


def _is_annotation(record: Record) -> bool:
    """Whether it shows more signs of being no row than words in the place of numbers."""
    return is_rule(record.text) or any(not cell or cell[-1] in "?)]}" for cell in record.cells)


def _has_header(table: Sequence[Record], context: ReadContext, name: str) -> bool:
    if context.options.header is not None:
        return context.options.header
    first, *below = table
    known = sum(tidy_name(field).casefold() in context.known_names for field in first.fields)
    if 2 * known > len(first.fields):
        return True
    if count_header_rows(table) > 1 and (spans_columns(first, below[0]) or not _has_values(first)):
        return True
    return guess_header(first, below, name, context.reporter)


def _has_values(record: Record) -> bool:
    return any(map(is_value, record.cells))


def _is_one_name_short(records: Sequence[Record], csv_format: CsvFormat) -> bool:
    """R writes no name above its row names, which are all different."""
    first, *rows = records
    if len(rows) < 2 or any(len(row.fields) != len(first.fields) + 1 for row in rows):
        return False
    if len(first.fields) < 2 or _has_values(first) or not any(row.cells[-1] for row in rows):
        return False
    is_title = rows[0].first_line > first.last_line + 1
    if is_title or RowShape.of(rows[1:], len(first.fields) + 1).clashes(rows[0]):
        return False
    # The extra field could as well come from a decimal comma that lacks its quotes.
    may_be_split = csv_format.delimiter == "," and any(
        all(re.fullmatch(r"-?\d+,\d+", ",".join(row.cells[p : p + 2])) for row in rows)
        for p in range(len(first.fields))
    )
    labels = [row.cells[0] for row in rows]
    are_labels = not any(is_value(label) and not label.isdigit() for label in labels)
    is_plain = csv_format.quotes_first_fields or not may_be_split
    return is_plain and are_labels and len(set(labels)) == len(labels)


def _header_start(records: Sequence[Record], start: int, height: int | None) -> int:
    """A header's upper rows have gaps, and may have been taken for titles."""
    while start and height not in (0, 1):
        upper, lower = records[start - 1 : start + 1]
        is_adjacent = upper.last_line + 1 == lower.first_line
        is_asked_for = height is not None and count_header_rows(records[start:]) < height
        is_found = spans_columns(upper, lower) and count_header_rows(records[start - 1 :]) > 1
        if not (is_found or (is_asked_for and is_adjacent and len(upper.fields) > 1)):
            break
        start -= 1
    return start


def _table_start(records: Sequence[Record]) -> int:
    width = usual_width(records)
    rows = [record for record in records if len(record.fields) == width]
    used = {position for record in rows for position in record.filled}
    if len(used) < 2:
        return 0

    def is_title(record: Record) -> bool:
        if (len(record.fields) != width and _is_comment(record)) or is_rule(record.text):
            return True
        if len(record.filled) > width and _has_values(record):
            return True
        if len(used) == 2:
            return record.filled == [min(used)]
        return 2 * len({record.cells[position] for position in record.filled}) <= len(used)

    def is_set_apart(start: int) -> bool:
        above = records[:start]
        has_gap = records[start].first_line > above[-1].last_line + 1
        are_no_rows = all(len(r.fields) != width or _is_heading(r) for r in above)
        # One name above "1,5" or "Lee, Ann" is a header, and the rows lack their quotes.
        is_mixed = width > 2 or len(set(map(is_value, records[start].cells))) > 1
        is_unsplit = len(above[-1].fields) == 1 and _is_heading(above[-1]) and is_mixed
        return are_no_rows and (has_gap or is_unsplit or _is_comment(above[-1]))

    def starts_table(start: int) -> bool:
        record, below = records[start], records[start + 1 :]
        if len(record.fields) != width:
            return False
        # Values that happen to be equal make a row no title.
        return not is_title(record) or (
            2 * len(record.filled) > len(used) and not are_names(record, below, used)
        )

    if not (start := next(filter(starts_table, range(len(records[:_MAX_TITLE_ROWS]))), 0)):
        return 0
    # Rows are skipped only on two signs out of three: a header that does not fit is no title.
    signs = (
        all(map(is_title, records[:start])),
        is_set_apart(start),
        are_names(records[start], records[start + 1 :], used),
    )
    return start if sum(signs) >= 2 else 0


def _is_heading(record: Record) -> bool:
    return len(record.filled) == 1 and not is_value(record.cells[record.filled[0]])


def _is_comment(record: Record) -> bool:
    return record.fields[0].startswith(("#", "//"))
