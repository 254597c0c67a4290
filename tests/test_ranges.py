"""`ranges` on tables, and the optimized conditions of `mine`."""

import math
import re
from fractions import Fraction
from functools import partial

import numpy as np
import pyarrow as pa
import pytest
import quadratic
from tables import (
    DESCRIPTION,
    PATIENTS,
    assert_recounts,
    best_of,
    comparable,
    database,
    rows_of,
    target_is_goal,
    uniform,
)

import agoal_sql
from agoal_sql._columns.buckets import BucketCounter
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.tallies import Hits
from agoal_sql._engine.connect import Resources, borrow
from agoal_sql._engine.dialect import dialect
from agoal_sql._model.column import build_columns
from agoal_sql._model.conditions import Range
from agoal_sql._ranges import search
from agoal_sql._ranges.bucketing import count_buckets
from agoal_sql._reporter import Reporter


def ranges(source, **options):
    return {
        row["objective"]: row for row in rows_of(agoal_sql.ranges(source, quiet=True, **options))
    }


def test_the_published_ranges_of_bmi():
    found = ranges(
        PATIENTS, description=DESCRIPTION, goal="high", columns="bmi", min_confidence=0.5
    )
    assert [(found[o]["hits"], found[o]["covered"]) for o in ("confidence", "support")] == [
        (19, 24),
        (43, 86),
    ]
    assert all(row["is_exact"] and row["bound"] == row["score"] for row in found.values())


@pytest.mark.parametrize("seed", range(12))
def test_exact_equals_brute_force_and_the_bound_holds(seed, monkeypatch):
    monkeypatch.setattr(search, "_FIRST_REFINEMENT", 12)  # So that it takes several rounds.
    rng = np.random.default_rng(seed)
    x = rng.lognormal(size=900).round(2 if seed % 2 else 1)
    y = rng.random(900) < 0.25 + 0.4 * (seed % 3 > 0) * ((x > 0.8) & (x < 1.4))
    weight = rng.integers(0, 4, 900) if seed % 4 == 0 else np.ones(900, dtype=int)
    given = rng.random(900) < (0.7 if seed % 5 == 0 else 1)
    table = pa.table({"x": x, "y": y, "n": weight, "g": given})
    values, where = np.unique(x, return_inverse=True)
    depths, hits = (
        np.bincount(where, counts * given).astype(int) for counts in (weight, weight * y)
    )
    half = Fraction(1, 2)
    truth = {
        "confidence": quadratic.best_confidence(
            depths, hits, math.ceil(Fraction(int(weight.sum()), 20))
        ),
        "support": quadratic.best_support(depths, hits, half),
        "gain": quadratic.best_gain(depths, hits, half),
    }
    options = {"buckets": 6, "min_confidence": 0.5, "weight": "n", "given": "g", "seed": seed}
    exact, coarse = ranges(table, exact=True, **options), ranges(table, **options)
    for objective, (first, last, covered, met) in truth.items():
        row = exact[objective]
        assert (float(row["low"]), float(row["high"])) == (values[first], values[last])
        assert (row["covered"], row["hits"], row["total_rows"]) == (covered, met, weight.sum())
        assert row["is_exact"]
        if objective in coarse:
            assert coarse[objective]["score"] <= row["score"] <= coarse[objective]["bound"]
    assert not coarse["confidence"]["is_exact"]


@pytest.mark.parametrize(
    "value",
    [
        uniform(1),
        f"exp(3 * sqrt(-2 * ln({uniform(1)})) * cos(2 * pi() * {uniform(2)}))",
        "range",
        f"tan(pi() * ({uniform(1)} - 0.5))",
    ],
    ids=["uniform", "log-normal", "sorted", "cauchy"],
)
def test_buckets_are_as_even_as_the_paper_says(value):
    """Section 3.2: under 0.3% of the buckets are off by half or more."""
    connection = database(f"SELECT {value} AS x, range % 2 = 0 AS y FROM range(400000)")
    with borrow(connection, Reporter(), Resources()) as engine:
        columns = build_columns("t", engine.columns("t"), {}, [], engine.dialect)
        scope = Scope(engine, "t", columns)
        x, y = columns.all
        counter = BucketCounter(engine, scope.rows([x]), weighted=False)
        [buckets] = count_buckets(scope, counter, [x], 1000, 0, outcome=y, named=True).buckets
    assert buckets.depths.sum() == 400_000
    assert (np.abs(buckets.depths - 400) >= 200).sum() + 1000 - len(buckets) < 3
    assert all(buckets.high(i) < buckets.low(i + 1) for i in range(len(buckets) - 1))


