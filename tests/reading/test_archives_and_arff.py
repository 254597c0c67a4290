"""A zip that holds one table, and Weka's ARFF."""

import gzip
import io
import zipfile

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
from reading_tools import read, written

from agoal_sql import InputError, LimitError
from agoal_sql._reading import archives
from agoal_sql._reading.files import default_table_name, is_data_file

CSV = b"n,t\n1,a\n2,b\n"
ARFF = "% Made up\n@RELATION r\n@attribute n numeric\n@attribute t {a, b}\n@data\n"


def zipped(folder, members, name="data.zip"):
    with zipfile.ZipFile(folder / name, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return folder / name


def parquet_bytes():
    pq.write_table(pa.table({"n": [1, 2], "t": ["a", "b"]}), buffer := io.BytesIO())
    return buffer.getvalue()


def workbook_bytes():
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["n", 1, 2])
        sheet.write_column(0, 1, ["t", "a", "b"])
    return buffer.getvalue()


TABLES = {
    "in/a.CSV": CSV,
    "a.csv.gz": gzip.compress(CSV),
    "a.jsonl": '{"n": 1, "t": "a"}\n{"n": 2, "t": "b"}\n',
    "a.parquet": parquet_bytes(),
    "a.xlsx": workbook_bytes(),
    "a.arff": ARFF + "1,a\n2,b\n",
}


@pytest.mark.parametrize("member", TABLES)
def test_the_one_table_of_a_zip_is_read(tmp_path, member):
    junk = {"in/": "", "__MACOSX/._a.csv": "x", ".DS_Store": "x", "README.txt": "x", "a.pdf": "x"}
    assert read(zipped(tmp_path, {**junk, member: TABLES[member]})).rows == [(1, "a"), (2, "b")]


def test_a_zip_is_named_like_its_table():
    assert is_data_file("sales.csv.zip")
    assert default_table_name("sales.csv.zip") == default_table_name("sales.arff") == "sales"


def test_a_workbook_stays_one_under_any_name(tmp_path):
    assert read(written(tmp_path, workbook_bytes(), "a.zip")).rows == [(1, "a"), (2, "b")]


def test_a_glob_of_zips_is_one_table(tmp_path):
    for name in "1.zip", "2.zip":
        zipped(tmp_path, {"a.csv": CSV}, name)
    assert len(read(tmp_path / "*.zip").rows) == 4


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"a.csv": CSV, "b/c.xlsx": ""}, 'holds 2 tables: "a.csv", "b/c.xlsx"'),
        ({"a.pdf": "x"}, 'holds no table, only "a.pdf"'),
        ({}, "holds no table"),
        ({"a.csv": "a,b\n1,2\n3,4,5\n6,7\n"}, "Line 3 of .*data.zip/a.csv has"),
    ],
    ids=["several", "none", "empty", "a fault inside"],
)
def test_a_zip_without_one_good_table_is_refused(tmp_path, members, message):
    with pytest.raises(InputError, match=message):
        read(zipped(tmp_path, members))


def test_a_zip_that_is_cut_short(tmp_path):
    content = zipped(tmp_path, {"a.csv": CSV}).read_bytes()
    with pytest.raises(InputError, match="damaged, cut short"):
        read(written(tmp_path, content[:-30], "cut.zip"))


@pytest.mark.parametrize(("member", "pack"), [("a.csv", bytes), ("a.csv.gz", gzip.compress)])
def test_the_limit_holds_for_what_comes_out(tmp_path, monkeypatch, member, pack):
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(LimitError, match="unpacks to more than"):
        read(zipped(tmp_path, {member: pack(CSV * 500)}))


def test_arff_keeps_its_declared_kinds(tmp_path):
    content = (
        "@relation r\n@attribute 'body mass' REAL\n@attribute class{0,1}\n@attribute note string\n"
        "@data\n1.234, 0, 'it\\'s, ok'\n% between\n?,1,\"x\" % after\n{0 5, 2 'a b'}\n"
    )
    table = read(written(tmp_path, content, "a.arff"))
    assert table.types == {"body mass": "DOUBLE", "class": "VARCHAR", "note": "VARCHAR"}
    assert table.rows == [(1.234, "0", "it's, ok"), (None, "1", "x"), (5, "0", "a b")]


@pytest.mark.parametrize(
    ("content", "message"),
    [(ARFF + "1,a\n2\n", "Line 7 of .* each of the 2 attributes"), (ARFF[:-6], "lacks its")],
    ids=["short row", "no data"],
)
def test_broken_arff(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, content, "a.arff"))
