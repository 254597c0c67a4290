"""Finds a delimited file's separator and quoting from its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from agoal_sql._reading.wording import REMARK, is_rule
from agoal_sql._value_type import value_type

LONGEST_LINE = 4_000_000
_DELIMITERS = ("\t", ",", ";", "|")


class Record(NamedTuple):
    first_line: int
    last_line: int
    fields: list[str]
    # The fields without their padding.
    cells: list[str]
    # The cells that are not blank, as one text.
    text: str

    @classmethod
    def of(cls, first_line: int, last_line: int, fields: list[str]) -> "Record":
        cells = list(map(str.strip, fields))
        # Files that were joined end to end each bring their byte-order mark.
        if cells and cells[0].startswith("\ufeff"):
            cells[0] = cells[0].strip('\ufeff"')
        return cls(first_line, last_line, fields, cells, ", ".join(filter(None, cells)))

    @property
    def filled(self) -> list[int]:
        return [position for position, cell in enumerate(self.cells) if cell]


@value_type
class CsvFormat:
    delimiter: str = ","
    quote: str = '"'
    escape: str = '"'
    quotes_first_fields: bool = False

    def records(self, lines: Iterable[str], *, strict: bool = False) -> Iterator[Record]:
        """To judge the head and to explain a refusal. The rows that count are DuckDB's."""
        csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
        reader = csv.reader(
            lines,
            delimiter=self.delimiter,
            quoting=csv.QUOTE_MINIMAL if self.quote else csv.QUOTE_NONE,
            escapechar="\\" if self.escape == "\\" else None,
            skipinitialspace=True,
            strict=strict,
        )
        read = 0
        try:
            for fields in reader:
                yield Record.of(read + 1, reader.line_num, fields)
                read = reader.line_num
        except csv.Error:
            yield Record.of(read + 1, read + 1, [])
            raise

    def head(self, lines: Sequence[str]) -> list[Record]:
        tidied = map(self.unpadded, lines) if self.delimiter == " " else lines
        return [record for record in self.records(tidied) if record.text]

    def ends_in_quotes(self, line: str) -> bool:
        """Whether a quoted field runs past the line's end. The mark in 5" disk opens none."""
        edge = re.escape(self.delimiter)
        opened = r' *+"(?:[^"]++|"")*+'
        field = rf'(?:{opened}"|(?! *"))[^{edge}]*+{edge}'
        return bool(self.quote and re.fullmatch(f"(?:{field})*+{opened}", line))

    def unpadded(self, line: str) -> str:
        """DuckDB takes a quote after two spaces for text, and each space for a separator."""
        if self.delimiter == " ":
            return re.sub(r'("[^"]*")|([ \t])[ \t]*', lambda m: m[1] or " ", line.strip()) + "\n"
        edge = re.escape(self.delimiter)
        quoted = rf'(^|{edge}) *("(?:[^"]|"")*") *(?={edge}|$)'
        return (
            re.sub(quoted, r"\1\2", line) if self.quote and ('" ' in line or ' "' in line) else line
        )


def usual_width(records: Sequence[Record]) -> int:
    widths = Counter(len(record.fields) for record in _without_remarks(records))
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _without_remarks(records: Sequence[Record]) -> Sequence[Record]:
    return [r for r in records if not (REMARK.match(r.text) or is_rule(r.text))] or records


def sniff_format(lines: Sequence[str], delimiter: str | None) -> CsvFormat:
    is_quoted = all(line.startswith('"') for line in lines if line.strip())
    csv_format = CsvFormat(delimiter or _delimiter(lines), quotes_first_fields=is_quoted)
    if any('\\"' in line for line in lines) and not _parses(csv_format, lines):
        escaped = replace(csv_format, escape="\\")
        if _parses(escaped, lines):
            return escaped
    return csv_format


def _parses(csv_format: CsvFormat, lines: Sequence[str]) -> bool:
    try:
        return bool(list(csv_format.records(map(csv_format.unpadded, lines), strict=True)))
    except csv.Error as error:
        return "end of data" in str(error)  # The head may end inside a field.


def _delimiter(lines: Sequence[str]) -> str:
    """The one that explains the most lines: as rows of one width, or rows that lack a few cells."""
    only_in_numbers = not any(re.search(r"(?<!\d),|,(?!\d)", line) for line in lines)

    def fit(delimiter: str) -> tuple[float, float, int, bool, int]:
        records = _without_remarks(CsvFormat(delimiter).head(lines))
        width = usual_width(records)
        agree = [len(record.fields) == width for record in records]
        share = sum(agree) / len(agree) if width > 1 else 0
        short = sum(width / 2 < len(record.fields) < width for record in records)
        explained = (sum(agree) + short) / len(agree) if share else 0
        # A title disagrees at the top, a wrong separator anywhere.
        last_run = [*reversed(agree), False].index(False)
        is_likelier = delimiter == "\t" or (delimiter != "," and only_in_numbers)
        return (explained, share, last_run, is_likelier, width)

    fits = {delimiter: fit(delimiter) for delimiter in _DELIMITERS}
    best = max(fits, key=fits.__getitem__)
    if fits[best][0] > 0.5:
        return best
    # Spaces separate only if they line up numbers: a single column of names has them too.
    rows = [record.fields for record in _without_remarks(CsvFormat(" ").head(lines))]
    is_regular = len({len(row) for row in rows[1:]}) == 1 and len(rows[0]) > 1
    if is_regular and any(re.fullmatch(r"-?[\d.]+", field) for field in rows[-1]):
        return " "
    if fits[best][0]:
        return best
    return next((mark for mark in _DELIMITERS if rows and mark in lines[0]), ",")
