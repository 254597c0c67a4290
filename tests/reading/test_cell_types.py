"""Which type a column gets, and that no value changes on the way."""

import random
from datetime import UTC, date, datetime, time
from decimal import Decimal
from math import inf

import pytest
from reading_tools import read, with_columns, written

from agoal_sql import InputError

# Cells, their type, and their values. One file holds them all, as a file is what takes time.
TYPED = {
    "whole": (["1", "-20", "+3"], "BIGINT", [1, -20, 3]),
    "fraction": (["1", ".5", "2.", "1e-3"], "DOUBLE", [1, 0.5, 2, 0.001]),
    "infinite": (["1.5", "inf", "-Infinity", "NaN"], "DOUBLE", [1.5, inf, -inf, None]),
    "markers": (["1", " ", "?", "n/a", "NA", "-"], "BIGINT", [1, None, None, None, None, None]),
    "64 bits": (["9223372036854775807", "1"], "BIGINT", [2**63 - 1, 1]),
    "65 bits": (["9223372036854775808", "1"], "DECIMAL(38,0)", [2**63, 1]),
    "past 2^53": (["9007199254740993", "0.5"], "DECIMAL(38,1)", [2**53 + 1, 0.5]),
    "long": (["0.10000000000000000001"], "DECIMAL(38,20)", [Decimal("0.10000000000000000001")]),
    "printed": (["0.30000000000000004", "1.000000000000000056e-01"], "DOUBLE", [0.1 + 0.2, 0.1]),
    "zeros": (["2.500000000000000000000", "0.000000000000000000"], "DOUBLE", [2.5, 0]),
    "money": (["$1,234.50", "-$5", "($7.25)", "8"], "DOUBLE", [1234.5, -5, -7.25, 8]),
    "percent": (["12%", "0.5 %"], "DOUBLE", [12, 0.5]),
    "wide digits": (["１２．５", "+.5", "+inf"], "DOUBLE", [12.5, 0.5, inf]),
    "minus": (["−1", "2-"], "BIGINT", [-1, -2]),
    "grouped": (["1,234,567", "12,345", "1,23,456"], "BIGINT", [1234567, 12345, 123456]),
    "spaced": (["1\u202f234,5", "12'345"], "DOUBLE", [1234.5, 12345]),
    "german": (["1.234,5 €", "2.000", "7"], "DOUBLE", [1234.5, 2000, 7]),
    "truth": (["true", "FALSE", ""], "BOOLEAN", [True, False, None]),
    "iso": (["2020-02-29", "?"], "DATE", [date(2020, 2, 29), None]),
    "times": (
        ["2020-01-02T03:04:05.25", "2020-01-03"],
        "TIMESTAMP",
        [datetime(2020, 1, 2, 3, 4, 5, 250_000), datetime(2020, 1, 3)],
    ),
    "zoned": (
        ["2020-01-02T03:04Z", "2020-01-02 05:04:00 +02:00", "2020-01-02 03:04:00 UTC"],
        "TIMESTAMP WITH TIME ZONE",
        [datetime(2020, 1, 2, 3, 4, tzinfo=UTC)] * 3,
    ),
    "day first": (["03/04/2020", "13/4/20"], "DATE", [date(2020, 4, 3), date(2020, 4, 13)]),
    "month first": (
        ["3/4/2020 1:05 PM", "4/13/2020 00:30", "2020-05-06 07:08:09"],
        "TIMESTAMP",
        [datetime(2020, 3, 4, 13, 5), datetime(2020, 4, 13, 0, 30), datetime(2020, 5, 6, 7, 8, 9)],
    ),
    "spelled": (["3 Apr 2020", "April 3, 2020", "03-APR-20"], "DATE", [date(2020, 4, 3)] * 3),
    "year first": (["2020/04/03", "2020.4.3"], "DATE", [date(2020, 4, 3)] * 2),
    "clock": (
        ["0:05", "09:05 a.m.", "1:30 pm", "23:59:59.5", "-"],
        "TIME",
        [time(0, 5), time(9, 5), time(13, 30), time(23, 59, 59, 500_000), None],
    ),
    "words": ([" a ", "?", "NA", "e\u0301"], "VARCHAR", ["a", None, None, "é"]),
}
TEXT = {
    "answer": ["yes", "no"],
    "postcode": ["01234", "98765"],
    "phone": ["+4712345678", "+4787654321"],
    "region": ["NA", "EU", "APAC"],
    "garage": ["None", "-", "Attached", "Nan"],
    "term": ["1 year", "2 years"],
    "durations": [f"{hours}:30" for hours in range(15, 28)],
    "version": ["1.2.10", "1.3.1"],
    "no such day": ["2021-02-29", "2021-03-01"],
    "other digits": ["1_000", "0x1F"],
    "40 digits": ["1" * 40, "2"],
    "overflow": ["1e999", "1"],
    "underflow": ["1e-999", "1"],
    "currencies": ["$1", "€2"],
    "some percent": ["5%", "0.05"],
    "both marks": ["1.5", "1,5"],
    "both orders": ["13/01/2020", "01/13/2020"],
    "some zones": ["2020-01-02 03:04:05Z", "2020-01-02 03:04:05"],
    "{{ 7*7 }}": ["O'Neil", "{{ 7*7 }}", "=1+1", "</script>"],
}


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    columns = {name: cells for name, (cells, _, _) in TYPED.items()} | TEXT
    return read(with_columns(tmp_path_factory.mktemp("types"), columns))


