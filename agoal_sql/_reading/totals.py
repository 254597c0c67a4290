"""Tells rows of totals from rows of data, by their label and by whether they add up."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import product

from agoal_sql._engine.duck import DuckEngine
from agoal_sql._reading.csv_format import Record
from agoal_sql._reading.row_shape import RowShape, is_value, is_word
from agoal_sql._reading.strays import Stray
from agoal_sql._reading.wording import BARE_TOTAL, STATISTIC, TOTAL

# Totals are often taken before their parts are rounded.
_TOLERANCE = 1e-4
_REASON = "as totals"

# By a column's position and the decimal mark that it is read with, as that is not known yet.
_Numbers = dict[tuple[int, str], float]


def total_label(record: Record, shape: RowShape) -> int | None:
    """The position of a word such as "Total" in a row with numbers: its first cell or last word."""
    cells = record.cells
    if BARE_TOTAL.fullmatch(cells[0]) and any(map(is_value, cells)):
        return 0
    for position in reversed(range(len(cells))):
        cell = cells[position]
        if cell in shape.seen.get(position, ()) and position not in shape.typed:
            return None
        if is_word(cell):
            is_first = not any(cells[:position])
            is_label = TOTAL.fullmatch(cell) or (is_first and STATISTIC.fullmatch(cell))
            return position if is_label and any(map(is_value, cells)) else None
    return None


def is_unlabelled(last_row: Record, shape: RowShape) -> bool:
    """Whether it has only numbers, and lacks the first cell that the other rows have."""
    is_blank_first = min(shape.seen, default=0) in shape.gaps(last_row)
    return is_blank_first and not any(map(is_word, last_row.cells))


def needs_proof(candidate: Record, shape: RowShape) -> bool:
    """A label among numbers or dates needs none, which saves a pass over the file."""
    return total_label(candidate, shape) not in shape.typed


def settle_totals(
    candidates: Sequence[Record], proven: set[int], shape: RowShape, last_row: Record | None
) -> tuple[list[Stray], list[Record]]:
    """The candidates that are totals, and those that stay though their label says "Total".

    `proven` has the lines of those that add up.
    """
    positions = {record.first_line: total_label(record, shape) for record in candidates}
    labels = {r.first_line: r.cells[positions[r.first_line] or 0] for r in candidates}
    # Where "Total" is a category like any other, some of its rows add up by chance.
    unproven = Counter(label for line, label in labels.items() if line not in proven)
    proofs = Counter(labels[line] for line in proven)
    proven = {line for line in proven if proofs[labels[line]] >= unproven[labels[line]]}
    totals, kept = [], []
    for record in candidates:
        line, position = record.first_line, positions[record.first_line]
        if line in proven or position in shape.typed:
            totals.append(Stray(record, _REASON, could_be_data=position is None))
            continue
        # No sum proves an average, but it stands next to one, or last and without the rows' texts.
        is_beside_a_sum = proven & {line - 1, line + 1} and position == record.filled[0]
        is_closing = record == last_row and shape.gaps(record) - shape.typed
        is_bare = BARE_TOTAL.fullmatch(labels[line]) or STATISTIC.fullmatch(labels[line])
        if position is not None and is_bare and (is_beside_a_sum or is_closing):
            totals.append(Stray(record, _REASON, could_be_data=True))
        elif BARE_TOTAL.fullmatch(labels[line]):
            kept.append(record)
    return totals, kept


class _RunningSums:
    def __init__(self, rows: int = 0, sums: _Numbers | None = None) -> None:
        self._rows, self._sums = rows, sums or {}

    def add(self, numbers: _Numbers) -> None:
        self._rows += 1
        for key, number in numbers.items():
            self._sums[key] = self._sums.get(key, 0) + number

    def match(self, numbers: _Numbers) -> bool:
        equal = {
            key[0]
            for key, number in numbers.items()
            if number and math.isclose(number, self._sums.get(key, 0), rel_tol=_TOLERANCE)
        }
        # Two rows often share one number, such as a year.
        is_copy = equal == {position for position, _ in numbers}
        return bool(equal) and (self._rows > 1 or is_copy)


def grand_totals(engine: DuckEngine, other_rows: str, candidates: Sequence[Record]) -> set[int]:
    """The lines of the candidates that sum all the rows of a relation of cells."""
    positions = sorted(_value_positions(candidates))
    [(rows, *sums)] = engine.rows("read/sums", relation=other_rows, positions=positions)
    by_key = zip(product(positions, ".,"), sums, strict=True)
    table = _RunningSums(rows, {key: total or 0 for key, total in by_key})
    return {each.first_line for each in candidates if table.match(_numbers(each, positions))}


def adding_up(rows: Iterable[Record], candidates: Sequence[Record]) -> set[int]:
    """The lines of the candidates that sum the rows above them, back to the top or to a total."""
    lines = {record.first_line for record in candidates}
    positions = _value_positions(candidates)
    # One for the group, then one for each level of groups around it, and last for the table.
    levels, proven = [_RunningSums()], set()
    for record in rows:
        numbers = _numbers(record, positions)
        if record.first_line not in lines:
            for sums in levels:
                sums.add(numbers)
        elif matched := [level for level, sums in enumerate(levels) if sums.match(numbers)]:
            proven.add(record.first_line)
            closed = matched[0] + 1
            levels = [_RunningSums() for _ in range(closed)] + (levels[closed:] or levels[-1:])
    return proven


def _value_positions(records: Sequence[Record]) -> set[int]:
    return {p for record in records for p in record.filled if is_value(record.cells[p])}


def _numbers(record: Record, positions: Iterable[int]) -> _Numbers:
    """The template `read/sums` reads cells in the same way."""
    numbers = {}
    for position in positions:
        cell = record.cells[position] if position < len(record.cells) else ""
        bare = re.sub(r"[^-\d.,]", "", cell.replace("(", "-").replace("−", "-"))
        for mark, text in ((".", bare.replace(",", "")), (",", bare.replace(".", ""))):
            try:
                numbers[position, mark] = float(text.replace(",", "."))
            except ValueError:
                continue
    return numbers
