"""The lines of a delimited file, tidied so that DuckDB reads them without surprises."""

import csv
import os
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from agoal_sql._errors import InputError
from agoal_sql._reading.csv_format import LONGEST_LINE, CsvFormat, Record
from agoal_sql._reading.encoding import TextFile

BLANK = " \t\r\n\x1a"
_TAIL_BYTES = 1 << 16
_TAIL_LINES = 200


class BrokenQuote(InputError):
    """The file may yet be readable if its quotes are taken for plain text."""


@dataclass
class TableLines:
    text: TextFile
    csv_format: CsvFormat
    # The numbers of the lines that are no rows.
    skipped: set[int] = field(default_factory=set)
    # After a pass over the file: the number of its last line, if that lacks a line end.
    unfinished_line: int | None = None

    def write(self, copy: Path) -> None:
        with copy.open("w", encoding="utf-8", newline="") as file:
            file.writelines(self._tidied())

    def records(self, width: int) -> Iterator[Record]:
        """Those that are not empty, with the file's line numbers, which DuckDB does not know."""
        line = 0
        try:
            lines = (tidy or "\n" for tidy in self._tidied())
            for record in self.csv_format.records(lines, strict=True):
                line = record.first_line
                if record.text:
                    yield record
                elif len(record.fields) not in (0, width):
                    self.skipped.add(line)
        except csv.Error as error:
            if "limit" in str(error):
                raise too_long(self.text.name, f" at line {line:,}") from error
            raise BrokenQuote(
                f"Line {line:,} of {self.text.name} has a quote that does not close at the end of "
                'its value. Close it, and write a quote inside a value as "".'
            ) from error

    def last_records(self) -> list[Record]:
        """With the file's line numbers, which takes a pass over it."""
        last = deque(enumerate(self._tidied()), _TAIL_LINES)
        above = last[0][0]
        return [
            record._replace(
                first_line=above + record.first_line, last_line=above + record.last_line
            )
            for record in _whole_records([line or "\n" for _, line in last], self.csv_format)
        ]

    def _tidied(self) -> Iterator[str]:
        """One for each line of the file: empty for those that are blank or skipped."""
        csv_format, skipped = self.csv_format, self.skipped
        is_spaced, is_in_quotes = csv_format.delimiter == " ", False
        number, line = 0, "\n"
        with self.text.lines() as file:
            for number, line in enumerate(file, 1):
                if number in skipped or not (is_in_quotes or line.strip(BLANK)):
                    yield ""
                elif '"' in line:
                    yield line if is_in_quotes else csv_format.unpadded(line)
                    unescaped = re.sub(r"\\.", "", line) if csv_format.escape == "\\" else line
                    is_in_quotes = csv_format.ends_in_quotes('"' * is_in_quotes + unescaped)
                else:
                    yield csv_format.unpadded(line) if is_spaced and not is_in_quotes else line
        self.unfinished_line = None if line.endswith("\n") else number


def peek_at_end(path: Path, csv_format: CsvFormat) -> list[Record]:
    """A UTF-8 file's last records, without reading the rest, and so without their line numbers."""
    with path.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
        lines = [line.decode(errors="replace") + "\n" for line in file.read().splitlines()]
    return _whole_records(lines[1:][-_TAIL_LINES:], csv_format)


def _whole_records(last_lines: list[str], csv_format: CsvFormat) -> list[Record]:
    """An odd number of quotes shows that the lines start inside a value."""
    unpaired = [number for number, line in enumerate(last_lines, 1) if line.count('"') % 2]
    start = unpaired[0] if len(unpaired) % 2 else 0
    return csv_format.head(["\n"] * start + last_lines[start:])


def too_long(name: str, where: str = "") -> InputError:
    return InputError(
        f"{name} cannot be split into rows{where}. Look for a quote that never closes, or a row "
        f"of more than {LONGEST_LINE:,} bytes."
    )
