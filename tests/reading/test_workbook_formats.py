"""Every kind of workbook gives the same table."""

import struct
import zipfile
from datetime import date

import pytest
import xlsxwriter
import xlwt
from reading_tools import read

from agoal_sql import InputError

HEADER = ["Größe", "count", "price", "day"]
ROWS = [("groß", 1, 1.5, date(2024, 2, 29)), ("klein", 20, -0.25, date(1999, 12, 31))]
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def write_xls(path):
    book = xlwt.Workbook()
    sheet, as_day = book.add_sheet("data"), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for r, row in enumerate([HEADER, *ROWS]):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell, *([as_day] if isinstance(cell, date) else []))
    book.save(str(path))


def write_ods(path):
    def cell_xml(cell):
        kind, attribute = {str: ("string", "string-value"), date: ("date", "date-value")}.get(
            type(cell), ("float", "value")
        )
        return (
            f'<table:table-cell office:value-type="{kind}" office:{attribute}="{cell}">'
            f"<text:p>{cell}</text:p></table:table-cell>"
        )

    rows = "".join(
        f"<table:table-row>{''.join(map(cell_xml, row))}</table:table-row>"
        for row in [HEADER, *ROWS]
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="data">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


def record(kind, body=b""):
    """A record of the binary format: its kind and its length, seven bits to a byte."""
    head = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
    return bytes([*head, len(body)]) + body


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def write_xlsb(path, rows=ROWS, after_cells=b""):
    """No library writes these, so the few records that a sheet needs are spelled out."""
    cells = b""
    for r, row in enumerate([HEADER, *rows]):
        cells += record(0, struct.pack("<I21x", r))
        for c, cell in enumerate(row):
            is_day = isinstance(cell, date)
            place = struct.pack("<II", c, is_day)  # The column, and the style.
            if isinstance(cell, str):
                cells += record(6, place + wide(cell))
            else:
                number = (cell - date(1899, 12, 30)).days if is_day else cell
                cells += record(5, place + struct.pack("<d", number))
    size = record(148, struct.pack("<4I", 0, len(rows), 0, len(HEADER) - 1))
    sheet_entry = record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("data"))
    general_and_day = b"".join(record(47, struct.pack("<HH12x", 0, style)) for style in (0, 14))
    links = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'
    sheet = record(129) + size + record(145) + cells + record(146) + after_cells
    parts = {
        "_rels/.rels": links.format(f"{OFFICE}/officeDocument", "xl/workbook.bin"),
        "xl/_rels/workbook.bin.rels": links.format(f"{OFFICE}/worksheet", "worksheets/sheet1.bin"),
        "xl/workbook.bin": record(131) + sheet_entry + record(144) + record(132),
        "xl/styles.bin": record(617, struct.pack("<I", 2)) + general_and_day + record(618),
        "xl/worksheets/sheet1.bin": sheet,
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


@pytest.mark.parametrize(
    ("suffix", "write"), [("xls", write_xls), ("xlsb", write_xlsb), ("ods", write_ods)]
)
def test_a_workbook_keeps_its_text_numbers_and_dates(tmp_path, suffix, write):
    write(path := tmp_path / f"book.{suffix}")
    table = read(path)
    assert list(table.types) == HEADER
    assert table.rows == ROWS


def test_merged_cells_of_a_binary_workbook_are_filled(tmp_path):
    rows = [ROWS[0], ("", *ROWS[1][1:]), ROWS[1]]
    area = record(176, struct.pack("<4I", 1, 2, 0, 0))  # A2:A3
    merged = record(177, struct.pack("<I", 1)) + area + record(178)
    write_xlsb(path := tmp_path / "book.xlsb", rows, merged)
    table = read(path)
    assert table.column("Größe") == ["groß", "groß", "klein"]
    assert "1 merged area" in table.said

    write_xlsb(path, rows, merged[:-10])
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        read(path)


@pytest.mark.parametrize("error", ["#SPILL!", "#CALC!", "#DIV/0!"])
def test_a_cell_with_an_error_is_missing(tmp_path, error):
    with xlsxwriter.Workbook(draft := tmp_path / "draft.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["id", 1, 2, 3])
        sheet.write_column(0, 1, ["x", 10, 20, 30])
        sheet.write_formula(2, 1, "=1/0", None, "#DIV/0!")
    # XlsxWriter knows only the older errors.
    with zipfile.ZipFile(draft) as old, zipfile.ZipFile(path := tmp_path / "t.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"#DIV/0!", error.encode()))
    assert read(path).column("x") == [10, None, 30]
