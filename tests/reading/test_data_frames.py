"""Arrow tables, pandas and Polars frames, and DuckDB relations."""

import subprocess
import sys
from datetime import date, datetime, timedelta
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from reading_tools import read, written

import agoal_sql
from agoal_sql._reading.frames import is_frame

DATA = {"n": [1, None, 2**60 + 1], "t": ["a", "NA", None]}


@pytest.mark.parametrize(
    "make",
    [
        pa.table,
        pa.record_batch,
        lambda data: pa.table(data).to_reader(max_chunksize=1),
        pl.DataFrame,
        pl.LazyFrame,
        lambda data: pl.DataFrame(data, schema={"n": pl.Int128, "t": pl.Categorical}),
        lambda data: pl.DataFrame(data, schema={"n": pl.UInt64, "t": pl.Enum(["NA", "a"])}),
        lambda data: pd.DataFrame(data, dtype=object),
        lambda data: pd.DataFrame(data, dtype=object).astype({"n": "Int64", "t": "string"}),
        lambda data: pd.DataFrame(data, dtype=object).astype("category"),
        lambda data: pa.table(data).to_pandas(types_mapper=pd.ArrowDtype),
        lambda data: duckdb.connect().from_arrow(pa.table(data)),
    ],
)
def test_every_kind_of_frame_gives_the_same_rows(make):
    table = read(make(DATA))
    assert table.rows == list(zip(*DATA.values(), strict=True))
    assert table.types["t"] == "VARCHAR"


def test_a_relations_widest_integers_keep_their_value():
    relation = duckdb.connect().sql(f"SELECT {10**37}::UHUGEINT AS a, '{10**50}'::BIGNUM AS b")
    assert read(relation).rows == [(10**37, str(10**50))]


def test_what_is_no_frame():
    others = ["a.csv", DATA, pd.Series([1]), pl.Series([1]), duckdb.connect(), pa.Table]
    assert not any(map(is_frame, others))


def test_awkward_pandas_columns():
    columns = {
        "half": (np.array([1.5, np.nan], np.float16), [1.5, None]),
        "mixed": ([1, "a"], ["1", "a"]),
        "truth and number": (pd.Series([True, 2], dtype=object), ["True", "2"]),
        "huge": ([10**25, pd.NA], [10**25, None]),
        "past 2^53": (pd.Series([2**53 + 1, 0.5], dtype=object), [str(2**53 + 1), "0.5"]),
        "exact": ([Decimal("0.10"), np.nan], [Decimal("0.1"), None]),
        "when": (pd.to_datetime(["2020-01-02", None]), [datetime(2020, 1, 2), None]),
        "day and time": (
            [date(2020, 1, 2), datetime(2020, 1, 2, 3)],
            [datetime(2020, 1, 2), datetime(2020, 1, 2, 3)],
        ),
        "band": (pd.cut([1, 9], [0, 5]), ["(0, 5]", None]),
        "month": (pd.PeriodIndex(["2020-01", None], freq="M"), [datetime(2020, 1, 1), None]),
        "sparse": (pd.arrays.SparseArray([0, 3]), [0, 3]),
        "nothing": ([None, pd.NaT], [None, None]),
    }
    table = read(pd.DataFrame({name: given for name, (given, _) in columns.items()}))
    assert {name: table.column(name) for name in columns} == {n: v for n, (_, v) in columns.items()}
    assert '"mixed"' in table.said


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_durations_are_mined_as_seconds(make):
    waits = [timedelta(hours=2, seconds=5.5), timedelta(days=-3), None]
    connection = duckdb.connect()
    agoal_sql.load(make({"wait": waits}), connection, table="calls", quiet=True)
    assert connection.sql("FROM calls").fetchall() == [(7205.5,), (-259_200,), (None,)]


def test_durations_that_are_added_to_stored_intervals_stay_intervals():
    connection = duckdb.connect()
    connection.execute("CREATE TABLE calls (wait INTERVAL)")
    frame = pd.DataFrame({"wait": [timedelta(hours=2)]})
    agoal_sql.load(frame, connection, table="calls", append=True, quiet=True)
    assert connection.sql("FROM calls").fetchall() == [(timedelta(hours=2),)]


def test_names_become_distinct_text():
    frame = pd.DataFrame([[1, 2, 3, 4, 5]], columns=[0, "a", "a", "A", ("b", "c")])
    frame.index = pd.Index(["x"], name="key")
    table = read(frame)
    assert list(table.types) == ["key", "0", "a", "a_2", "A_3", "b_c"]
    assert table.rows == [("x", 1, 2, 3, 4, 5)]


def test_reading_a_file_imports_no_frame_library(tmp_path):
    script = (
        "import sys; from agoal_sql._api.load import load; load(*sys.argv[1:]); "
        "print({'pandas', 'polars', 'charset_normalizer', 'python_calamine'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, written(tmp_path, "a,b\n1,x\n"), tmp_path / "a.duckdb"]
    assert subprocess.check_output(command, text=True) == "set()\n"
