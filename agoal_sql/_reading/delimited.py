"""Reads CSV and its relatives as text cells."""

from dataclasses import replace
from pathlib import Path

import duckdb

from agoal_sql._errors import DatabaseError, InputError
from agoal_sql._reading.body import Body, BodyFinder
from agoal_sql._reading.cells import Cells, ReadContext, shortened
from agoal_sql._reading.csv_format import LONGEST_LINE, Record, usual_width
from agoal_sql._reading.encoding import TextFile, with_whole_file_checked
from agoal_sql._reading.head import read_head
from agoal_sql._reading.layout import find_layout
from agoal_sql._reading.locate import literal_pattern
from agoal_sql._reading.table_lines import BrokenQuote, TableLines, peek_at_end, too_long
from agoal_sql._reading.totals import grand_totals
from agoal_sql._text import counted


class DelimitedFile:
    """DuckDB reads the file where it lies if it can, and a tidied UTF-8 copy if it cannot.

    Judging every line is slow. It is done only when the first or last lines give cause, or when
    DuckDB meets something odd between them.
    """

    def __init__(self, context: ReadContext, text: TextFile) -> None:
        self._engine, self._reporter, self._name = context.engine, context.reporter, text.name
        options, self._copy = context.options, context.copy
        self._is_copied = False
        self._is_parallel = True
        self._is_encoding_settled = bool(options.encoding)
        self._body: Body | None = None
        if options.skip_footer:
            text = self._with_settled_encoding(text)
        head = read_head(text, options, self._reporter)
        self._layout = layout = find_layout(head.records, head.csv_format, context, text.name)
        skipped = {*range(1, layout.lines_above + 1), *head.footer}
        self._lines = TableLines(text, head.csv_format, skipped)
        self._finder = BodyFinder(layout, options)
        top = self._finder.find(lambda: layout.below)
        if top.strays or top.short_rows:
            self.find_body()
            return
        is_tidy = not head.has_padded_quotes and head.csv_format.delimiter != " "
        if len(skipped) != bool(layout.header) or not (is_tidy and text.is_plain_utf8):
            self._write_copy()
        if not head.is_whole_file:
            self._check_end(top)
        if self._body is None:
            top.tell(self._name, self._reporter)

    def cells(self) -> Cells:
        has_short_rows = bool(self._body and self._body.short_rows)
        query = self._engine.dialect.render(
            "read/csv",
            path=literal_pattern(self._path),
            header=bool(self._layout.header) and not self._is_copied,
            csv_format=self._lines.csv_format,
            width=len(self._layout.names),
            longest_line=LONGEST_LINE,
            has_short_rows=has_short_rows,
            # DuckDB cannot fill short rows in parallel where a value has a line break.
            parallel=self._is_parallel and not has_short_rows,
        )
        return Cells(
            f"({query})",
            self._layout.names,
            self._name,
            may_group_with_points=self._lines.csv_format.delimiter != ",",
        )

    def find_body(self) -> bool:
        """Judge every line, unless that was done. Says whether the cells have changed."""
        if self._body is not None:
            return False
        self._engine.reporter.step(f"Looking for the rows of {self._name}")
        lines, width = self._lines, len(self._layout.names)
        lines.text = self._with_settled_encoding(lines.text)
        try:
            body = self._finder.find(lambda: lines.records(width))
        except BrokenQuote as refusal:
            if lines.csv_format.delimiter != "\t":
                raise
            lines.csv_format = replace(lines.csv_format, quote="", escape="")
            body = self._finder.find(lambda: lines.records(width))
            if body.misfit:
                raise refusal from None
            self._reporter.note(f"Read the quotes in {self._name} as plain text.")
        self._check_rows(body)
        self._body = body
        self._leave_out(body)
        return bool(body.strays)

    def mend(self) -> None:
        """Make the file readable if it is not, or refuse it with the line that is at fault."""
        if self._is_readable():
            return
        if not self._is_copied:
            self._write_copy()
            if self._is_readable():
                return
        self.find_body()
        if not self._is_readable():
            # A second thread cannot find its first row where quoted text looks like rows.
            self._is_parallel = False
            if not self._is_readable():
                raise too_long(self._name)

    @property
    def _path(self) -> Path:
        return self._copy if self._is_copied else self._lines.text.path

    def _check_end(self, top: Body) -> None:
        """A footer or a grand total can be left out without a look at the lines above it."""
        last = peek_at_end(self._path, self._lines.csv_format)
        end = self._finder.first_look(last)
        # Where rows called "Total" proved to be data at the top, only the very last is in doubt.
        totals = [row for row in end.possible_totals if row == last[-1] or not top.possible_totals]
        if not (end.strays or totals):
            return
        self._lines.text = self._with_settled_encoding(self._lines.text)
        end = self._finder.first_look(self._lines.last_records())
        if end.has_only_a_footer and end.strays and not totals:
            self._leave_out(Body(end.strays))
        elif not (end.has_only_a_footer and self._left_out_grand_total(end)):
            self.find_body()

    def _left_out_grand_total(self, end: Body) -> bool:
        """Only if DuckDB finds that the other rows add up to it. With subtotals, they do not."""
        candidates, width = end.possible_totals, len(self._layout.names)
        if not candidates or any(any(record.cells[width:]) for record in candidates):
            return False
        skipped = set(self._lines.skipped)
        self._copy_without([*candidates, *(stray.record for stray in end.strays)])
        try:
            proven = grand_totals(self._engine, self.cells().relation, candidates)
        except DatabaseError as error:
            if not is_parse_error(error):
                raise
            proven = set()
        strays = self._finder.with_totals_settled(end, proven).strays
        if proven and len(strays) == len(end.strays) + len(candidates):
            Body(strays).tell(self._name, self._reporter)
            return True
        self._lines.skipped = skipped
        return False

    def _leave_out(self, body: Body) -> None:
        body.tell(self._name, self._reporter)
        self._copy_without([stray.record for stray in body.strays])

    def _copy_without(self, records: list[Record]) -> None:
        for record in records:
            self._lines.skipped.update(range(record.first_line, record.last_line + 1))
        self._write_copy()

    def _with_settled_encoding(self, text: TextFile) -> TextFile:
        if self._is_encoding_settled:
            return text
        self._is_encoding_settled = True
        return with_whole_file_checked(text, self._reporter)

    def _write_copy(self) -> None:
        self._engine.reporter.step(f"Decoding {self._name}")
        self._lines.text = self._with_settled_encoding(self._lines.text)
        self._lines.write(self._copy)
        self._is_copied = True

    def _check_rows(self, body: Body) -> None:
        if record := body.misfit:
            fix = (
                "Correct the line (a value that holds the separator needs quotes), or check "
                "--delimiter, --skip-rows and --skip-footer."
            )
            header, below = self._layout.header, self._layout.below
            if header and len(record.fields) == usual_width(below):
                line = header[0].first_line
                fix = (
                    f"So have most lines. If line {line} is not the header, add --skip-rows "
                    f"{header[-1].last_line}; if it is, give it a name for each column."
                )
            raise self._wrong_width(record, fix)
        last = body.last_row
        is_short = last and last.first_line in body.short_rows[-1:]
        if last and is_short and last.last_line == self._lines.unfinished_line:
            fix = "The file seems cut off there. Export it again, or add --skip-footer 1."
            raise self._wrong_width(last, fix)

    def _wrong_width(self, record: Record, fix: str) -> InputError:
        line = shortened(self._lines.csv_format.delimiter.join(record.fields))
        return InputError(
            f"Line {record.first_line:,} of {self._name} has {counted(len(record.fields), 'field')}"
            f" where the table has {len(self._layout.names):,}: {line}. {fix}"
        )

    def _is_readable(self) -> bool:
        try:
            self._engine.rows("read/scan", relation=self.cells().relation)
        except DatabaseError as error:
            if not is_parse_error(error):
                raise
            return False
        return True


def is_parse_error(error: DatabaseError) -> bool:
    cause = error.__cause__
    return isinstance(cause, duckdb.Error) and any(
        sign in str(cause) for sign in ("CSV", "JSON", "nicode")
    )
