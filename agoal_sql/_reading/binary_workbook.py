"""Finds the merged areas of a sheet in Excel's binary format, .xlsb."""

import struct
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

# The kinds of record, which the format calls BrtBundleSh and BrtMergeCell.
_SHEET, _MERGED_AREA = 156, 176


def merged_bounds(archive: zipfile.ZipFile, sheet: str) -> list[tuple[int, int, int, int]]:
    """Each area's first and last row, and its first and last column."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for entry in _records(archive.read("xl/workbook.bin"), _SHEET):
        link, end = _text(entry, 8)
        if link in targets and _text(entry, end)[0] == sheet:
            content = archive.read("xl/" + targets[link].removeprefix("/xl/"))
            return [struct.unpack_from("<4I", area) for area in _records(content, _MERGED_AREA)]
    return []


def _records(content: bytes, wanted: int) -> Iterator[bytes]:
    """A record is its kind, its length and its body."""
    place = 0
    while place < len(content):
        kind, place = _number(content, place)
        length, place = _number(content, place)
        if kind == wanted:
            yield content[place : place + length]
        place += length


def _number(content: bytes, place: int) -> tuple[int, int]:
    """And the place after it. It has seven bits to a byte, and the eighth says that more follow."""
    number = shift = 0
    while content[place] >= 128:
        number |= (content[place] & 127) << shift
        place, shift = place + 1, shift + 7
    return number | content[place] << shift, place + 1


def _text(body: bytes, place: int) -> tuple[str, int]:
    """And the place after it."""
    end = place + 4 + 2 * int.from_bytes(body[place : place + 4], "little")
    return body[place + 4 : end].decode("utf-16-le", errors="replace"), end