@pytest.mark.parametrize("max_buckets", [7, 40, 41, 500])
def test_sorting_rows_gives_the_buckets_that_grouping_values_does(max_buckets):
    rng = np.random.default_rng(max_buckets)
    even = rng.normal(size=1234)
    connection = database(
        {
            "even": even,
            "tied": even.round(1),
            "heavy": np.where(rng.random(1234) < 0.6, 0, even),
            "few": rng.integers(0, 41, 1234) ** 3 / 2,
            "gaps": np.where(even > 1, np.nan, even),
            "constant": np.ones(1234),
        }
    )
    with borrow(connection, Reporter(), Resources()) as engine:
        columns = build_columns("t", engine.columns("t"), {}, [], engine.dialect)
        rows = Scope(engine, "t", columns).rows(columns.all)
        counter = partial(BucketCounter, engine, rows, Hits(("c0 > 0",)), weighted=False)
        by_rows = counter(is_working_table=True).count(columns.all, max_buckets).values()
        by_values = counter().count(columns.all, max_buckets).values()
    for first, second in zip(by_rows, by_values, strict=True):
        for name in ("lows", "highs", "cells", "depths", "counts"):
            ours, theirs = (np.array(getattr(each, name), dtype=float) for each in (first, second))
            assert np.array_equal(ours, theirs)


