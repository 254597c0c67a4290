"""Exports with lines that are not data, and with rows that only look so."""

import csv
import io
import zipfile

import pytest
import xlsxwriter
from reading_tools import read, written

from agoal_sql import InputError
from agoal_sql._reading.table_lines import TableLines

NAMES = ["shop", "region", "staff", "sales"]
HEADER = ",".join(NAMES) + "\n"
ROWS = [(f"Shop {chr(65 + n)}", "east" if n < 6 else "west", n + 3, 10.5 * n) for n in range(12)]


def lines(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def sums(rows):
    return f"{sum(row[2] for row in rows)},{sum(row[3] for row in rows)}\n"


def as_workbook(folder, content, merged=()):
    path = folder / "book.xlsx"
    with xlsxwriter.Workbook(path, {"strings_to_numbers": True}) as book:
        sheet = book.add_worksheet()
        for area in merged:
            sheet.merge_range(area, "")
        for number, row in enumerate(csv.reader(io.StringIO(content))):
            sheet.write_row(number, 0, row)
    return path


EAST, WEST, BODY = lines(ROWS[:6]), lines(ROWS[6:]), lines(ROWS)
BELOW_THE_NAMES = {
    "units": ",,people,EUR\n",
    "rule": "----,------,-----,-----\n",
    "units in brackets": ",,,[EUR]\n",
    "questions": "Which shop?,Where is it?,How many work there?,What does it sell?\n",
    "questions and their ids": "Shop,Area,Staff,Sales\n" + '"{""ImportId"":""Q""}",' * 3 + "x\n",
}
AMONG_THE_ROWS = {
    "repeated header": EAST + HEADER + WEST,
    "header with another name": EAST + HEADER.replace("shop", "shop (continued)") + WEST,
    "page break": EAST + "Page 1 of 2\n\nSales by shop\n" + HEADER + WEST,
    "rule": BODY + "----,------,-----,-----\n",
    "comment": EAST + "# checked up to here\n" + WEST,
    "total": BODY + "Total,," + sums(ROWS),
    "total in every column": BODY + "Total,Total," + sums(ROWS),
    "total with other words": BODY + "Total,all regions," + sums(ROWS),
    "total without a label": BODY + ",," + sums(ROWS),
    "total and average": BODY + "Sum,," + sums(ROWS) + "Average,,8.5,57.75\n",
    "subtotals": f"{EAST}East total,,{sums(ROWS[:6])}{WEST}West total,,{sums(ROWS[6:])}"
    f"Grand Total,,{sums(ROWS)}",
    "subtotals after a name": f"{EAST}East,Subtotal,{sums(ROWS[:6])}"
    f"{WEST}West,Subtotal,{sums(ROWS[6:])}",
    "row count": BODY + "(12 rows)\n",
    "source": BODY + "Source: Statistics Norway, 2024\n",
    "copyright": BODY + ",,,\n© 2024 Acme,,,\nAll rights reserved,,,\n",
    "sentence": BODY + "Figures for the last month are provisional\n",
    "sentence with commas": BODY
    + "\nFigures are rounded, provisional, net, unaudited, and so on\n",
    "export details": BODY + "\nExported on,2024-05-06\nExported by,Ann\n",
}


@pytest.fixture(params=[written, as_workbook], ids=["text", "workbook"])
def saved(request, tmp_path):
    return lambda content: request.param(tmp_path, content)


@pytest.mark.parametrize("kind", BELOW_THE_NAMES)
def test_further_header_rows_are_left_out_and_can_be_kept(saved, kind):
    path = saved(HEADER + BELOW_THE_NAMES[kind] + BODY)
    table = read(path)
    assert (list(table.types), table.rows) == (NAMES, ROWS)
    assert "add header_rows=1" in table.said
    assert len(read(path, header_rows=1).rows) == 12 + BELOW_THE_NAMES[kind].count("\n")


@pytest.mark.parametrize("kind", AMONG_THE_ROWS)
def test_stray_lines_are_left_out_and_announced(saved, kind):
    table = read(saved(HEADER + AMONG_THE_ROWS[kind]))
    assert (list(table.types), table.rows) == (NAMES, ROWS)
    assert "add skip_footer=0" in table.said


@pytest.mark.parametrize("kind", ["repeated header", "subtotals", "row count", "comment"])
def test_every_line_can_be_kept(tmp_path, kind):
    table = read(written(tmp_path, HEADER + AMONG_THE_ROWS[kind]), skip_footer=0)
    assert len(table.rows) == AMONG_THE_ROWS[kind].count("\n")


def test_units_are_found_though_the_totals_have_the_same_gap(tmp_path):
    content = "area,score\n,points\n" + "east,1\nwest,2\n" * 4 + ",12\n"
    assert read(written(tmp_path, content)).rows == [("east", 1), ("west", 2)] * 4


def test_the_counts_can_be_given(saved):
    path = saved("Sales,,,\n,,,\n" + HEADER + "a,b,1,2\n" + BODY + "x,y,1,2\n\nz,z,3,4\n\n")
    table = read(path, header_rows=2, skip_footer=3)
    assert (list(table.types), table.rows) == (NAMES, ROWS)
    assert len(read(saved(HEADER + BODY), header_rows=0).rows) == 13
    with pytest.raises(InputError, match="is empty but for the lines left out by `skip_footer`"):
        read(saved(HEADER + BODY), skip_footer=99)


def test_the_pages_of_a_report_are_one_table(saved):
    top = "Sales by shop,,,Page {}\nPrinted 2024-05-06,,,\n\n" + HEADER + ",,people,EUR\n"
    table = read(saved(top.format(1) + EAST + "\n" + top.format(2) + WEST))
    assert (list(table.types), table.rows) == (NAMES, ROWS)
    assert "lines 13, 14, 16 and 17" in table.said


@pytest.mark.parametrize(
    "row",
    [
        "Total,west,4,1.5",
        "Sum Ting,east,,1.5",
        "Shop Z,,,",
        "Shop Z,east,unknown,unknown",
        "Page 3 Books,east,4,1.5",
        "Note: closed,west,,",
        ",,4,1.5",
        "Total Wine,,4,1.5",
        "Shop Z,north,<2,<0.5",
        "-,-,-,-",
    ],
)
@pytest.mark.parametrize("place", [0, 6, 12])
def test_a_row_that_only_looks_odd_stays(tmp_path, row, place):
    content = HEADER + lines(ROWS[:place]) + row + "\n" + lines(ROWS[place:])
    assert len(read(written(tmp_path, content)).rows) == 13


def test_rows_that_are_all_odd_are_no_footer(tmp_path):
    pages = "page,views\n" + "".join(f"Page {n},{n}\n" for n in range(20))
    assert len(read(written(tmp_path, pages)).rows) == 20
    codes = [(n, f"n{n}", "x") for n in range(300)] + [(f"A{n}", f"n{n}", "") for n in range(300)]
    table = read(written(tmp_path, "code,name,note\n" + lines(codes)))
    assert len(table.rows) == 600


def test_a_total_that_does_not_add_up_stays_with_a_warning(saved):
    table = read(saved("firm,sales\nShell,30\nEni,20\nBP,25\nTotal,28\n"))
    assert table.rows[-1] == ("Total", 28)
    assert table.said.startswith("Warning: Kept line 5")
    assert len(read(saved("firm,sales\nShell,30\nEni,20\nBP,25\nTotal,75\n")).rows) == 3


def test_a_line_that_could_be_data_is_left_out_with_a_warning(tmp_path):
    table = read(written(tmp_path, HEADER + BODY + "Total,,4,1.5\n"))
    assert (table.rows, table.said[:25]) == (ROWS, "Warning: Left out line 14")


@pytest.mark.parametrize(
    ("middle", "end"),
    [("\ufeffn,kind,size\n", ""), ("Page 2,,\n", ""), ("Page 2\n", ""), ("", "Total,,9\n")],
    ids=["header", "padded title", "title", "total"],
)
def test_stray_lines_are_found_deep_in_a_long_file(tmp_path, middle, end):
    rows = [(n, "ab"[n % 2], n % 7) for n in range(30_000)]
    content = "n,kind,size\n" + lines(rows[:25_000]) + middle + lines(rows[25_000:]) + end
    assert read(written(tmp_path, content)).rows == rows


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_long_files_footer_is_left_out_without_judging_every_line(
    tmp_path, monkeypatch, encoding
):
    monkeypatch.delattr(TableLines, "records")
    rows = [(n, "two\nlines") for n in range(500)]
    content = "n,note\n" + "".join(f'{n},"{note}"\n' for n, note in rows) + "\n(500 rows)\n\n"
    table = read(written(tmp_path, content.encode(encoding)))
    assert table.rows == rows
    assert "Left out line 1003 " in table.said


MANY = [(f"Shop {n}", "ew"[n // 500], n % 9, n / 4) for n in range(1000)]


@pytest.mark.parametrize(
    "end",
    [
        "Total,," + sums(MANY),
        ",," + sums(MANY),
        f"Sum,,{sums(MANY)}Average,,4,124.9\n\nSource: our tills\n",
    ],
    ids=["labelled", "unlabelled", "with an average and a source"],
)
@pytest.mark.parametrize("marks", [",.", ";,"], ids=["points", "commas"])
def test_a_long_files_grand_total_is_added_up_by_duckdb(tmp_path, monkeypatch, end, marks):
    monkeypatch.delattr(TableLines, "records")
    content = (HEADER + lines(MANY) + end).translate(str.maketrans(",.", marks))
    table = read(written(tmp_path, content))
    assert table.rows == MANY
    assert " 1002 " in table.said


def test_a_long_files_subtotals_are_found_when_its_grand_total_does_not_add_up(tmp_path):
    halves = "".join(f"{lines(half)}Subtotal,,{sums(half)}" for half in (MANY[:500], MANY[500:]))
    assert read(written(tmp_path, f"{HEADER}{halves}Total,,{sums(MANY)}")).rows == MANY


def test_a_long_files_last_row_stays_if_it_is_only_called_total(tmp_path):
    rows = [*MANY, ("Total", "w", 3, 1.5)]
    table = read(written(tmp_path, HEADER + lines(rows)))
    assert (table.rows, table.said[:23]) == (rows, "Warning: Kept line 1002")


@pytest.mark.parametrize("place", [10, 400])
def test_a_repeated_header_is_found_among_words(tmp_path, place):
    rows = [("xyz"[n % 3], "pq"[n % 2]) for n in range(500)]
    content = "cap,ring\n" + lines(rows[:place]) + "cap,ring\n" + lines(rows[place:])
    table = read(written(tmp_path, content))
    assert (list(table.types), table.rows) == (["cap", "ring"], rows)


def test_a_clean_file_is_read_by_duckdb_alone(tmp_path, monkeypatch):
    monkeypatch.delattr(TableLines, "_tidied")
    rows = [(n, "two\nlines, or so" if n % 3 else None, "Colgate Total") for n in range(9000)]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([("n", "note", "product"), *rows])
    assert read(written(tmp_path, text.getvalue())).rows == rows


@pytest.mark.parametrize(
    ("header", "merged", "names"),
    [
        ("shop,region,2024,\n,,staff,sales\n", ["A1:A2", "B1:B2", "C1:D1"], "2024 staff"),
        ("shop,region,Now,\n,,staff,sales\n", ["A1:A2", "B1:B2", "C1:D1"], "Now staff"),
        ("Old,,New,\nname,size,name,size\n", ["A1:B1", "C1:D1"], "New name"),
        ("Title,,,\nshop,region,staff,sales\n", ["A1:D1"], "staff"),
    ],
    ids=["a year", "a word", "repeated names", "a title"],
)
def test_a_header_of_two_rows_gives_joined_names(tmp_path, header, merged, names):
    for path in written(tmp_path, header + BODY), as_workbook(tmp_path, header + BODY, merged):
        table = read(path)
        assert (list(table.types)[2], table.rows) == (names, ROWS)


def test_years_below_their_group_are_names(saved):
    table = read(saved("land,Sales,,Cost,\n,2023,2024,2023,2024\nPeru,1,2,3,4\nChad,5,6,7,8\n"))
    assert list(table.types) == ["land", "Sales 2023", "Sales 2024", "Cost 2023", "Cost 2024"]


def test_cells_merged_down_a_column_all_have_its_value(tmp_path):
    rows = [(shop, "" if n % 6 else region, *rest) for n, (shop, region, *rest) in enumerate(ROWS)]
    table = read(as_workbook(tmp_path, HEADER + lines(rows), ["B2:B7", "B8:B13"]))
    assert table.rows == ROWS
    assert "2 merged areas" in table.said


def test_merged_cells_of_an_opendocument_sheet(tmp_path):
    def cell(text, span=1):
        return (
            f'<table:table-cell office:value-type="string" table:number-rows-spanned="{span}">'
            f"<text:p>{text}</text:p></table:table-cell>"
        )

    rows = [
        cell("area") + cell("n"),
        cell("east", 2) + cell(1),
        "<table:covered-table-cell/>" + cell(2),
    ]
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="one">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    assert read(tmp_path / "a.ods").rows == [("east", 1), ("east", 2)]


@pytest.mark.parametrize(
    "content",
    ['"a" "b"\n"1" 5 6\n"2" 7 8\n', "a\tb\n1\t5\t6\n2\t7\t8\n", '"a","b"\n"1",5,6\n"2",7,8\n'],
    ids=["spaces", "tabs", "commas"],
)
def test_a_header_without_a_name_for_the_row_names(tmp_path, content):
    table = read(written(tmp_path, content))
    assert (list(table.types), table.rows) == (["column1", "a", "b"], [(1, 5, 6), (2, 7, 8)])
    assert "one name short" in table.said


def test_junk_above_a_table_without_a_header(tmp_path):
    assert read(written(tmp_path, "|batch 7 of 9\n" + BODY)).rows == ROWS


def test_a_row_that_lacks_its_last_cells_does_not_hide_the_separator(tmp_path):
    content = "id\tplace\tsoil\n1\tElm, west\tA\n2\tFir, east\n" + '3\tOak, far\t"B\nC"\n'
    table = read(written(tmp_path, content))
    assert table.rows == [(1, "Elm, west", "A"), (2, "Fir, east", None), (3, "Oak, far", "B\nC")]
    assert "too few fields in line 3" in table.said


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("Shop Z,east", "Line 14 .* seems cut off"),
        ("Sho", "Line 14 .* seems cut off"),
        ("Shop Z,4,east\n" + BODY, "Line 14 .* has 3 fields"),
        ('"Shop Z\n' + BODY, "Line 14 .* does not close"),
    ],
    ids=["cut off", "cut off in the first cell", "cells out of place", "open quote"],
)
def test_damage_is_not_taken_for_a_footer(tmp_path, rest, message):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, HEADER + BODY + rest))
