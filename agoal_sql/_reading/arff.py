"""Reads Weka's ARFF, in which OpenML keeps its tables, as text cells."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from agoal_sql._errors import InputError
from agoal_sql._reading.cells import Cells, ReadContext, shortened, tidy_name
from agoal_sql._reading.csv_format import LONGEST_LINE, CsvFormat
from agoal_sql._reading.encoding import TextFile, with_whole_file_checked
from agoal_sql._reading.locate import literal_pattern

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)")
# In a sparse row, a column's number stands before each value.
_DENSE_CELL = re.compile(rf"\s*()({_QUOTED}|[^,\t%]*)[ ]*([,\t]|%.*|$)")
_SPARSE_CELL = re.compile(rf"\s*(\d+)\s+({_QUOTED}|[^,]*)\s*(,|$)")
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}
_MAX_COMMENT_LINES = 5_000


class _Attribute(NamedTuple):
    name: str
    is_text: bool
    # What a sparse row means by leaving it out.
    default: str


def is_arff(text: TextFile) -> bool:
    with text.lines() as file:
        lines = (line.strip() for line in islice(file, _MAX_COMMENT_LINES))
        first = next((line for line in lines if line and not line.startswith("%")), "")
    return bool(re.match(r"(?i)@relation\s", first))


def arff_cells(context: ReadContext, text: TextFile) -> Cells:
    """A nominal attribute is text, even where its values are digits."""
    if not context.options.encoding:
        text = with_whole_file_checked(text, context.reporter)
    with text.lines() as file, context.copy.open("w", encoding="utf-8", newline="") as copy:
        stripped = enumerate(map(str.strip, file), 1)
        lines = ((number, line) for number, line in stripped if line and not line.startswith("%"))
        attributes = _attributes(lines, text.name)
        writer = csv.writer(copy, lineterminator="\n", quoting=csv.QUOTE_ALL)
        for number, line in lines:
            row = _row(line, attributes)
            if row is None:
                raise InputError(
                    f"Line {number:,} of {text.name} is not one value for each of the "
                    f"{len(attributes):,} attributes: {shortened(line)}. Correct the line. A "
                    "weight in braces must become an attribute of its own."
                )
            writer.writerow(row)
    query = context.engine.dialect.render(
        "read/csv",
        path=literal_pattern(context.copy),
        header=False,
        csv_format=CsvFormat(),
        width=len(attributes),
        longest_line=LONGEST_LINE,
        has_short_rows=False,
        parallel=False,
    )
    return Cells(
        f"({query})",
        [attribute.name for attribute in attributes],
        text.name,
        has_native_numbers=True,
        text_names=[attribute.name for attribute in attributes if attribute.is_text],
    )


def _attributes(lines: Iterator[tuple[int, str]], name: str) -> list[_Attribute]:
    """Reads up to the line @data."""
    attributes: list[_Attribute] = []
    for number, line in lines:
        if line.lower().startswith("@data") and attributes:
            return attributes
        if not (declared := _ATTRIBUTE.match(line)):
            continue
        column, kind = tidy_name(_unquoted(declared[1])), declared[2]
        if kind.lower().startswith("relational"):
            raise InputError(
                f"Line {number:,} of {name} declares a table inside each row. Flatten it first, "
                "with Weka's MultiInstanceToPropositional filter."
            )
        if kind.startswith("{"):
            first = _DENSE_CELL.match(kind[1:].rpartition("}")[0])
            attributes.append(_Attribute(column, True, _unquoted(first[2]) if first else ""))
        else:
            is_text = kind.lower().startswith("string")
            attributes.append(_Attribute(column, is_text, "" if is_text else "0"))
    raise InputError(f"{name} is ARFF, but lacks its @attribute or @data lines. Get a new copy.")


def _row(line: str, attributes: list[_Attribute]) -> list[str] | None:
    """None if the line is not one."""
    if not line.startswith("{"):
        cells = _cells(line, _DENSE_CELL)
        return [value for _, value in cells] if cells and len(cells) == len(attributes) else None
    cells = _cells(line[1:-1].strip(), _SPARSE_CELL)
    if cells is None or line[-1] != "}" or any(int(p) >= len(attributes) for p, _ in cells):
        return None
    given = {int(position): value for position, value in cells}
    return [given.get(p, attribute.default) for p, attribute in enumerate(attributes)]


def _cells(text: str, pattern: re.Pattern[str]) -> list[tuple[str, str]] | None:
    cells, start = [], 0
    while start < len(text):
        if not (cell := pattern.match(text, start)):
            return None
        cells.append((cell[1], _unquoted(cell[2])))
        start = cell.end()
    return cells


def _unquoted(token: str) -> str:
    token = token.strip()
    if token[:1] in ("'", '"') and re.fullmatch(_QUOTED, token):
        return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), token[1:-1])
    return "" if token == "?" else token
