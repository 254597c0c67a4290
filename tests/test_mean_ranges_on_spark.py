"""Spark must sum an amount as DuckDB does."""

from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest
from tables import rows_of
from test_spark import spark  # noqa: F401

import agoal_sql

pytestmark = pytest.mark.spark


@pytest.mark.parametrize(("amount", "weight"), [("big", None), ("places", "n"), ("real", None)])
def test_mean_ranges_equal_duckdbs(spark, amount, weight):  # noqa: F811
    rng = np.random.default_rng(2)
    x, noise = rng.integers(0, 60, 600), rng.integers(0, 90, 600)
    table = pa.table(
        {
            "x": x,
            "n": rng.integers(0, 4, 600),
            "big": 2**62 + x + noise,
            "places": pa.array(
                [Decimal(int(each) - 40) / 8 for each in x + noise], pa.decimal128(38, 18)
            ),
            "real": np.where(noise < 5, np.nan, np.exp((x + noise) / 20)),
        }
    )
    # So few buckets lie on a grid, which --exact then refines.
    options = {"mean": amount, "weight": weight, "columns": "x", "buckets": 8, "exact": True}
    results = [
        agoal_sql.ranges(source, table="t", min_mean=6, quiet=True, **options)
        for source in (spark.createDataFrame(table), table)
    ]
    names = ("goal", "objective", "predicate", "covered", "total", "mean", "p_value")
    on_spark, on_duckdb = ([[row[n] for n in names] for row in rows_of(r)] for r in results)
    assert on_spark == on_duckdb != []

    spark.createDataFrame(table).createOrReplaceTempView("t")
    query = results[0].to_sql(dialect="spark").splitlines()[1].rstrip(";")
    selected = spark.sql(query).collect()
    assert sum(row[weight] if weight else 1 for row in selected) == on_spark[0][3]
