"""Finds a delimited file's separator and quoting from its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

LONGEST_LINE = 4_000_000
_DELIMITERS = ("\t", ",", ";", "|")


class Record(NamedTuple):
    first_line: int
    last_line: int
    fields: list[str]

    @property
    def filled(self) -> list[int]:
        return [position for position, field in enumerate(self.fields) if field.strip()]


@dataclass(frozen=True)
class CsvFormat:
    delimiter: str = ","
    quote: str = '"'
    escape: str = '"'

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
                yield Record(read + 1, reader.line_num, fields)
                read = reader.line_num
        except csv.Error:
            yield Record(read + 1, read + 1, [])
            raise

    def head(self, lines: Sequence[str]) -> list[Record]:
        tidied = map(self.unpadded, lines) if self.delimiter == " " else lines
        return [record for record in self.records(tidied) if record.filled]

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
    widths = Counter(len(record.fields) for record in records)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def sniff_format(lines: Sequence[str], delimiter: str | None) -> CsvFormat:
    csv_format = CsvFormat(delimiter or _delimiter(lines))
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
    """The one that gives the most lines the same number of fields."""
    only_in_numbers = not any(re.search(r"(?<!\d),|,(?!\d)", line) for line in lines)

    def fit(delimiter: str) -> tuple[float, int, bool, int]:
        records = CsvFormat(delimiter).head(lines)
        width = usual_width(records)
        agree = [len(record.fields) == width for record in records]
        share = sum(agree) / len(agree) if width > 1 else 0
        # A title disagrees at the top, a wrong separator anywhere.
        last_run = [*reversed(agree), False].index(False)
        is_likelier = delimiter == "\t" or (delimiter != "," and only_in_numbers)
        return (share, last_run, is_likelier, width)

    fits = {delimiter: fit(delimiter) for delimiter in _DELIMITERS}
    best = max(fits, key=fits.__getitem__)
    if fits[best][0] > 0.5:
        return best
    # Spaces separate only if they line up numbers: a single column of names has them too.
    rows = [record.fields for record in CsvFormat(" ").head(lines)]
    is_regular = len({len(row) for row in rows[1:]}) == 1 and len(rows[0]) > 1
    if is_regular and any(re.fullmatch(r"-?[\d.]+", field) for field in rows[-1]):
        return " "
    if fits[best][0]:
        return best
    return next((mark for mark in _DELIMITERS if rows and mark in lines[0]), ",")
