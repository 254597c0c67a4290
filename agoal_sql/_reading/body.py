"""Finds which of the lines below a table's header are its rows, for text files and sheets alike.

Each line is compared with the first rows. It is left out only if something else explains it: it
repeats the header or a title, it holds totals, or it is a remark.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from agoal_sql._read_options import ReadOptions
from agoal_sql._reading.cells import shortened
from agoal_sql._reading.csv_format import Record
from agoal_sql._reading.layout import Layout
from agoal_sql._reading.remarks import as_remark
from agoal_sql._reading.row_shape import RowShape, likeliest_rows
from agoal_sql._reading.strays import Stray, announce, line_numbers
from agoal_sql._reading.totals import (
    adding_up,
    is_unlabelled,
    needs_proof,
    settle_totals,
    total_label,
)
from agoal_sql._reading.wording import REMARK
from agoal_sql._reporter import Reporter

_REPEATED = "as a repeat of the header or title"
_AMONG_ROWS = "as text among the rows"
_FOOTER = "as a footer"
_MAX_FOOTER_ROWS = 50

# A record that is not plainly a row, and whether a blank line or a remark sets it apart from those.
_Odd = tuple[Record, bool]
_Judged = tuple[Record, Stray | None]


@dataclass
class Body:
    strays: list[Stray] = field(default_factory=list)
    # Rows that may hold totals. Once they are settled, those that stay as data.
    possible_totals: list[Record] = field(default_factory=list)
    # The lines of rows that lack their last cells.
    short_rows: list[int] = field(default_factory=list)
    # The first record that does not fit the table, and that nothing explains.
    misfit: Record | None = None
    last_row: Record | None = None

    @property
    def has_only_a_footer(self) -> bool:
        """Whether its strays, if it has any, all stand below the rows."""
        is_footer = all(stray.reason == _FOOTER for stray in self.strays)
        return is_footer and self.last_row is not None and self.misfit is None

    def tell(self, name: str, reporter: Reporter) -> None:
        announce(self.strays, "--skip-footer 0", name, reporter)
        if self.short_rows:
            reporter.warn(
                f"{name} has too few fields in {line_numbers(self.short_rows)}. Read the last "
                "cells there as missing. If an earlier cell is the one that is missing, add its "
                "separator."
            )
        if totals := self.possible_totals:
            lines = line_numbers([record.first_line for record in totals])
            reporter.warn(
                f'Kept {lines} of {name} as data, though "{shortened(totals[0].text)}" reads like '
                "totals: the rows above do not add up to it. If it is not data, delete it, or "
                "leave out the last lines with --skip-footer."
            )


class BodyFinder:
    def __init__(self, layout: Layout, options: ReadOptions) -> None:
        """A footer of a given length leaves only repeats to be guessed, and 0 leaves nothing."""
        self._width = width = len(layout.names)
        self._guesses = options.skip_footer is None
        self._is_header_given = options.header_rows is not None
        header = layout.header if options.skip_footer != 0 and width > 1 else []
        self._header = {record.text.casefold() for record in header}
        self._names = header[0].cells if header else []
        self._titles = {_without_digits(record) for record in layout.titles if header}
        rows = [record for record in layout.below if record.text.casefold() not in self._header]
        self._shape = RowShape.of(likeliest_rows(rows, width), width)
        self._has_few_blank_lines = 2 * sum(map(_has_gap, rows, rows[1:])) < len(rows)
        # In a table of page views, "Page 2" is a row like any other.
        plain = filter(self._shape.is_plain, rows[:-1])
        self._has_few_remarks = not any(REMARK.match(record.text) for record in plain)

    def find(self, records: Callable[[], Iterable[Record]]) -> Body:
        """`records` gives those below the header that are not empty, as often as it is called."""
        body = self.first_look(records())
        proven = set()
        if any(needs_proof(record, self._shape) for record in body.possible_totals):
            others = {stray.record.first_line for stray in body.strays}
            rows = (record for record in records() if record.first_line not in others)
            proven = adding_up(rows, body.possible_totals)
        return self.with_totals_settled(body, proven)

    def with_totals_settled(self, body: Body, proven: set[int]) -> Body:
        """`proven` has the lines of its possible totals that add up."""
        totals, kept = settle_totals(body.possible_totals, proven, self._shape, body.last_row)
        left_out = {stray.record.first_line for stray in totals}
        short_rows = [line for line in body.short_rows if line not in left_out]
        return Body([*body.strays, *totals], kept, short_rows, body.misfit, body.last_row)

    def first_look(self, records: Iterable[Record]) -> Body:
        """Without adding anything up, so that it works on the file's last lines too."""
        body = Body()
        for record, stray in self._judged(records):
            if stray:
                body.strays.append(stray)
                continue
            body.last_row, is_short = record, len(record.fields) < self._width
            if self._guesses and total_label(record, self._shape) is not None:
                body.possible_totals.append(record)
            # In a short row, a word among the values shows that a cell is missing further left.
            elif any(record.cells[self._width :]) or (is_short and self._shape.clashes(record)):
                body.misfit = body.misfit or record
            if is_short:
                body.short_rows.append(record.first_line)
        if self._guesses and body.last_row and is_unlabelled(body.last_row, self._shape):
            body.possible_totals.append(body.last_row)
        return body

    def _judged(self, records: Iterable[Record]) -> Iterator[_Judged]:
        """Odd records wait for the next plain one, as a footer is odd up to the end."""
        odd: list[_Odd] = []
        previous, is_set_apart = None, False
        # What follows a header of a given height is data, however odd.
        is_vouched_for = self._is_header_given
        for record in records:
            is_plain = self._is_plain(record)
            is_header = record.text.casefold() in self._header or (
                not is_plain and self._has_most_names(record)
            )
            if is_header or is_vouched_for or is_plain:
                if odd:
                    yield from self._judged_run(odd, _AMONG_ROWS, is_header)
                yield record, Stray(record, _REPEATED) if is_header else None
                odd, is_set_apart = [], False
                is_vouched_for = is_vouched_for and not is_plain
            else:
                has_gap = previous and self._has_few_blank_lines and _has_gap(previous, record)
                is_set_apart = bool(is_set_apart or has_gap or REMARK.match(record.text))
                odd.append((record, is_set_apart))
                if len(odd) > 2 * _MAX_FOOTER_ROWS:
                    yield from self._judged_run(odd[:_MAX_FOOTER_ROWS], _AMONG_ROWS, False)
                    del odd[:_MAX_FOOTER_ROWS]
            previous = record
        yield from self._judged_run(odd, _FOOTER, True)

    def _is_plain(self, record: Record) -> bool:
        is_worded = self._has_few_remarks and REMARK.match(record.text)
        return not is_worded and self._shape.is_plain(record)

    def _has_most_names(self, record: Record) -> bool:
        """A later header may differ in a name or two, as in "sales (continued)"."""
        pairs = list(zip(record.cells, self._names, strict=False))
        same = sum(cell == name != "" for cell, name in pairs)
        # With a name in another place, the rows below would be read into the wrong columns.
        is_reordered = any(cell != name and cell and cell in self._names for cell, name in pairs)
        return 2 * same > self._width and not is_reordered and bool(self._shape.clashes(record))

    def _judged_run(self, odd: Sequence[_Odd], reason: str, ends_page: bool) -> list[_Judged]:
        """From the bottom up: a page's footer reaches as far as the first row that is met."""
        shape, judged = self._shape, []
        for record, is_set_apart in reversed(odd):
            is_title = _without_digits(record) in self._titles
            is_total = total_label(record, shape) is not None
            stray = None
            if is_title and (ends_page or not shape.fits(record)):
                stray = Stray(record, _REPEATED)
            elif self._guesses and not is_total:
                is_footer = ends_page and len(odd) <= _MAX_FOOTER_ROWS
                stray = as_remark(
                    record, shape, reason, ends_page=is_footer, is_set_apart=is_set_apart
                )
            ends_page = ends_page and (is_total or stray is not None)
            judged.append((record, stray))
        return judged[::-1]


def _has_gap(upper: Record, lower: Record) -> bool:
    return lower.first_line > upper.last_line + 1


def _without_digits(record: Record) -> str:
    """A page's title is the same on each page, but for its number and time."""
    return re.sub(r"\d+", "0", record.text)
