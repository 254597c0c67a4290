"""Gives each cell of a merged area the value that a workbook keeps only in the first."""

import struct
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from agoal_sql._reading.binary_workbook import merged_bounds

# The first and the last cell, each as its row and column.
Area = tuple[tuple[int, int], tuple[int, int]]

# What `merged_areas` raises on a damaged file.
DAMAGE_ERRORS = (LookupError, struct.error, zipfile.BadZipFile, ElementTree.ParseError)

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def fill_merged(rows: list[list[Any]], areas: Iterable[Area]) -> int:
    """Says how many areas it has filled.

    Across columns, only a text that shares its row is repeated. A number would count twice, and a
    text that stands alone is a title or a remark.
    """
    filled = 0
    for (top, left), (bottom, right) in sorted(areas):
        if top >= len(rows) or left >= len(rows[top]) or (value := rows[top][left]) == "":
            continue
        if sum(cell != "" for cell in rows[top]) == 1 and right > left:
            continue
        last = min(right, len(rows[top]) - 1) if isinstance(value, str) else left
        for row in rows[top : bottom + 1]:
            row[left : last + 1] = [value] * (last + 1 - left)
        filled += bottom > top or last > left
    return filled


def merged_areas(path: Path, sheet: str) -> list[Area]:
    """Of an .xlsb or .ods file, where the workbook reader does not know them."""
    if not zipfile.is_zipfile(path):
        return []
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.bin" in archive.namelist():
            bounds = merged_bounds(archive, sheet)
            return [((top, left), (bottom, right)) for top, bottom, left, right in bounds]
        return _opendocument_areas(archive, sheet) if "content.xml" in archive.namelist() else []


def _opendocument_areas(archive: zipfile.ZipFile, sheet: str) -> list[Area]:
    areas, row, is_in_sheet = [], 0, False
    with archive.open("content.xml") as content:
        for event, element in ElementTree.iterparse(content, ("start", "end")):
            if event == "start" and element.tag == _TABLE + "table":
                row, is_in_sheet = 0, element.get(_TABLE + "name") == sheet
            elif event == "end" and element.tag == _TABLE + "table-row":
                areas += _areas_in_row(element, row) if is_in_sheet else []
                row += _number(element, "rows-repeated")
                element.clear()
    return areas


def _areas_in_row(cells: ElementTree.Element, row: int) -> list[Area]:
    areas, column = [], 0
    for cell in cells:
        height, width = _number(cell, "rows-spanned"), _number(cell, "columns-spanned")
        if height * width > 1:
            areas.append(((row, column), (row + height - 1, column + width - 1)))
        column += _number(cell, "columns-repeated")
    return areas


def _number(element: ElementTree.Element, name: str) -> int:
    return int(element.get(f"{_TABLE}number-{name}", 1))
