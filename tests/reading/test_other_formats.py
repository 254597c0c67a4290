"""Parquet, JSON Lines, Excel, and names that stand for several files."""

from datetime import date, datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
from reading_tools import read, written

from agoal_sql import InputError, UsageError
from agoal_sql._reading.files import default_table_name, is_data_file, is_parquet


def parquet(path, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table(columns), path)
    return path


def workbook(folder, **sheets):
    path = folder / "book.xlsx"
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 1, row)
    return path


def test_names():
    assert all(map(is_data_file, ["a.CSV", "a.tsv.gz", "adult.data", "x/*.parquet", "."]))
    assert not any(map(is_data_file, ["shop.duckdb", "shop.db", "shop"]))
    names = ["x/Telco-Churn.csv.gz", "logs/*.jsonl", "sales_*.csv", "v1.2.xlsx"]
    assert [default_table_name(name) for name in names] == ["Telco_Churn", "logs", "sales", "v1_2"]


@pytest.mark.parametrize(
    ("name", "message"),
    [("s3://bucket/a.csv", "nothing is downloaded"), ("no.csv", "no file"), ("no*", "No file")],
)
def test_names_that_lead_nowhere(name, message):
    with pytest.raises(InputError, match=message):
        read(name)


def test_a_file_named_like_a_glob_is_that_file(tmp_path):
    written(tmp_path, "a,b\n1,1\n", "x1.csv")
    parquet(tmp_path / "x1.parquet", a=[1])
    assert read(written(tmp_path, "a,b\n2,2\n", "x[1].csv")).rows == [(2, 2)]
    assert read(parquet(tmp_path / "x[1].parquet", a=[2])).rows == [(2,)]
    assert read(written(tmp_path, "a,b\n3,3\n", "k=v/it's*.csv")).rows == [(3, 3)]


def test_several_text_files_are_one_table(tmp_path):
    written(tmp_path, "a,b\n1,7\n", "part2.csv")
    written(tmp_path, "B;A\r\n07;1.5\n", "part10.csv")
    assert read(tmp_path / "part*.csv").rows == [(1, "7"), (1.5, "07")]
    written(tmp_path, "a,c\n1,2\n", "part11.csv")
    with pytest.raises(InputError, match='different columns \\("b", "c"\\)'):
        read(tmp_path)


def test_folders_of_text_files_have_partitions_and_one_note(tmp_path):
    for number, city in enumerate(["New%20York", "Oslo"]):
        written(tmp_path, f"a;b\n{number};x\n", f"city={city}/0.csv")
    table = read(tmp_path)
    assert (table.rows, len(table.notes)) == ([(0, "x", "New York"), (1, "x", "Oslo")], 1)


def test_parquet_files_are_matched_by_name_and_widened(tmp_path):
    parquet(tmp_path / "1.parquet", a=pa.array([1], pa.int8()), b=["x"], n=[None])
    parquet(tmp_path / "2.parquet", b=["y"], a=[2**40], n=["m"], c=[0.5])
    table = read(tmp_path / "*.parquet")
    assert table.rows == [(1, "x", None, None), (2**40, "y", "m", 0.5)]
    assert 'have "c"' in table.said


def test_parquet_files_that_swap_their_types_are_refused(tmp_path):
    parquet(tmp_path / "1.parquet", a=[2**53 + 1], b=[0.5])
    parquet(tmp_path / "2.parquet", a=[1.6], b=[1])
    with pytest.raises(InputError, match=r'"a" is BIGINT in .*1\.parquet, and DOUBLE in'):
        read(tmp_path)


def test_nested_parquet_types_must_agree_too(tmp_path):
    parquet(tmp_path / "1.parquet", s=[{"x": 1}], t=[{"x": 1.5}])
    parquet(tmp_path / "2.parquet", s=[{"x": 1.5}], t=[{"x": 1}])
    with pytest.raises(InputError, match='"s" is STRUCT'):
        read(tmp_path)


def test_partitions_become_columns(tmp_path):
    folder = tmp_path / "run=7" / "sales"
    parquet(folder / "year=2020" / "zip=01234" / "0.parquet", a=[1])
    parquet(folder / "year=__HIVE_DEFAULT_PARTITION__" / "zip=5" / "0.parquet", a=[2])
    written(folder, "", "_SUCCESS")
    written(folder, "x", "_temporary/0.parquet")
    table = read(folder)
    assert (list(table.types), table.rows) == (
        ["a", "year", "zip"],
        [(1, 2020, "01234"), (2, None, "5")],
    )
    assert is_parquet(str(folder))


