"""Spark must give what DuckDB gives, wherever cuts are given or buckets are finest."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, timedelta
from decimal import Decimal

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from tables import (
    DESCRIPTION,
    PAPER,
    PATIENTS,
    TABLE_2,
    awkward_table,
    best_of,
    comparable,
    rows_of,
)

import agoal_sql
from agoal_sql._sources.spark_session import _shuffle_by_core

on_spark = pytest.mark.spark
FLOORS = {"min_correlation": 0.3, "min_frequency": 0.01, "max_length": 1}
ONE_COLUMN = {"target": "progression", "columns": "bmi", **FLOORS}


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    from pyspark.sql import SparkSession

    session = (
        SparkSession.builder.master("local[2]")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.ui.enabled", "false")
        .config("spark.ui.showConsoleProgress", "false")
        .config("spark.sql.shuffle.partitions", "2")
        .config("spark.sql.warehouse.dir", str(tmp_path_factory.mktemp("warehouse")))
        .getOrCreate()
    )
    session.sparkContext.setLogLevel("ERROR")
    yield session
    session.stop()


@pytest.fixture
def patients_parquet(tmp_path):
    path = tmp_path / "patients.parquet"
    duckdb.execute(f"COPY (FROM '{PATIENTS}') TO '{path}'")
    return path


def mixed_table(size=3000):
    rng = np.random.default_rng(3)
    x, day = rng.normal(size=size), rng.integers(0, 300, size)
    score = x + day / 150 + rng.normal(size=size)
    return pa.table(
        {
            "x": pa.array(
                np.where(rng.random(size) < 0.05, np.nan, x), mask=rng.random(size) < 0.05
            ),
            "single": (x + rng.normal(size=size)).astype(np.float32).round(2),
            "big": 2**53 + day + rng.integers(0, 90, size),
            "price": [Decimal(int(cents)) / 100 for cents in rng.integers(0, 500, size)],
            "day": [date(2020, 1, 1) + timedelta(int(n)) for n in day],
            "at": [datetime(2020, 1, 1) + timedelta(hours=int(n) * 7) for n in day],
            "colour": rng.choice(["red", "green", None], size),
            "flag": rng.random(size) < 0.4,
            "n": rng.integers(0, 4, size),
            "y": pa.array(
                np.array(["a", "b", "c"])[np.digitize(score, [0.3, 2])],
                mask=rng.random(size) < 0.03,
            ),
        }
    )


def assert_same(function, spark, table, **options):
    expected = comparable(function(table, quiet=True, **options))
    result = function(spark.createDataFrame(table).repartition(3), quiet=True, **options)
    assert expected
    assert comparable(result) == expected
    return result


@on_spark
def test_table_2_is_saved_in_the_usual_store(spark, patients_parquet, tmp_path):
    db = tmp_path / "results.duckdb"
    agoal_sql.mine(patients_parquet, engine="spark", into=db, **PAPER)
    with duckdb.connect(str(db)) as connection:
        rules = connection.sql("SELECT goal, codes, hits, covered FROM agoal_rules").fetchall()
    assert {rule[:2]: rule[2:] for rule in rules} == {k: v[:2] for k, v in TABLE_2.items()}
    assert "33.7" in agoal_sql.report(db)
    recounted = rows_of(agoal_sql.evaluate(db, table=patients_parquet))
    assert [rule["hits"] for rule in recounted] == [rule["mined_hits"] for rule in recounted]


@on_spark
def test_mushroom_uses_the_sign_bit(spark, public_data):
    table = duckdb.sql(f"FROM read_csv('{public_data}/mushrooms.csv', all_varchar=true)")
    options = {"min_correlation": 0.6, "min_frequency": 0.05, "max_length": 3}
    assert_same(agoal_sql.mine, spark, table.to_arrow_table(), target="type", **options)


@on_spark
@pytest.mark.parametrize("weight", [None, "n"])
def test_every_bit_of_a_word_counts(spark, weight):
    rng = np.random.default_rng(5)
    columns = {f"c{i}": rng.integers(0, 10, 900) for i in range(13)}
    table = pa.table(columns | {"n": rng.integers(0, 5, 900), "y": rng.integers(0, 2, 900)})
    options = {"search": "complete", "min_correlation": 0, "min_frequency": 0, "max_length": 2}
    assert_same(agoal_sql.mine, spark, table, weight=weight, **options)


@on_spark
@pytest.mark.parametrize(
    "options",
    [
        {"negative": True, "max_length": 2, "goal": "c"},
        {
            "search": "complete",
            "binning": "width",
            "weight": "n",
            "where": "price > 1",
            "max_length": 3,
        },
    ],
    ids=["negative", "complete and weighted"],
)
def test_all_types_and_missing_values(spark, options):
    table = mixed_table()
    result = assert_same(agoal_sql.mine, spark, table, **options)
    spark.createDataFrame(table).createOrReplaceTempView("data")
    if "weight" not in options:
        queries = result.to_sql(dialect="spark").split(";\n")
        for query, rule in list(zip(queries, rows_of(result), strict=False))[:12]:
            assert spark.sql(query).count() == rule["covered"]


@on_spark
def test_awkward_names_and_values(spark):
    options = {"target": "the 'target'", "max_length": 2, "min_correlation": 0.5}
    result = assert_same(agoal_sql.mine, spark, awkward_table(), **options)
    spark.createDataFrame(awkward_table()).createOrReplaceTempView("data")
    queries = result.to_sql(dialect="spark").split(";\n")
    for query, rule in list(zip(queries, rows_of(result), strict=False))[::25]:
        assert spark.sql(query).count() == rule["covered"]


@on_spark
def test_exact_ranges(spark):
    options = {"buckets": 10, "exact": True, "goal": "c", "given": "flag", "exclude": "n,single,at"}
    table = mixed_table()
    found = [
        rows_of(agoal_sql.ranges(source, quiet=True, **options))
        for source in (table, spark.createDataFrame(table))
    ]
    kept = ("attribute", "objective", "low", "high", "predicate", "covered", "hits", "is_exact")
    duck, spark_rows = ([[row[name] for name in kept] for row in rows] for rows in found)
    assert len(duck) >= 10
    assert spark_rows == duck


@on_spark
def test_a_sampled_run_finds_a_planted_rule(spark):
    frame = spark.range(200_000).selectExpr(
        "rand(1) AS x", "CAST(rand(2) * 4 AS INT) AS k", "rand(3) AS u"
    )
    frame = frame.selectExpr("x", "k", "x > 0.5 AND x < 0.52 AND k = 2 AND u < 0.7 AS y")
    first = best_of(agoal_sql.mine(frame, quiet=True, goal=True), "true")[0]
    assert first["confidence"] > 0.6
    assert first["f_goal"] > 0.9


@on_spark
def test_a_weak_effect_that_the_sample_cannot_show_is_found(spark):
    frame = spark.range(0, 1_200_000, numPartitions=2).selectExpr(
        "if(id % 10 = 0, double('nan'), rand(1)) AS x",
        "date_add(DATE '2020-01-01', CAST(rand(2) * 999 AS INT)) AS day",
        "rand(3) AS u",
    )
    frame = frame.selectExpr("x", "day", "u < if(x >= 0.6 AND x < 0.65, 0.12, 0.1) AS y")
    [rule] = best_of(agoal_sql.mine(frame, quiet=True, goal=True), "true")
    assert rule["covered"] == pytest.approx(54_000, rel=0.25)
    assert rule["confidence"] == pytest.approx(0.12, abs=0.005)


@on_spark
def test_the_session_is_left_as_it_was(spark, patients_parquet):
    spark.read.parquet(str(patients_parquet)).write.mode("overwrite").saveAsTable("patients")
    cached = spark.table("patients").cache()
    cached.count()

    def state():
        stored = spark.sparkContext._jsc.getPersistentRDDs().size()
        return (
            spark.conf.getAll,
            spark.catalog.listTables(),
            stored,
            spark.catalog.isCached("patients"),
        )

    before = state()
    for source, options in [(spark, {"table": "patients"}), (cached, {}), ("default.patients", {})]:
        assert len(agoal_sql.mine(source, engine="spark", **PAPER, **options)) == 13
    with pytest.raises(agoal_sql.InputError, match="`where` does not fit"):
        agoal_sql.mine(cached, where="nothing > 1")
    with pytest.raises(agoal_sql.UsageError, match="one Spark SQL condition"):
        agoal_sql.mine(cached, where="true) OR (false")
    with pytest.raises(agoal_sql.InputError, match='no table "patient"'):
        agoal_sql.mine(spark, table="patient")
    assert state() == before
    cached.unpersist()


@on_spark
def test_a_call_from_another_thread_leaves_the_session_running(spark, patients_parquet):
    with ThreadPoolExecutor(1) as thread:
        call = thread.submit(agoal_sql.mine, patients_parquet, engine="spark", **ONE_COLUMN)
        assert len(call.result())
    assert spark.range(3).count() == 3


@on_spark
def test_partitions_keep_their_spelling(spark, tmp_path):
    for code, goal in [("01234", "a"), ("1234", "b")]:
        (folder := tmp_path / "sales" / f"zip={code}").mkdir(parents=True)
        pq.write_table(pa.table({"y": [goal] * 20}), folder / "part.parquet")
    rules = rows_of(agoal_sql.mine(tmp_path / "sales", engine="spark", target="y", **FLOORS))
    assert {rule["premise"]: rule["hits"] for rule in rules} == {
        "zip = 01234": 20,
        "zip = 1234": 20,
    }
    (tmp_path / "sales" / "_delta_log").mkdir()
    for name in ("sales", "sales/*/*.parquet"):
        with pytest.raises(agoal_sql.InputError, match="is a Delta table"):
            agoal_sql.mine(tmp_path / name, engine="spark", target="y")


@on_spark
def test_timestamps_that_spark_wrote_can_be_evaluated(spark, tmp_path):
    rows = spark.range(100).selectExpr("timestamp_seconds(id * 3600) AS at", "id >= 70 AS y")
    rows.write.parquet(path := str(tmp_path / "events"))
    agoal_sql.mine(path, engine="spark", target="y", into=(db := duckdb.connect()), **FLOORS)
    db.execute("SET TimeZone = 'Asia/Tokyo'")
    recounted = rows_of(agoal_sql.evaluate(db, table=path))
    assert (30, 30) in [(rule["hits"], rule["covered"]) for rule in recounted]
    assert [rule["hits"] for rule in recounted] == [rule["mined_hits"] for rule in recounted]


@on_spark
def test_a_name_that_looks_like_a_variable_stays_text(spark):
    table = pa.table({"${x}": ["a", "b"] * 20, "${env:HOME}": ["p", "q"] * 20})
    result = assert_same(agoal_sql.mine, spark, table, target="${env:HOME}", **FLOORS)
    spark.createDataFrame(table).createOrReplaceTempView("data")
    assert spark.sql(result.to_sql(dialect="spark").split(";\n")[0]).count() == 20


@on_spark
def test_users_sql_is_parsed_and_takes_nan_for_missing(spark):
    table = pa.table({"x": [1.0, np.nan, 3.0, 4.0] * 10, "k": ["a", "b"] * 20, "y": [0, 1] * 20})
    options = {"target": "y", "columns": "k", "where": "X > 2 AND k <> 'rand()'", **FLOORS}
    result = assert_same(agoal_sql.mine, spark, table, **options)
    assert rows_of(result)[0]["total_rows"] == 20
    (frame := spark.createDataFrame(table)).createOrReplaceTempView("data")
    exported = agoal_sql.mine(table, **options).to_sql(dialect="spark")
    assert spark.sql(exported.split(";\n")[0]).count() == 10
    for where in (
        "randn() > 0",
        "rand(1) > 0.5",
        "x IN (SELECT x FROM data TABLESAMPLE (9 PERCENT))",
    ):
        with pytest.raises(agoal_sql.UsageError, match="same rows each time"):
            agoal_sql.mine(frame, target="y", where=where)


@on_spark
def test_a_frame_that_draws_rows_is_run_once(spark):
    coin = "reflect('java.lang.Math', 'random') < '0.5'"
    frame = spark.range(4000).where(coin).selectExpr("id % 2 = 0 AS k", "id % 2 AS y")
    rules = rows_of(agoal_sql.mine(frame, target="y", **FLOORS))
    assert [rule["hits"] for rule in rules] == [rule["goal_rows"] for rule in rules]
    assert sum(rule["covered"] for rule in rules) == rules[0]["total_rows"]


@on_spark
@pytest.mark.parametrize(
    ("cells", "weight"),
    [("id AS other", None), ("0 AS other", None), ("1 + id % 2 * 300 AS other", "other")],
    ids=["different rows", "equal rows", "weighted"],
)
def test_the_holdout_takes_its_share_whatever_the_order_of_rows(spark, cells, weight):
    frame = spark.range(3000).selectExpr("id % 3 = 0 AS k", "id % 3 = 0 AS y", cells)
    options = {"target": "y", "columns": "k", "goal": True, "weight": weight, **FLOORS}
    [rule], [again] = (
        rows_of(agoal_sql.mine(rows, holdout=0.3, **options))
        for rows in (frame, frame.repartition(3))
    )
    total = 151_000 if weight else 1000
    assert rule == again
    assert rule["covered"] + rule["holdout_covered"] == total
    assert rule["holdout_covered"] / total == pytest.approx(0.3, abs=0.05)


@on_spark
def test_counting_never_goes_back_to_the_source(spark, patients_parquet, monkeypatch):
    from agoal_sql._engine.spark import SparkEngine

    fetch, sources = SparkEngine._fetch, []

    def watched(engine, sql):
        if "bit_count" in sql:
            leaves = spark.sql(sql)._jdf.queryExecution().optimizedPlan().collectLeaves()
            sources.append({leaves.apply(i).nodeName() for i in range(leaves.size())})
        return fetch(engine, sql)

    monkeypatch.setattr(SparkEngine, "_fetch", watched)
    assert len(agoal_sql.mine(spark.read.parquet(str(patients_parquet)), **PAPER)) == 13
    assert len(sources) >= 2
    assert [each - {"LocalRelation"} for each in sources] == [{"InMemoryRelation"}] * len(sources)


@on_spark
def test_jobs_do_not_grow_with_premises(spark):
    def jobs_and_rules(columns):
        rng = np.random.default_rng(0)
        table = pa.table({f"c{i}": rng.integers(0, 3, 500) for i in range(columns + 1)})
        spark.sparkContext.setJobGroup(f"wide{columns}", "")
        options = {"search": "complete", "min_correlation": 0, "min_frequency": 0, "max_length": 3}
        description = {"columns": {f"c{i}": {"cuts": [1, 2]} for i in range(columns)}}
        frame = spark.createDataFrame(table)
        rules = len(agoal_sql.mine(frame, description=description, quiet=True, **options))
        return len(spark.sparkContext.statusTracker().getJobIdsForGroup(f"wide{columns}")), rules

    (few_jobs, few_rules), (many_jobs, many_rules) = jobs_and_rules(4), jobs_and_rules(16)
    assert many_rules > 50 * few_rules
    assert 0 < many_jobs < 1.5 * few_jobs


@on_spark
def test_a_local_session_shuffles_by_core_unless_the_user_chose(spark):
    settings, name = spark.newSession().conf, "spark.sql.shuffle.partitions"
    settings.set(name, 200)
    _shuffle_by_core(settings)
    assert settings.get(name) == "200"
    settings.unset(name)
    _shuffle_by_core(settings)
    assert settings.get(name) == str(os.cpu_count())


@on_spark
def test_on_separate_executor_processes(tmp_path):
    folder = tmp_path / "patients"
    folder.mkdir()
    patients = duckdb.sql(f"FROM '{PATIENTS}'").to_arrow_table()
    for part in range(4):
        pq.write_table(patients, folder / f"{part}.parquet")
    loopback = "--conf spark.driver.host=127.0.0.1 --conf spark.ui.enabled=false pyspark-shell"
    command = [sys.executable, "-m", "agoal_sql", "mine", folder, "--description", DESCRIPTION]
    command += ["--min-correlation", "0.35", "--min-frequency", "0.01", "--into", "results.duckdb"]
    command += ["--engine", "spark", "--master", "local-cluster[2,1,1024]"]
    environment = os.environ | {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_SUBMIT_ARGS": loopback}
    done = subprocess.run(
        command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stderr[-2000:]
    with duckdb.connect(str(tmp_path / "results.duckdb")) as connection:
        rules = connection.sql(
            "SELECT goal, codes, hits / 4, covered / 4 FROM agoal_rules"
        ).fetchall()
    assert {rule[:2]: rule[2:] for rule in rules} == {k: v[:2] for k, v in TABLE_2.items()}


@pytest.mark.parametrize("flags", [["--threads", "2"], ["--memory-limit", "1GB"], ["--sheet", "a"]])
def test_what_spark_cannot_serve_is_refused_by_name(cli, patients_parquet, flags):
    code, _, err = cli("mine", patients_parquet, "--engine", "spark", *flags)
    assert code == 2
    assert f"cannot use {flags[0]}" in err


def test_without_pyspark_the_message_says_what_to_install(cli, patients_parquet, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyspark", None)
    code, _, err = cli("mine", patients_parquet, "--engine", "spark")
    assert code == 1
    assert '".[spark]"' in err


@on_spark
def test_without_java_the_message_says_what_to_install(patients_parquet, tmp_path):
    command = [sys.executable, "-m", "agoal_sql", "mine", patients_parquet, "--engine", "spark"]
    environment = os.environ | {"JAVA_HOME": str(tmp_path)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 1
    assert "needs Java 17" in done.stderr


def table_for_refinement(size=2500):
    """Its rules need a set, a threshold on few values, a zoned hour and a weekday."""
    rng = np.random.default_rng(5)
    seconds, level = rng.integers(0, 4 * 10**7, size), rng.integers(1, 8, size)
    kind = rng.choice(["a", "b", "c", "d", "e", "it's"], size)
    day = np.datetime64("2020-01-06") + rng.integers(0, 700, size)
    effects = [seconds % 86_400 < 6 * 3600, level <= 2, np.isin(kind, ["b", "it's"])]
    score = sum(effects) + ((day - np.datetime64("2020-01-06")).astype(int) % 7 >= 5)
    return pa.table(
        {
            "at": pa.array(seconds * 10**6, pa.timestamp("us", "UTC")),
            "day": day,
            "level": level,
            "kind": kind,
            "y": rng.random(size) < 1 / (1 + np.exp(3 - 1.5 * score)),
            "cost": (100 * score + rng.integers(0, 200, size)),
        }
    )


@on_spark
@pytest.mark.parametrize(
    ("options", "scoring"),
    [
        ({"target": "y", "goal": True, "exclude": "cost"}, {"goal": True}),
        ({"mean": "cost", "exclude": "y"}, {}),
    ],
    ids=["goal", "mean"],
)
def test_refined_rules_and_their_scores_are_as_on_duckdb(spark, options, scoring):
    table = table_for_refinement()
    spark.conf.set("spark.sql.session.timeZone", "Asia/Kolkata")
    try:
        frame = spark.createDataFrame(table)
        result = agoal_sql.mine(frame.repartition(3), max_length=2, quiet=True, **options)
        expected = rows_of(agoal_sql.mine(table, max_length=2, quiet=True, **options).best)
        assert rows_of(result.best) == [pytest.approx(rule) for rule in expected]
        assert {rule["premise"] for rule in expected} == {
            "hour of at (UTC) < 6",
            "weekday of day in (Sat, Sun)",
            "level <= 2",
            """kind in (b, "it's")""",
        }
        frame.createOrReplaceTempView("data")
        scored = result.apply(table, quiet=True, **scoring)
        on_spark_itself = spark.sql(scored.to_sql("spark")).toArrow()
        for name in on_spark_itself.column_names[-2:]:
            assert on_spark_itself[name].to_pylist() == scored.to_arrow()[name].to_pylist()
    finally:
        spark.conf.unset("spark.sql.session.timeZone")
        spark.catalog.dropTempView("data")
