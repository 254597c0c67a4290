"""Reads CSV and its relatives as text cells."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import duckdb

from agoal_sql._errors import DatabaseError, InputError
from agoal_sql._reading.cells import Cells, ReadContext, shortened
from agoal_sql._reading.csv_format import LONGEST_LINE, sniff_format
from agoal_sql._reading.encoding import TextFile, with_whole_file_checked
from agoal_sql._reading.layout import find_layout
from agoal_sql._reading.locate import literal_pattern
from agoal_sql._text import counted

_HEAD_LINES = 200
_HEAD_CHARACTERS = 500_000
_NAMES = {";": "semicolons", "|": "bars", " ": "spaces", "\t": "tabs"}


class DelimitedFile:
    """DuckDB reads the file where it lies if it can, and a tidied UTF-8 copy if it cannot."""

    def __init__(self, context: ReadContext, text: TextFile) -> None:
        self._engine, self._reporter, self._text = context.engine, context.reporter, text
        self._options, self._copy = context.options, context.copy
        self._is_copied = False
        self._is_parallel = True
        lines, delimiter = self._head()
        try:
            self._format = sniff_format(lines, delimiter)
            records = self._format.head(lines)
        except csv.Error as error:
            raise self._too_long() from error
        if not records:
            below = " below the lines that --skip-rows skips" if self._options.skip_rows else ""
            raise InputError(f"{text.name} is empty{below}. Check that the export finished.")
        found = self._format.delimiter
        if not delimiter and found != ("\t" if ".tsv" in text.name.lower() else ","):
            separators = _NAMES.get(found, "commas")
            self._reporter.note(f"Split {text.name} at {separators} (--delimiter).")
        self._layout = find_layout(records, context, text.name)
        is_padded = any('  "' in line or '"  ' in line for line in lines)
        has_title = self._layout.lines_above != self._layout.has_header
        if is_padded or has_title or found == " " or not text.is_plain_utf8:
            self._write_copy()

    def cells(self) -> Cells:
        query = self._engine.dialect.render(
            "read/csv",
            path=literal_pattern(self._copy if self._is_copied else self._text.path),
            header=self._layout.has_header and not self._is_copied,
            csv_format=self._format,
            width=len(self._layout.names),
            longest_line=LONGEST_LINE,
            parallel=self._is_parallel,
        )
        return Cells(
            f"({query})",
            self._layout.names,
            self._text.name,
            may_group_with_points=self._format.delimiter != ",",
        )

    def mend(self) -> None:
        """Make the file readable if it is not, or refuse it with the line that is at fault."""
        if self._is_readable():
            return
        if not self._is_copied:
            self._write_copy()
            if self._is_readable():
                return
        refusal = self._first_fault()
        if refusal is None:
            # A second thread cannot find its first row where quoted text looks like rows.
            self._is_parallel = False
            if not self._is_readable():
                raise self._too_long()
        elif self._format.delimiter == "\t" and self._reads_unquoted():
            self._reporter.note(f"Read the quotes in {self._text.name} as plain text.")
        else:
            raise refusal

    def _head(self) -> tuple[list[str], str | None]:
        """Lines that are no part of the table come back empty, so the rest keep their numbers."""
        skipped = self._options.skip_rows or 0
        with self._text.lines() as file:
            lines = ["\n" for _ in islice(file, skipped)]
            size = 0
            for line in islice(file, _HEAD_LINES):
                lines.append(line)
                size += len(line)
                if size > _HEAD_CHARACTERS and len(lines) > skipped + 5:
                    break
        if lines and (hint := re.fullmatch(r'"?sep=(.)"?\n', lines[0])):
            return ["\n", *lines[1:]], self._options.delimiter or hint[1]
        return lines, self._options.delimiter

    def _write_copy(self) -> None:
        self._engine.reporter.step(f"Decoding {self._text.name}")
        if not self._options.encoding:
            self._text = with_whole_file_checked(self._text, self._reporter)
        with self._copy.open("w", encoding="utf-8", newline="") as copy:
            copy.writelines(line for line in self._tidy_lines() if line)
        self._is_copied = True

    def _tidy_lines(self) -> Iterator[str]:
        """One for each line of the file: empty for those that hold no data."""
        csv_format, is_in_quotes = self._format, False
        with self._text.lines() as file:
            yield from ("" for _ in islice(file, self._layout.lines_above))
            for line in file:
                if is_in_quotes:
                    yield line
                elif line.strip(" \t\n\x1a"):
                    yield (
                        csv_format.unpadded(line)
                        if '"' in line or csv_format.delimiter == " "
                        else line
                    )
                else:
                    yield ""
                if '"' in line:
                    unescaped = re.sub(r"\\.", "", line) if csv_format.escape == "\\" else line
                    is_in_quotes = csv_format.ends_in_quotes('"' * is_in_quotes + unescaped)

    def _is_readable(self) -> bool:
        try:
            self._engine.rows("read/scan", relation=self.cells().relation)
        except DatabaseError as error:
            if not is_parse_error(error):
                raise
            return False
        return True

    def _reads_unquoted(self) -> bool:
        self._format = replace(self._format, quote="", escape="")
        self._write_copy()
        return self._is_readable()

    def _first_fault(self) -> InputError | None:
        # DuckDB counts records, not lines, and only in the copy.
        name, width = self._text.name, len(self._layout.names)
        line = 0
        try:
            lines = (line or "\n" for line in self._tidy_lines())
            for record in self._format.records(lines, strict=True):
                line, fields = record.first_line, record.fields
                if fields and (len(fields) < width or any(fields[width:])):
                    return InputError(
                        f"Line {line:,} of {name} has {counted(len(fields), 'field')} where the "
                        f"table has {width:,}: {shortened(self._format.delimiter.join(fields))}. "
                        "Correct the line (a value that holds the separator needs quotes), or "
                        "check --delimiter and --skip-rows."
                    )
        except csv.Error as error:
            if "limit" in str(error):
                return self._too_long(f" at line {line:,}")
            return InputError(
                f"Line {line:,} of {name} has a quote that does not close at the end of its "
                'value. Close it, and write a quote inside a value as "".'
            )
        return None

    def _too_long(self, where: str = "") -> InputError:
        return InputError(
            f"{self._text.name} cannot be split into rows{where}. Look for a quote that never "
            f"closes, or a row of more than {LONGEST_LINE:,} bytes."
        )


def is_parse_error(error: DatabaseError) -> bool:
    cause = error.__cause__
    return isinstance(cause, duckdb.Error) and any(
        sign in str(cause) for sign in ("CSV", "JSON", "nicode")
    )
