"""Spark judges columns and rows as DuckDB does."""

import pyarrow as pa
import pytest
from tables import comparable, mine
from test_spark import spark  # noqa: F401
from test_special_values import described, loans

pytestmark = pytest.mark.spark


def test_special_values_row_counters_and_repeats_are_those_of_duckdb(spark):  # noqa: F811
    twice = {name: values * 2 for name, values in loans().items() if name != "cost"}
    table = pa.table({"rownames": list(map(str, range(1200))), **twice})
    options = {"table": "t", "target": "bad", "description": described(), "max_length": 1}
    here, there = (mine(rows, **options) for rows in (table, spark.createDataFrame(table)))
    assert comparable(there) == comparable(here)
    assert list(there.skipped) == ["rownames"]
    assert any("600 of the 1,200 rows repeat" in note for note in there.notes)
