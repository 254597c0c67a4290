"""`ranges --mean` on tables."""

import json
import math
import re
from fractions import Fraction

import duckdb
import numpy as np
import pyarrow as pa
import pytest
import quadratic
from tables import PATIENTS, comparable, database, rows_of, uniform

import agoal_sql
from agoal_sql._ranges import search


def mean_ranges(source, **options):
    return rows_of(agoal_sql.ranges(source, mean="y", quiet=True, **options))


def assert_sums(connection, rows, weight="1", scope="true"):
    """The total is taken in Python, from each amount's digits."""
    assert rows
    for row in rows:
        found = connection.execute(
            f"SELECT y::VARCHAR, {weight} FROM t "
            f"WHERE {row['predicate']} AND {scope} AND y IS NOT NULL"
        ).fetchall()
        covered, total = sum(n for _, n in found), sum(Fraction(y) * n for y, n in found)
        assert (row["covered"], row["total"]) == (covered, float(total))
        assert row["mean"] == float(total / covered)


@pytest.mark.parametrize("seed", range(8))
def test_exact_equals_the_quadratic_search_over_values(seed, monkeypatch):
    monkeypatch.setattr(search, "_FIRST_REFINEMENT", 12)  # So that it takes several rounds.
    rng = np.random.default_rng(seed)
    x = rng.lognormal(size=500).round(1)
    y = (rng.standard_t(2, 500) * 9).astype(int) * (rng.random(500) < 0.7) - 3
    y += 25 * (seed % 3 > 0) * ((x > 0.8) & (x < 1.4))
    weight = rng.integers(0, 4, 500) if seed % 2 else np.ones(500, dtype=int)
    given = rng.random(500) < (0.7 if seed % 4 == 0 else 1)
    options = {"buckets": 6, "min_mean": 4.5, "max_mean": -4.5, "weight": "n", "given": "g"}
    table = pa.table({"x": x, "y": y, "n": weight, "g": given})
    exact, coarse = (
        {(r["goal"], r["objective"]): r for r in mean_ranges(table, exact=flag, **options)}
        for flag in (True, False)
    )
    values, places = np.unique(x, return_inverse=True)
    depths, sums = (np.bincount(places, each * given).astype(int) for each in (weight, weight * y))
    for goal, sign in (("high", 1), ("low", -1)):
        truth = {
            "mean": quadratic.best_confidence(depths, sign * sums, math.ceil(weight.sum() / 20)),
            "support": quadratic.best_support(depths, sign * sums, Fraction(9, 2)),
            "gain": quadratic.best_gain(depths, sign * sums, Fraction(9, 2)),
        }
        for objective, best in truth.items():
            if best is None:
                assert (goal, objective) not in exact
                continue
            first, last, covered, total = best
            row = exact[goal, objective]
            assert (float(row["low"]), float(row["high"])) == (values[first], values[last])
            assert (row["covered"], row["total"], row["is_exact"]) == (covered, sign * total, True)
            if (rough := coarse.get((goal, objective))) and rough["is_exact"]:
                assert rough["predicate"] == row["predicate"]
    assert not coarse["high", "mean"]["is_exact"]


@pytest.mark.parametrize("buckets", [10, 1000], ids=["on a grid", "by value"])
@pytest.mark.parametrize(
    "amount",
    [
        "(range % 2 * 2 - 1) * 4611686018427387904 + range % 7",
        "(range * 1.01 - 700)::DECIMAL(9, 2)",
        "(range - 750.123456789012345678)::DECIMAL(38, 18)",
        "nullif(range % 50 * 0.1, 0.3)::DOUBLE",
    ],
    ids=["beyond 2^53", "cents", "18 places", "floats"],
)
def test_each_predicate_returns_its_rows_and_total(amount, buckets):
    connection = database(
        f"""SELECT {amount} AS y, range // 2 AS pair, nullif(range % 31, 4) AS few,
        DATE '2024-01-01' + (range // 10)::INTEGER AS day, range % 3 AS n FROM range(1500)"""
    )
    options = {"buckets": buckets, "min_mean": 1, "max_mean": "2.5"}
    assert_sums(connection, mean_ranges(connection, **options))
    narrowed = mean_ranges(connection, weight="n", where="pair > 9", given="few < 20", **options)
    assert_sums(connection, narrowed, "n", "pair > 9")


def test_a_mean_that_equals_the_threshold_meets_it():
    table = pa.table({"x": [1, 1, 2, 2, 3], "y": [0.1, 0.5, 0.3, 0.3, -9.0]})
    [row] = [r for r in mean_ranges(table, min_mean=0.3) if r["objective"] == "support"]
    assert (row["covered"], row["mean"]) == (4, 0.3)


def test_threads_change_nothing():
    connection = database(
        f"SELECT {uniform(1)} AS x, exp(9 * {uniform(2)}) AS y FROM range(260000)"
    )
    one, two = (agoal_sql.ranges(connection, mean="y", threads=n, quiet=True) for n in (1, 2))
    assert comparable(one) == comparable(two)


