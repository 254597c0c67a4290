"""Reads a delimited file's first lines, from which its format and layout are judged."""

import csv
import re
from itertools import islice
from typing import NamedTuple

from agoal_sql._errors import InputError
from agoal_sql._read_options import ReadOptions
from agoal_sql._reading.csv_format import CsvFormat, Record, sniff_format
from agoal_sql._reading.encoding import TextFile
from agoal_sql._reading.table_lines import BLANK, too_long
from agoal_sql._reporter import Reporter

_HEAD_LINES = 200
_HEAD_CHARACTERS = 500_000
_NAMES = {";": "semicolons", "|": "bars", " ": "spaces", "\t": "tabs"}


class Head(NamedTuple):
    csv_format: CsvFormat
    # Those that are not empty.
    records: list[Record]
    is_whole_file: bool
    has_padded_quotes: bool
    # The numbers of the lines that --skip-footer leaves out.
    footer: range


def read_head(text: TextFile, options: ReadOptions, reporter: Reporter) -> Head:
    lines, is_whole_file = _first_lines(text, options.skip_rows or 0)
    delimiter, footer = options.delimiter, range(0)
    if lines and (hint := re.fullmatch(r'"?sep=(.)"?\n', lines[0])):
        lines[0], delimiter = "\n", delimiter or hint[1]
    if options.skip_footer:
        footer = _footer(text, options.skip_footer)
        lines = lines[: footer.start - 1]
    try:
        csv_format = sniff_format(lines, delimiter)
        records = csv_format.head(lines)
    except csv.Error as error:
        raise too_long(text.name) from error
    if not records:
        flags = [flag for flag in options.given() if flag.startswith("--skip-")]
        rest = f" but for the lines left out by {' and '.join(flags)}" if flags else ""
        raise InputError(f"{text.name} is empty{rest}. Check that the export finished.")
    found = csv_format.delimiter
    if not delimiter and found != ("\t" if ".tsv" in text.name.lower() else ","):
        reporter.note(f"Split {text.name} at {_NAMES.get(found, 'commas')} (--delimiter).")
    if not is_whole_file and len(records) > 2:
        records.pop()  # The head may end inside one of its values.
    has_padded_quotes = any('  "' in line or '"  ' in line for line in lines)
    return Head(csv_format, records, is_whole_file, has_padded_quotes, footer)


def _first_lines(text: TextFile, skipped: int) -> tuple[list[str], bool]:
    """And whether they are all. Skipped lines come back empty, so the rest keep their numbers."""
    with text.lines() as file:
        lines = ["\n" for _ in islice(file, skipped)]
        size = 0
        for line in islice(file, _HEAD_LINES):
            lines.append(line)
            size += len(line)
            if size > _HEAD_CHARACTERS and len(lines) > skipped + 5:
                break
        return lines, not file.read(1)


def _footer(text: TextFile, count: int) -> range:
    """Counted up from the last line that has more than separators."""
    empty = BLANK + ',;|"'
    with text.lines() as file:
        last = max((number for number, line in enumerate(file, 1) if line.strip(empty)), default=0)
    return range(max(1, last - count + 1), last + 1)