@pytest.mark.parametrize("name", TYPED)
def test_typed_columns_keep_their_values(table, name):
    _, column_type, values = TYPED[name]
    assert (table.types[name], table.column(name)[: len(values)]) == (column_type, values)


@pytest.mark.parametrize("name", TEXT)
def test_other_columns_stay_as_they_are(table, name):
    assert table.column(name)[: len(TEXT[name])] == TEXT[name]


@pytest.mark.parametrize("name", ["40 digits", "currencies", "both marks", "both orders"])
def test_giving_up_on_a_column_is_a_warning(table, name):
    assert f'Warning: Kept "{name}" as text' in table.said


def test_codes_that_become_numbers_are_told(tmp_path):
    columns = {"code": ["1.1", "1.10"], "sku": ["12E3", "7"], "x": ["1.10", "0.0", "-0.0", "1e-05"]}
    assert read(with_columns(tmp_path, columns)).notes == [
        'Read spellings like 1.1 and 1.10 as one number in "code" (`types`).',
        'Read cells like 12E3 as numbers in "sku" (`types`).',
    ]


def test_two_digit_years_are_a_warning_that_names_the_other_order(tmp_path):
    path = with_columns(tmp_path, {"day": ["20-03-15", "21-04-16"], "y": ["a"]})
    assert "Warning: Read two-digit years" in read(path).said
    assert 'date_order="ymd"' in read(path).said
    assert read(path, date_order="ymd").column("day") == [date(2020, 3, 15), date(2021, 4, 16)]


def test_durations_can_be_read_as_numbers(tmp_path):
    path = with_columns(tmp_path, {"took": ["2:30", "56:10.5", "101:02:30"], "y": ["a"]})
    assert 'types={"took": "number"}' in read(path).said
    assert read(path, types={"took": "number"}).column("took") == [150, 3370.5, 363750]


def test_a_clean_file_needs_no_remark(tmp_path):
    assert read(written(tmp_path, "id,x,y\n1,1.234,yes\n2,2.345,no\n")).notes == []


# Under 20,000 rows the usual cells are tested in lists, and from there column by column.
@pytest.mark.parametrize("rows", [6_000, 25_000])
def test_the_last_row_counts_as_much_as_the_first(tmp_path, rows):
    late = {
        "a": ("7", "1.6", 1.6),
        "b": ("7", "n/a", None),
        "c": ("7", "007", "007"),
        "d": ("7", "1" * 20, int("1" * 20)),
        "e": ("0.5", "0.12345678901234567891", Decimal("0.12345678901234567891")),
        "f": ("2020-01-01", "2020-02-30", "2020-02-30"),
        "g": ("word", " ? ", None),
        "h": ("true", "maybe", "maybe"),
        "i": ("", "3", 3),
        "j": ("7", " 8 ", 8),
    }
    first, last, expected = zip(*late.values(), strict=True)
    lines = [",".join(late), *[",".join(first)] * rows, ",,,,,,,,,", ",".join(last)]
    table = read(written(tmp_path, "\n".join(lines)))
    assert (len(table.rows), table.rows[-1]) == (rows + 1, expected)
    assert "Left out 1 empty row." in table.notes


