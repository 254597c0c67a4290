"""NaN is missing everywhere, though SQL ranks it highest and Parquet's statistics omit it."""

import math

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from tables import assert_recounts, database, mine, rows_of, target_is_goal

import agoal_sql

FLOORS = {"min_correlation": 0, "min_frequency": 0, "max_length": 1}


def write(path, columns, writer="arrow"):
    if writer == "arrow":
        pq.write_table(pa.table(columns), path, row_group_size=25)
    else:
        pl.DataFrame(columns).write_parquet(path, row_group_size=25)
    return path


@pytest.mark.parametrize("writer", ["arrow", "polars"])
def test_exported_predicates_count_right_on_the_parquet_file_itself(tmp_path, writer):
    x = [math.nan if n % 5 == 0 else float(n) for n in range(100)]
    y = ["gap" if n % 5 == 0 else "high" if n > 60 else "low" for n in range(100)]
    path = write(tmp_path / "t.parquet", {"x": x, "y": y}, writer)
    # The last cut lies above every number, which is when DuckDB drops a comparison.
    description = {"columns": {"x": {"cuts": [61, 500]}}}
    rules = rows_of(mine(path, target="y", description=description, **FLOORS))
    assert {rule["premise"]: (rule["hits"], rule["covered"]) for rule in rules} == {
        "x is missing": (20, 20),
        "x < 61": (48, 48),
        "61 <= x < 500": (32, 32),
    }
    ranges = rows_of(agoal_sql.ranges(path, target="y", goal="high", quiet=True))
    assert_recounts(duckdb.connect(), rules + ranges, target_is_goal, table=f"'{path}'")


@pytest.fixture
def amounts(tmp_path):
    amount = [math.nan if age < 20 else 900.0 if 60 <= age < 80 else 100.0 for age in range(100)]
    return write(tmp_path / "t.parquet", {"age": list(range(100)), "amount": amount})


def test_nan_leaves_a_conclusion_without_an_answer(amounts):
    found = agoal_sql.ranges(amounts, conclusion="amount > 500", columns="age", quiet=True)
    gain = next(row for row in rows_of(found) if row["objective"] == "gain")
    assert (gain["low"], gain["high"], gain["hits"], gain["covered"]) == ("60", "79", 20, 20)
    assert gain["total_rows"] == 80


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("amount > 50", 80),
        ('NOT "AMOUNT" < 500 OR age = 30', 21),
        ("amount <> 7 -- amount", 80),
        ("amount IS NULL", 20),
        ("isnan(amount)", 20),
        ("'é amount' <> '' AND t.amount > 50", 80),
        ("coalesce(amount, 0) < 500", 80),
        ("amount < (SELECT avg(amount) FROM t)", 60),
        ("amount > 0 AND 1 IN (SELECT id FROM other WHERE amount = 'text')", 80),
    ],
)
def test_nan_is_missing_in_where(amounts, where, expected):
    connection = database(f"SELECT *, age % 2 AS y FROM '{amounts}'")
    connection.execute("CREATE TABLE other AS SELECT 1 AS id, 'text' AS amount")
    options = {"table": "t", "target": "y", "columns": "age", "save": False, "quiet": True}
    found = rows_of(agoal_sql.ranges(connection, where=where, **options))
    assert {row["total_rows"] for row in found} == {expected}


def test_nan_does_not_meet_given(amounts):
    options = {"conclusion": "age % 2 = 0", "columns": "age", "quiet": True}
    found = rows_of(agoal_sql.ranges(amounts, given="amount > 500", **options))
    assert found
    assert all(60 <= int(row["low"]) <= int(row["high"]) < 80 for row in found)


def test_a_column_with_nan_that_is_not_named_is_refused(amounts):
    with pytest.raises(agoal_sql.InputError, match='NaN in "amount"'):
        mine(amounts, target="age", where="COLUMNS('amo.*') > 500")