def test_options_on_parquet(tmp_path):
    path = parquet(tmp_path / "a.parquet", n=[-200, 0], x=[-200.0, 0.4], t=["-200", "?"], z=[1, 2])
    table = read(path, missing=[-200, 0.4], like={"Z": "VARCHAR"})
    assert table.rows == [(None, None, None, "1"), (0, None, "?", "2")]
    with pytest.raises(UsageError, match="`decimal` does not apply"):
        read(path, decimal=",")


def test_parquet_that_cannot_be_read_exactly(tmp_path):
    with pytest.raises(InputError, match="damaged or is not Parquet"):
        read(written(tmp_path, "a,b\n1,2\n", "a.parquet"))
    with pytest.raises(InputError, match="would round"):
        read(parquet(tmp_path / "b.parquet", a=[Decimal("1" * 45)]))


def test_json_values_are_exact_and_late_keys_count(tmp_path):
    first = '{"id": 12345678901234567890123, "x": 0.12345678901234567891, "a/b": "01", "0": [1]}\n'
    path = written(tmp_path, first + '{"x": 1}\n' * 25_000 + '{"late": true}\n', "a.jsonl")
    table = read(path)
    assert list(table.types) == ["id", "x", "a/b", "0", "late"]
    exact = (12345678901234567890123, Decimal("0.12345678901234567891"), "01", "[1]", None)
    assert (table.rows[0], table.rows[-1]) == (exact, (None, None, None, None, True))


def test_a_json_array_is_read_too(tmp_path):
    path = written(
        tmp_path, '[\n {"a": 1.234, "b": "2,5"},\n {"a": 2}\n]'.encode("utf-16"), "a.json"
    )
    assert read(path, decimal=",").rows == [(1.234, 2.5), (2, None)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"a": 1}\n\n{"a": \n', "Line 3 of .* is not valid JSON"),
        ('{"a": 1}\n[2]\n', "Record 2 of .* is not an object"),
        ('{"a": 1, "a": 2}\n', "the same key twice"),
    ],
)
def test_broken_json(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, content, "a.jsonl"))


def test_a_sheet_is_read_like_a_file(tmp_path):
    rows = [
        ["Sales"],
        [],
        ["n", "x", "zip", "day", "at", "paid", "typed"],
        [1, 0.1 + 0.7, "01234", date(2020, 4, 3), datetime(2020, 4, 3, 5, 6), True, "1.234,5"],
        ["n/a", 1.234, 98765, date(2020, 4, 4), datetime(2020, 4, 4), False, "2.000"],
    ]
    path = workbook(tmp_path, notes=[["Read me"], ["Soon"]], sales=rows)
    table = read(path)
    assert table.rows == [
        (1, 0.1 + 0.7, "01234", date(2020, 4, 3), datetime(2020, 4, 3, 5, 6), True, 1234.5),
        (None, 1.234, "98765", date(2020, 4, 4), datetime(2020, 4, 4), False, 2000),
    ]
    assert 'not "notes" (`sheet`)' in table.said
    assert read(path, sheet="NOTES").rows == read(path, sheet=1).rows == [("Soon",)]
    with pytest.raises(InputError, match='Did you mean "sales"'):
        read(path, sheet="sale")


def test_a_sheets_own_numbers_never_have_thousands_points(tmp_path):
    path = workbook(tmp_path, only=[["own", "typed"], [1.234, "1.234"]])
    assert read(path, thousands=".").rows == [(1.234, 1234)]


def test_an_empty_workbook_and_an_empty_sheet_are_told_apart(tmp_path):
    with pytest.raises(InputError, match="no sheet has a value"):
        read(workbook(tmp_path, one=[], two=[]))
    with pytest.raises(InputError, match='"one" of .* is empty.*`sheet`: "two"'):
        read(workbook(tmp_path, one=[], two=[["a"], [1]]), sheet="one")
    with pytest.raises(InputError, match="is empty"):
        read(written(tmp_path, "", "a.xlsx"))


def test_a_sheets_durations_keep_their_fractions(tmp_path):
    path = tmp_path / "book.xlsx"
    with xlsxwriter.Workbook(path) as book:
        elapsed = book.add_format({"num_format": "[h]:mm:ss.0"})
        book.add_worksheet().write_column(0, 0, ["wait", 7205.5 / 86400, 1.5], elapsed)
    assert read(path, types={"wait": "number"}).rows == [(7205.5,), (129_600,)]
    assert 'types={"wait": "number"}' in read(path).said


def test_a_broken_workbook(tmp_path):
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        read(written(tmp_path, "a,b\n1,2\n", "a.xlsx"))


@pytest.mark.parametrize(
    "content", ['{"a":{"0":1,"1":2}}', '{"data":[{"a":1},{"a":2}]}', '{\n "data": [{"a": 1}]\n}']
)
def test_rows_nested_in_one_json_object_are_refused(tmp_path, content):
    with pytest.raises(InputError, match="Save the rows alone"):
        read(written(tmp_path, content, "a.json"))
