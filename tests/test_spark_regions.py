"""Spark finds the regions that DuckDB finds, wherever the sample is the whole table."""

import pytest
from tables import comparable, database, rows_of, uniform
from test_spark import spark  # noqa: F401

import agoal_sql

pytestmark = pytest.mark.spark


@pytest.mark.parametrize(
    "options",
    [{"shape": "connected"}, {"pair": ["a,day", "price,a"], "weight": "w", "given": "w <> 2"}],
    ids=["screened", "named"],
)
def test_regions_are_those_of_duckdb(spark, options):  # noqa: F811
    table = (
        database(
            "SELECT CASE WHEN range % 19 = 0 THEN 'nan'::DOUBLE WHEN range % 17 > 0 THEN u END "
            "AS a, "
            "DATE '2020-01-01' + (9 * v)::INT AS day, (range % 97 / 8)::DECIMAL(9, 3) AS price, "
            f"range % 4 AS w, {uniform(3)} < 0.1 + 0.6 * (abs(u - v) < 20)::INT AS y FROM "
            f"(SELECT range, 100 * {uniform(1)} AS u, 100 * {uniform(2)} AS v FROM range(2000))"
        )
        .table("t")
        .to_arrow_table()
    )
    frame = spark.createDataFrame(table)
    here = agoal_sql.regions(table, table="t", quiet=True, **options)
    there = agoal_sql.regions(frame, quiet=True, **options)
    assert comparable(there) == comparable(here)
    if "weight" not in options:
        frame.createOrReplaceTempView("t")
        first = here.to_sql(dialect="spark").split(";")[0]
        assert spark.sql(first).count() == rows_of(here)[0]["covered"]
