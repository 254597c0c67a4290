"""Spark finds the regions that DuckDB finds, wherever the sample is the whole table."""

import pytest
from tables import assert_recounts, comparable, database, rows_of, uniform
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


def test_the_searched_and_held_out_rows_add_up_to_a_recount(spark):  # noqa: F811
    db = database(
        f"SELECT {uniform(1)} AS a, {uniform(2)} AS b, "
        f"{uniform(3)} < 0.1 + 0.6 * (a < b)::INT AS y FROM range(2000)"
    )
    frame = spark.createDataFrame(db.table("t").to_arrow_table())
    [row] = rows_of(agoal_sql.regions(frame, shape="connected", holdout=0.3, quiet=True))
    assert 0.2 < row["holdout_covered"] / (row["covered"] + row["holdout_covered"]) < 0.4
    both = {name: row[name] + row[f"holdout_{name}"] for name in ("covered", "hits")}
    assert_recounts(db, [row | both], lambda _: "y")
