"""What a source knows of its own columns."""

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from source_tools import QUICK, opened, rules

import agoal_sql

SIZES = ["small", "medium", "large", "huge"]
PLAIN = pd.DataFrame({"size": SIZES * 10, "tint": list("abcde") * 8, "churn": list("yynn") * 10})
ORDERED = PLAIN.astype({"size": pd.CategoricalDtype(SIZES, ordered=True)})


def spec_of(source, **options):
    with opened(source, **options) as job:
        return job.scope.columns.all[0].spec


@pytest.mark.parametrize(
    "frame",
    [ORDERED, pa.table(ORDERED), pl.from_pandas(PLAIN).cast({"size": pl.Enum(SIZES)})],
    ids=["pandas", "arrow", "polars"],
)
def test_an_ordered_type_gives_its_order(frame):
    spec = spec_of(frame, refines=True)
    assert (spec.values, spec.ordered) == (tuple(SIZES), True)


def test_an_order_yields_to_the_description_and_is_not_for_goals():
    described = {"columns": {"SIZE": {"missing": ["huge"]}}}
    assert spec_of(ORDERED, refines=True, description=described).values == tuple(SIZES[:3])
    described = {"columns": {"size": {"values": ["large", "small"]}}}
    assert not spec_of(ORDERED, refines=True, description=described).ordered
    assert spec_of(ORDERED, refines=True, outcomes=["size"]).values is None


@pytest.mark.parametrize("target", ["churn", "size"])
def test_an_order_changes_nothing_where_both_thresholds_are_given(target):
    options = QUICK | {"target": target, "min_correlation": 0.1, "min_frequency": 0.01}
    ordered, plain = (agoal_sql.mine(frame, **options) for frame in (ORDERED, PLAIN))
    assert len(plain) and ordered.to_arrow() == plain.to_arrow()
    assert ordered.notes == plain.notes


def test_categories_that_are_numbers_get_no_intervals():
    codes = [10_000 + 7 * (n % 15) for n in range(60)]
    frame = pd.DataFrame({"postcode": pd.Categorical(codes), "churn": [c % 2 for c in codes]})
    assert all(rule["premise"].startswith("postcode = ") for rule in rules(frame))
    assert spec_of(frame, description={"columns": {"postcode": {"bins": 2}}}).role is None


def test_durations_in_parquet_have_a_way_to_seconds(tmp_path):
    path = tmp_path / "calls.parquet"
    calls = duckdb.sql(
        "SELECT INTERVAL (i % 2) MINUTE AS wait, i % 2 AS churn, i % 3 AS line FROM range(30) t(i)"
    )
    calls.write_parquet(str(path))
    assert 'types={COLUMN: "number"}' in " ".join(agoal_sql.mine(path, **QUICK).notes)
    result = agoal_sql.mine(path, types={"wait": "number"}, **QUICK)
    assert "wait = 60" in result.to_arrow()["premise"].to_pylist()
    assert result.evaluate(path).to_arrow()["hits"] == result.to_arrow()["hits"]


def test_ordered_text_gets_thresholds():
    found = agoal_sql.mine(ORDERED, goal="y", **QUICK | {"refine": True}).best.to_arrow()
    assert found["premise"].to_pylist() == ["size <= medium"]


def test_ranges_still_takes_categories_that_are_numbers():
    frame = pd.DataFrame({"stars": pd.Categorical([1, 2, 3, 4] * 10), "churn": list("yynn") * 10})
    assert (
        "1 <= stars <= 2" in agoal_sql.ranges(frame, quiet=True).to_arrow()["premise"].to_pylist()
    )