@pytest.mark.parametrize("shape", ["normal", "log-normal", "mostly zeros"])
def test_an_unrelated_amount_is_seldom_significant(shape):
    alarms = 0
    for seed in range(6):
        rng = np.random.default_rng(seed)
        y = {
            "normal": rng.normal(size=1000),
            "log-normal": rng.lognormal(0, 2, 1000),
            "mostly zeros": rng.pareto(1.2, 1000) * (rng.random(1000) < 0.3),
        }[shape]
        table = pa.table({"y": y, "a": rng.random(1000), "b": rng.integers(0, 5, 1000)})
        alarms += any(row["is_significant"] for row in mean_ranges(table, min_support=0.002))
    assert alarms == 0


def test_one_huge_value_makes_no_finding():
    rng = np.random.default_rng(1)
    table = pa.table({"x": rng.random(2000), "y": np.append(rng.exponential(size=1999), 1e15)})
    result = agoal_sql.ranges(table, mean="y", min_support=0, quiet=True)
    assert max(row["mean"] for row in rows_of(result)) > 1e14
    assert not any(row["is_significant"] for row in rows_of(result))
    assert "holds most of its variance" in result.notes[0]


def test_noise_is_not_significant_for_the_rows_that_it_is_seen_in():
    connection = database(
        f"""SELECT range % 2 = 0 AS seg, {uniform(1)} AS noise, {uniform(2)} + seg::INT AS y
        FROM range(3000)"""
    )
    rows = mean_ranges(connection, given="seg", goal="high")
    assert all(row["p_value"] < 1e-12 and not row["is_significant"] for row in rows)
    assert rows[0]["premise"].endswith(" and (seg)")


def test_goal_picks_a_side_and_changes_no_number():
    both, low = (
        [
            (row["goal"], row["predicate"], row["p_adjusted"])
            for row in rows_of(agoal_sql.ranges(PATIENTS, mean="progression", goal=goal))
        ]
        for goal in (None, "LOW")
    )
    assert low == [row for row in both if row[0] == "low"] != both


def test_a_run_is_stored_shown_exported_and_recounted(cli, tmp_path):
    db = tmp_path / "d.duckdb"
    shown = cli("ranges", PATIENTS, "--mean", "PROGRESSION", "--min-mean", 400, "--into", db).out
    assert "progression is high  (overall mean 152, 442 rows)" in shown
    assert re.search(r"Highest +·+━ +34.3 to 41.3 +6,133 +23 +267", shown)
    assert re.search(r"Widest +none: best is \d+", shown)

    recounts = json.loads(cli("evaluate", db, "--by", "sex", "--format", "json").out)
    assert re.search(r"sex = 2 +11 +289 +156", cli("evaluate", db, "--by", "sex").out)
    exported = cli("ranges", db, "--mean", "progression", "--format", "sql", "--no-save").out
    with duckdb.connect(db) as connection:
        [(stored,)] = connection.execute("SELECT count(*) FROM agoal_mean_ranges").fetchall()
        assert len(recounts) == 2 * stored
        for row in recounts:
            own = f"FILTER ({row['predicate']})"
            assert connection.execute(
                f"SELECT count(*) {own}, avg(progression) {own}, avg(progression) FROM patients "
                f"WHERE sex = {row['by_value']}"
            ).fetchone() == pytest.approx((row["covered"], row["mean"], row["overall_mean"]))
        comment, query = exported.splitlines()[:2]
        assert f"in {len(connection.execute(query).fetchall())} rows" in comment


def test_a_recount_on_the_mined_rows_gives_the_mined_numbers():
    connection = database(
        f"SELECT {uniform(1)} AS x, x + {uniform(2)} AS y, 2 AS n FROM range(900)"
    )
    result = agoal_sql.ranges(connection, mean="y", weight="n", where="x > 0.1", quiet=True)
    recounts = rows_of(result.evaluate(connection, table="t", where="x > 0.1", quiet=True))
    assert len(recounts) == 4
    for row in recounts:
        for name in ("covered", "total_rows", "total", "mean", "overall_mean", "p_value"):
            assert row[name] == row[f"mined_{name}"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--mean bmi --target sex", "--mean stands in place of --target"),
        ("--mean bmi --conclusion true", "--mean stands in place of --conclusion"),
        ("--mean bmi --min-confidence 0.5", "no meaning for a mean"),
        ("--target sex --min-mean 3", "--min-mean needs an amount"),
        ("--mean bmi --goal high --max-mean 3", "which --goal leaves out"),
        ("--mean bmi --goal big", "high or low"),
        ("--mean bmi --min-mean nan", "must be a number"),
        ("--mean bmi --mean age", "only once"),
    ],
)
def test_an_option_that_would_be_ignored_is_refused(cli, flags, cause):
    outcome = cli("ranges", PATIENTS, *flags.split())
    assert outcome.code != 0
    assert cause in outcome.err


def test_large_amounts_stay_apart_and_leave_room_for_the_range():
    x = np.arange(3000)
    table = pa.table({"x": x % 1000, "y": 10**9 + (x % 1000 >= 500)})
    shown = str(agoal_sql.ranges(table, mean="y", quiet=True))
    assert "overall mean 1,000,000,000.50" in shown
    assert re.search(r"Highest +\S+ +500 to 999 +1,500 +1,000,000,001.00", shown)
