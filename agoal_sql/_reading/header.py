"""Finds how many rows a table's header has, and the names that they give the columns."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from agoal_sql._reading.cells import shortened, tidy_name
from agoal_sql._reading.csv_format import Record, usual_width
from agoal_sql._reading.row_shape import RowShape, is_value, is_word, likeliest_rows
from agoal_sql._reading.wording import QUESTION_ID, UNIT_IN_BRACKETS
from agoal_sql._reporter import Reporter

_MAX_HEADER_ROWS = 5


def guess_header(first: Record, below: Sequence[Record], name: str, reporter: Reporter) -> bool:
    for_names, for_data, repeated = _evidence(first, below)
    if for_names > for_data:
        return True
    if (for_names or _is_series(first)) and not repeated:
        reporter.warn(
            f'Took the first row of {name} ("{shortened(", ".join(first.cells))}") for column '
            "names, though it has numbers. If it is data, add --no-header."
        )
        return True
    if not for_data and 2 * repeated < len(first.filled):
        reporter.note(f"Took the first row of {name} for column names (--no-header).")
        return True
    reporter.note(f"{name} has no header, so its columns are column1, column2... (--header).")
    return False


def are_names(record: Record, below: Sequence[Record], used: set[int]) -> bool:
    for_names, for_data, repeated = _evidence(record, below)
    is_complete = len(used - set(record.filled)) <= 1
    return (
        for_names > for_data
        or (is_complete and not repeated and not for_data)
        or _is_series(record)
    )


def count_header_rows(records: Sequence[Record]) -> int:
    """The first record is a header. Units, questions or finer names may follow it."""
    candidates = records[: min(_MAX_HEADER_ROWS, len(records) - 1)]
    for count, record in enumerate(candidates, 1):
        if count > 1 and record.cells[record.filled[0]].startswith(QUESTION_ID):
            return count
    for count, record in enumerate(candidates[1:], 1):
        # Judged without the next few, which may belong to the header too.
        rows = records[max(count + 1, min(_MAX_HEADER_ROWS, len(records) // 2)) :]
        rows = [row for row in rows if row.cells not in (records[0].cells, record.cells)]
        width = usual_width(rows)
        if not _continues_header(
            records[0], record, RowShape.of(likeliest_rows(rows, width), width)
        ):
            return count
    return max(1, len(candidates))


def spans_columns(upper: Record, lower: Record) -> bool:
    """Whether `upper` names groups of the columns that `lower` names, and is no title."""
    if upper.last_line + 1 != lower.first_line or len(upper.fields) != len(lower.fields):
        return False
    neighbours = [*pairwise(upper.cells), *zip(upper.cells, lower.cells, strict=True)]
    is_merged = any(one and one == other for one, other in neighbours)
    lower_names = [cell for cell in lower.cells if cell]
    is_needed = len(set(lower_names)) < len(lower_names) or set(upper.filled) - set(lower.filled)
    return len(upper.filled) > 1 and bool(is_merged or is_needed)


def column_names(header: Sequence[Record]) -> list[str]:
    """The first row's. Where it leaves a name blank or repeats it, the rows below complete it."""
    names = [tidy_name(field) for field in header[0].fields]
    for record in header[1:]:
        lower = [tidy_name(field) for field in record.fields[: len(names)]]
        lower += [""] * (len(names) - len(lower))
        for position in range(1, len(names)):
            # A cell merged across columns is saved in the first of them.
            if not names[position] and lower[position] and lower[position - 1]:
                names[position] = names[position - 1]
        uses = Counter(names)
        names = [
            f"{name} {part}".strip() if (not name or uses[name] > 1) and part != name else name
            for name, part in zip(names, lower, strict=True)
        ]
    return names


def _continues_header(first: Record, record: Record, shape: RowShape) -> bool:
    cells = {position: record.cells[position] for position in record.filled}
    if any(record.cells[shape.width :]) or len(first.filled) > shape.width:
        return False
    # As in "<0.1" or "12 kg".
    clashes = [
        p for p in shape.clashes(record) if not re.match(r"[<>≤≥~= ]*\d[\d.,]*( |$)", cells[p])
    ]
    if spans_columns(first, record):
        is_no_row = clashes and shape.gaps(record) and not shape.fits(record)
        if is_no_row or _has_years_under_names(first, record):
            return True
    if any(cell in shape.seen.get(p, ()) for p, cell in cells.items() if is_word(cell)):
        return False
    # A unit can look like a value, as "1" does, but few do.
    if 4 * len(shape.fits(record)) > len(clashes):
        return False
    if not clashes:
        return len(cells) > 1 and 2 * len(shape.sentences(record)) > len(cells)
    # One word among numbers may be a slip in a row of data, so it takes a second sign.
    other_signs = (
        shape.gaps(record)
        or shape.categorical & cells.keys()
        or shape.sentences(record)
        or UNIT_IN_BRACKETS.fullmatch(cells[clashes[0]])
    )
    return len(clashes) > 1 or bool(other_signs)


def _has_years_under_names(first: Record, record: Record) -> bool:
    parts = [low for top, low in zip(first.cells, record.cells, strict=True) if low and low != top]
    are_years = all(re.fullmatch(r"(19|20)\d\d", part) for part in parts)
    return are_years and 1 < len(set(parts)) < len(parts)


def _evidence(first: Record, below: Sequence[Record]) -> tuple[int, int, int]:
    """How many columns have a word above values, a value on top, and a top word that recurs."""
    others = [record for record in below if record.cells != first.cells]
    # A header comes again once a page. Rows that are all alike come more often.
    is_paged = len(first.filled) > 1 and 3 * (len(below) - len(others)) < len(others)
    rows = others if is_paged else below
    shape = RowShape.of(rows, len(first.fields))
    for_names = for_data = repeated = 0
    for position, cell in enumerate(first.cells):
        if is_value(cell) and (position in shape.typed or position not in shape.seen):
            for_data += 1
        elif position in shape.typed:
            for_names += is_word(cell)
        else:
            repeated += cell in shape.seen.get(position, ())
    return for_names, for_data, repeated


def _is_series(record: Record) -> bool:
    """Years, or 0, 1, 2, are numbers that do name columns."""
    values = [cell for cell in record.cells if is_value(cell)]
    if not all(re.fullmatch(r"\d{1,4}", value) for value in values):
        return False
    numbers = [int(value) for value in values]
    is_long = len(numbers) >= 2 and numbers[0] in range(1900, 2100)
    is_count = len(numbers) >= 3 and numbers[0] == 0 and len(numbers) == len(record.filled)
    return (is_long or is_count) and all(b == a + 1 for a, b in pairwise(numbers))