@pytest.mark.parametrize("rows", [3_000, 200_000])
def test_mostly_zeros(rows):
    connection = database(
        f"""SELECT CASE WHEN range % 10 = 0 THEN pow({uniform(1)}, 6) ELSE 0 END AS x, x > 0 AS y
        FROM range({rows})"""
    )
    found = ranges(connection)
    assert (found["gain"]["hits"], found["gain"]["covered"]) == (rows // 10, rows // 10)
    assert_recounts(connection, list(found.values()), target_is_goal)
    for binning in ("optimized", "quantile"):
        rules = best_of(agoal_sql.mine(connection, binning=binning, quiet=True), "true")
        assert rules[0]["confidence"] > 0.99
        assert_recounts(connection, rules, target_is_goal)


@pytest.mark.parametrize("source", ["table", "view", "joined view", "parquet"])
def test_ties_and_threads_change_nothing(source, tmp_path):
    connection = database(
        f"""SELECT range % 100 AS tied, {uniform(1)} AS x,
        tied BETWEEN 10 AND 19 OR tied BETWEEN 60 AND 69 AS y FROM range(300000)"""
    )
    connection.execute(f"""CREATE VIEW view AS FROM t WHERE x > 0;
        CREATE VIEW "joined view" AS SELECT DISTINCT * FROM t;
        COPY t TO '{tmp_path}/t.parquet' (ROW_GROUP_SIZE 30000)""")
    options = {"source": connection, "table": "t" if source == "table" else source}
    if source == "parquet":
        options = {"source": tmp_path / "t.parquet"}
    for function, more in [(agoal_sql.mine, {"holdout": 0.2}), (agoal_sql.ranges, {})]:
        runs = [comparable(function(**options, **more, threads=n, quiet=True)) for n in (1, 2, 2)]
        assert runs[0] == runs[1] == runs[2]
    [tie] = [r for r in runs[0] if (r["attribute"], r["objective"]) == ("tied", "confidence")]
    assert (tie["low"], tie["high"]) == ("10", "19")


def test_many_targets_in_one_call_equal_one_call_each():
    connection = database(
        f"""SELECT floor({uniform(1)} * 50) AS a, floor({uniform(2)} * 900) AS b,
        a + 30 * {uniform(3)} > 50 AS p, CASE WHEN b > 99 THEN b * {uniform(4)} > 300 END AS q,
        'k' || range % 3 AS r FROM range(60000)"""
    )

    def found(targets):
        rows = rows_of(agoal_sql.ranges(connection, target=targets, quiet=True))
        kept = ("target", "goal", "attribute", "objective", "low", "high", "hits", "total_rows")
        return [[row[name] for name in kept] for row in rows]

    together = found(["p", "q", "r"])
    assert together == found("p") + found("q") + found("r")
    assert {(row[0], row[1]) for row in together} == {
        ("p", "true"),
        ("q", "true"),
        *(("r", f"k{k}") for k in range(3)),
    }


def test_given_leaves_n_alone_and_where_does_not():
    connection = database(f"FROM '{PATIENTS}'")
    options = {"conclusion": "progression >= 239 OR s6 > 120", "columns": "bmi"}
    given = ranges(connection, given="sex = 1 OR age > 70", **options)
    where = ranges(connection, where="sex = 1", **options)
    assert (given["gain"]["total_rows"], where["gain"]["total_rows"]) == (442, 235)
    assert given["confidence"]["covered"] >= 23
    assert_recounts(connection, list(given.values()), lambda row: f"({row['target']})")
    result = agoal_sql.ranges(connection, conclusion=options["conclusion"])
    assert result.skipped == dict.fromkeys(["s6", "progression"], "part of the conclusion")


def test_auto_confidence_is_above_the_base_rate_and_stored():
    for rare in (2, 500, 998):
        table = pa.table({"x": np.arange(1000) % 500, "y": np.arange(1000) < rare})
        [resolved] = agoal_sql.ranges(table, quiet=True).settings["thresholds"]
        assert rare / 1000 < resolved["min_confidence"] < 1


def test_the_terminal_says_what_the_best_range_reaches():
    table = pa.table({"x": [1] * 10 + [2] * 10, "y": [True] * 4 + [False] * 15 + [True]})
    result = agoal_sql.ranges(table, min_confidence=0.9, quiet=True)
    assert "support" not in {row["objective"] for row in rows_of(result)}
    assert "none: best is 40%" in str(result)
    assert "███████▃▃▃▃▃▃▃" in str(result)
    assert "━━━━━━━·······" in str(result)


@pytest.mark.parametrize("kind", ["DOUBLE", "FLOAT"])
def test_long_ends_are_shown_short_and_select_the_same_rows(kind):
    connection = database(
        f"SELECT ({uniform(1)} - 0.5)::{kind} AS x, {uniform(2)} < x + 0.4 AS y FROM range(60000)"
    )
    result = agoal_sql.ranges(connection, quiet=True)
    shown = re.findall(r"(-?[\d.]+) to (-?[\d.]+)", str(result))
    for (low, high), row in zip(shown, rows_of(result), strict=True):
        assert len(low + high) < min(len(row["low"] + row["high"]), 20)
        inside = f"SELECT count(*) FROM t WHERE x BETWEEN '{low}' AND '{high}'"
        assert connection.execute(inside).fetchall() == [(row["covered"],)]


def test_the_callers_numpy_keeps_its_buffer_size():
    with np.errstate():
        np.setbufsize(4096)
        assert ranges(database({"x": np.arange(100) / 7, "y": np.arange(100) > 60}), target="y")
        assert np.getbufsize() == 4096


def test_mine_recovers_a_planted_segment_of_a_rare_goal():
    noise = ", ".join(f"{uniform(10 + i)} AS n{i}" for i in range(6))
    connection = database(
        f"""SELECT {noise}, 100 * {uniform(1)} AS x, 'k' || floor(5 * {uniform(2)})::INT AS kind,
        {uniform(3)} < CASE WHEN x BETWEEN 41 AND 42 AND kind = 'k3' THEN 0.6 ELSE 0.0008 END AS y
        FROM range(300000)"""
    )
    first = best_of(agoal_sql.mine(connection, quiet=True), "true")[0]
    assert first["goal_rows"] == pytest.approx(600, rel=0.15)
    planted = "x BETWEEN 41 AND 42 AND kind = 'k3'"
    shared, either = connection.execute(
        f"""SELECT count_if({first["predicate"]} AND {planted}),
        count_if({first["predicate"]} OR {planted}) FROM t"""
    ).fetchone()
    assert shared / either > 0.85
    assert_recounts(connection, [first], target_is_goal)


def test_ranges_that_reach_an_end_are_one_sided_and_both_arms_of_a_u_are_found():
    table = pa.table({"x": np.arange(1000) % 100, "y": abs(np.arange(1000) % 100 - 45) > 35})
    best = best_of(agoal_sql.mine(table, quiet=True), "true")
    assert [rule["premise"] for rule in best] == ["x >= 81", "x < 10"]


@pytest.mark.parametrize("narrowing", ["given", "missing"])
def test_noise_is_not_significant_for_the_rows_that_it_is_seen_in(narrowing):
    noise = uniform(1) if narrowing == "given" else f"if(seg, {uniform(1)}, NULL)"
    connection = database(
        f"""SELECT range % 2 = 0 AS seg, {noise} AS noise, {uniform(3)} AS signal,
        {uniform(2)} < if(seg, 0.3 + 0.3 * signal, 0.1) AS y FROM range(6000)"""
    )
    result = agoal_sql.ranges(connection, given="seg" if narrowing == "given" else None)
    found = {row["attribute"]: row for row in rows_of(result) if row["objective"] == "confidence"}
    assert found["noise"]["p_value"] < 1e-12
    assert not any(row["is_significant"] for row in rows_of(result) if row["attribute"] == "noise")
    assert any(row["is_significant"] for row in rows_of(result) if row["attribute"] == "signal")
    [(hits,)] = connection.execute("SELECT count(*) FROM t WHERE seg AND y").fetchall()
    assert re.search(rf"any value +{hits:,} +3,000", str(result))


def test_many_targets_on_many_columns_recount_even_where_the_sample_missed_a_heavy_row():
    rng = np.random.default_rng(4)
    weight = np.ones(2000, dtype=int)
    weight[1234] = 1500  # More than a packed count of a bucket can hold.
    columns = {
        f"x{i}": np.where(rng.random(2000) < 0.1, np.nan, rng.random(2000)) for i in range(17)
    }
    targets = {f"b{i}": rng.random(2000) < 0.5 for i in range(100)}
    table = pa.table({**columns, **targets, "n": weight})
    rows = rows_of(
        agoal_sql.ranges(table, target=list(targets), weight="n", buckets=10, quiet=True)
    )
    assert len(rows) >= 2 * 17 * 100
    for row in rows:
        x = columns[row["attribute"]]
        inside = (x >= float(row["low"])) & (x <= float(row["high"]))
        assert row["covered"] == weight[inside].sum()
        assert row["hits"] == weight[inside & targets[row["target"]]].sum()


def test_a_range_leaves_out_a_declared_missing_value_between_its_ends():
    connection = database("SELECT range % 10 AS x, x BETWEEN 2 AND 6 AS y FROM range(200)")
    found = ranges(connection, missing=[4])
    assert (found["gain"]["low"], found["gain"]["high"], found["gain"]["covered"]) == ("2", "6", 80)
    assert_recounts(connection, list(found.values()), target_is_goal)


def test_the_premise_shows_given_as_it_was_written():
    table = pa.table(
        {"x": [1, 2, 3, 4], "z": [0.5, math.nan, 0.5, 0.5], "y": [True, True, False, False]}
    )
    row = ranges(table, given="z > 0", columns="x")["gain"]
    assert (row["premise"], row["covered"]) == ("x = 1 and (z > 0)", 1)
    assert "isnan" in row["predicate"]


@pytest.mark.parametrize("last", [4, 7])
def test_a_premise_is_worded_as_the_same_condition_in_a_rule(last):
    connection = database(f"SELECT range % 10 AS x, x BETWEEN 4 AND {last} AS y FROM range(1000)")
    [column] = build_columns("t", {"x": "BIGINT"}, {}, [], dialect()).all
    condition, row = Range(column=column, low=4, high=last), ranges(connection)["gain"]
    assert (row["premise"], row["predicate"]) == (condition.words, condition.predicate)
