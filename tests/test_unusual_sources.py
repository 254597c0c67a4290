"""Folders, weights and types that could be misread."""

from decimal import Decimal

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from tables import assert_recounts, database, mine, rows_of, target_is_goal

import agoal_sql

FLOORS = {"min_correlation": 0.5, "min_frequency": 0, "max_length": 1}


def write_part(folder):
    folder.mkdir(parents=True)
    pq.write_table(pa.table({"x": [1, 2, 3]}), folder / "part.parquet")


@pytest.mark.parametrize(
    "name", ["lake/sales", "lake", "lake/sales/year=1", "lake/sales/*/*.parquet", "**/*.parquet"]
)
def test_a_delta_table_is_refused_however_it_is_reached(tmp_path, name):
    write_part(tmp_path / "lake/sales/year=1")
    (tmp_path / "lake/sales/_delta_log").mkdir()
    with pytest.raises(agoal_sql.InputError, match="sales is a Delta table"):
        agoal_sql.load(tmp_path / name, duckdb.connect(), table="t")


@pytest.mark.parametrize("name", ["sales", "sales/**/*.parquet"])
def test_a_partition_that_is_a_link_is_followed(tmp_path, name):
    write_part(tmp_path / "sales/year=1")
    write_part(tmp_path / "archive")
    (tmp_path / "sales/year=2").symlink_to(tmp_path / "archive")
    agoal_sql.load(tmp_path / name, connection := duckdb.connect(), table="t", quiet=True)
    counts = connection.sql("SELECT year, count(*) FROM t GROUP BY ALL ORDER BY ALL").fetchall()
    assert counts == [(1, 3), (2, 3)]


def test_a_link_back_is_read_once_and_a_broken_one_is_refused(tmp_path):
    write_part(tmp_path / "sales")
    (tmp_path / "sales/again").symlink_to(tmp_path / "sales")
    agoal_sql.load(tmp_path / "sales", connection := duckdb.connect(), quiet=True)
    assert connection.sql("SELECT count(*) FROM sales").fetchall() == [(3,)]
    (tmp_path / "sales/year=2").symlink_to(tmp_path / "unmounted")
    with pytest.raises(agoal_sql.InputError, match="link to nothing"):
        agoal_sql.load(tmp_path / "sales", duckdb.connect())


def people(rng, size):
    return {"region": rng.choice(["n", "s", "e"], size), "y": rng.choice(["no", "yes"], size)}


@pytest.mark.parametrize("has_fine_column", [True, False])
def test_survey_weights_are_warned_of(has_fine_column):
    rng = np.random.default_rng(0)
    table = people(rng, 300) | {"w": rng.integers(500, 4000, 300)}
    table |= {"spend": rng.random(300)} if has_fine_column else {}
    notes = mine(table, target="y", weight="w", **FLOORS).notes
    assert any(f"take 300 rows for {table['w'].sum():,} independent ones" in n for n in notes)


def test_a_table_of_counts_is_not_warned_of():
    connection = database(people(np.random.default_rng(0), 5000))
    counts = connection.sql("SELECT *, count(*) AS w FROM t GROUP BY ALL")
    assert not [n for n in mine(counts, target="y", weight="w", **FLOORS).notes if "Warning" in n]


def test_fractional_weights_are_not_to_be_scaled_up():
    with pytest.raises(agoal_sql.InputError, match="Do not scale survey weights up"):
        mine({"x": [1, 2], "y": ["a", "b"], "w": [0.5, 1.5]}, target="y", weight="w")


def test_zoned_nanoseconds_are_mined():
    # DuckDB 1.5 reads them as microseconds, so only DuckDB 2 can tell single nanoseconds apart.
    step = 1000 if duckdb.__version__.startswith("1.") else 1
    at = pa.array([17 * 10**17 + n * step for n in range(200)], pa.timestamp("ns", "Europe/Oslo"))
    table = pa.table({"at": at, "y": ["late" if n >= 130 else "early" for n in range(200)]})
    connection = database(table)
    connection.execute("SET TimeZone = 'Asia/Tokyo'")
    rules = rows_of(mine(connection, target="y", **FLOORS))
    assert (70, 70) in [(rule["hits"], rule["covered"]) for rule in rules]
    assert_recounts(connection, rules, target_is_goal)
    assert_recounts(connection, rows_of(agoal_sql.evaluate(connection, quiet=True)), target_is_goal)


@pytest.mark.parametrize(("unit", "scale"), [("1E+2", -2), ("1E-6", 6)])
def test_a_decimal_with_a_scale_outside_its_digits_is_mined(unit, scale):
    x = pa.array([1, 2] * 20, pa.decimal128(3, 0)).view(pa.decimal128(3, scale))
    rules = rows_of(mine({"x": x, "y": ["a", "b"] * 20}, target="y", goal="b", **FLOORS))
    assert [(rule["premise"], rule["hits"]) for rule in rules] == [
        (f"x = {2 * Decimal(unit):f}", 20)
    ]


def test_a_column_that_ignores_case_has_one_value_for_all_spellings():
    connection = duckdb.connect()
    connection.execute("CREATE TABLE t (city VARCHAR COLLATE NOCASE, y VARCHAR)")
    rows = [("Oslo", "a")] * 30 + [("OSLO", "b")] * 5 + [("Rome", "b")] * 30
    connection.executemany("INSERT INTO t VALUES (?, ?)", rows)
    result = mine(connection, target="y", goal="a", **FLOORS)
    assert [(r["premise"].lower(), r["hits"], r["covered"]) for r in rows_of(result)] == [
        ("city = oslo", 30, 35)
    ]
    assert not [note for note in result.notes if "letter case" in note]