def test_printed_floats_do_not_hide_a_longer_number(tmp_path):
    rng = random.Random(1)
    floats = [rng.uniform(-9, 9) for _ in range(21_000)]
    lines = ["a,b,c", *(f"{x},{x},{x}" for x in floats), "1,0.123456789012345678,9007199254740993"]
    table = read(written(tmp_path, "\n".join(lines)))
    assert table.column("a") == [*floats, 1]
    assert table.rows[-1] == (1, Decimal("0.123456789012345678"), 2**53 + 1)


@pytest.mark.parametrize(
    ("cells", "options", "values"),
    [
        (["1,234", "5"], {"decimal": ","}, [1.234, 5]),
        (["1,234", "5"], {"thousands": ","}, [1234, 5]),
        (["03/04/2020"], {"date_order": "dmy"}, [date(2020, 4, 3)]),
        (["03/04/2020"], {"date_order": "mdy"}, [date(2020, 3, 4)]),
        (["03/04/05"], {"date_order": "ymd"}, [date(2003, 4, 5)]),
        ([f"{n} kg" for n in range(12)], {"types": {"X": "number"}}, [*range(12)]),
        ([*"123456789", "unknown"], {"missing": "unknown"}, [*range(1, 10), None]),
    ],
)
def test_a_doubtful_column_is_text_until_an_option_settles_it(tmp_path, cells, options, values):
    path = with_columns(tmp_path, {"x": cells, "n": ["1"]})
    doubted = read(path)
    assert doubted.column("x") == cells
    keyword = next(iter(options))
    assert doubted.said.startswith("Warning:") and f"{keyword}=" in doubted.said
    assert read(path, **options).column("x") == values


def test_other_columns_settle_a_doubt(tmp_path):
    columns = {"a": ["1.234"], "b": ["2,5"], "c": ["03/04/2020"], "d": ["04/30/2020"]}
    table = read(with_columns(tmp_path, columns, ";"))
    assert table.rows == [(1234, 2.5, date(2020, 3, 4), date(2020, 4, 30))]


def test_points_before_three_digits_are_doubted_among_semicolons(tmp_path):
    path = written(tmp_path, "a;b\n1.200;1\n950;2\n")
    assert 'thousands="."' in read(path).said
    assert read(path, thousands=".").column("a") == [1200, 950]


def test_a_declared_number_is_missing_in_any_spelling(tmp_path):
    columns = {"a": ["-200", "1"], "b": ["-200,0000", "1,5"], "c": ["-200,0", "x"], "d": ["0", "1"]}
    table = read(with_columns(tmp_path, columns, ";"), missing=[-200, 0.4, 10**30])
    assert table.rows == [(None, None, None, 0), (1, 1.5, "x", 1)]


def test_a_marker_can_be_kept(tmp_path):
    path = with_columns(tmp_path, {"place": ["NA", "Europe"], "n": ["1"]})
    assert 'Read "NA" as missing in "place" (`not_missing`).' in read(path).notes
    assert read(path, not_missing=["NA"]).column("place") == ["NA", "Europe"]


def test_types_can_be_forced_or_remembered(tmp_path):
    path = written(tmp_path, "code,zip,n,void\n1,007,2,\n")
    table = read(path, types={"zip": "number"}, like={"CODE": "VARCHAR", "void": "INTEGER"})
    assert table.rows == [("1", 7, 2, None)]
    assert (table.types["zip"], table.types["void"]) == ("BIGINT", "DOUBLE")


def test_a_forced_type_refuses_what_does_not_fit(tmp_path):
    path = written(tmp_path, "a,b\n1,1\n2,two\n")
    with pytest.raises(InputError, match=r'"two" is not a number \(data row 2\)'):
        read(path, types={"b": "number"})
    with pytest.raises(InputError, match='No column "c"'):
        read(path, types={"c": "text"})


def test_ticked_options_are_not_taken_for_decimals_unannounced(tmp_path):
    ticks = {"n": ["1", "2"], "ticked": ["3", "2,3", "1,4"]}
    table = read(with_columns(tmp_path, ticks))
    assert table.column("ticked") == ticks["ticked"]
    assert 'types={"ticked": "number"}' in table.said
    assert read(with_columns(tmp_path, ticks), decimal=",").column("ticked") == [3, 2.3, 1.4]
    assert 'types={COLUMN: "text"}' in read(with_columns(tmp_path, ticks, ";")).said
    in_any_order = {"n": ["1", "2"], "ticked": ["3", "3,2", "1,4"]}
    assert 'types={COLUMN: "text"}' in read(with_columns(tmp_path, in_any_order)).said
    assert "Warning" not in read(with_columns(tmp_path, in_any_order, ";")).said
