"""Refined conditions: thresholds, sets, parts of dates, and settled cuts."""

import itertools
from decimal import Decimal

import duckdb
import numpy as np
import pyarrow as pa
import pytest
from tables import (
    PAPER,
    PATIENTS,
    assert_recounts,
    best_of,
    comparable,
    database,
    mine,
    planted,
    premises,
    rows_of,
    target_is_goal,
    uniform,
)

import agoal_sql
from agoal_sql._model.types import column_type
from agoal_sql._refining.rounding import roundest_between
from agoal_sql._stats.correction import interval_choices, off_grid_choices, set_choices


def only_cut(result):
    [premise] = premises(result)
    return float(premise.removeprefix("x < "))


def test_a_scale_of_ten_values_gets_a_threshold():
    connection = planted("range % 10 + 1 AS rating", "if(rating <= 5, 0.4, 0.18)", 600)
    [rule] = best_of(mine(connection, goal=True), "true")
    assert (rule["premise"], rule["covered"], rule["is_refined"]) == ("rating <= 5", 300, True)
    assert_recounts(connection, [rule], target_is_goal)


def test_a_condition_that_stood_in_for_a_later_rule_is_dropped():
    numbers = ", ".join(f"{uniform(i)} AS x{i}" for i in range(3))
    words = ", ".join(f"'v' || floor({uniform(10 + i)} * 10)::INT AS k{i}" for i in range(2))
    log_odds = (
        "-3 + 2 * x0 + (x1 >= 0.8)::INT + 1.5 * (x2 < 0.2)::INT"
        " + 0.7 * (k0 IN ('v1', 'v2'))::INT - (k1 = 'v3')::INT"
    )
    connection = planted(f"{numbers}, {words}", f"1 / (1 + exp(-({log_odds})))", 40_000)
    found = premises(mine(connection, goal=True))
    assert {"k0 in (v1, v2)", "k1 != v3"} <= set(found)
    assert not [premise for premise in found if " and " in premise]


def test_a_shortened_rule_for_a_mean_takes_the_side_with_fewer_rows():
    rules = rows_of(mine(PATIENTS, mean="progression", save=False))
    listed = {rule["premise"] for rule in rules if rule["is_best"]}
    assert {"bmi >= 27", "bp >= 112"} <= listed


def test_values_that_are_alike_make_one_set_in_calendar_order():
    months = "lower(strftime(make_date(2020, (range % 12 + 1)::INT, 1), '%b')) AS month"
    chance = "if(month IN ('mar', 'sep', 'oct', 'dec'), 0.5, 0.1)"
    assert premises(mine(planted(months, chance, 2400), goal=True)) == [
        "month in (mar, sep, oct, dec)"
    ]


def test_all_but_a_value_leaves_out_missing_rows_and_takes_unseen_ones():
    plans = "['monthly', 'yearly', 'biennial', 'trial', '?', NULL][range % 6 + 1] AS plan"
    connection = planted(plans, "if(plan NOT IN ('monthly', '?'), 0.6, 0.1)", 1200)
    result = mine(connection, goal=True, missing="?")
    [rule] = best_of(result, "true")
    assert (rule["premise"], rule["covered"]) == ("plan != monthly", 600)
    assert_recounts(connection, [rule], target_is_goal)
    new = pa.table({"plan": ["weekly", "monthly", None, "?"]})
    scored = result.apply(new, goal=True, quiet=True).to_arrow()
    assert scored["rule_ids"].to_pylist() == [[1], [], [], []]


def test_ordered_text_gets_a_threshold():
    sizes = ["tiny", "small", "medium", "large", "huge"]
    connection = planted(f"{sizes}[range % 5 + 1] AS size", "if(range % 5 <= 2, 0.5, 0.1)", 1000)
    description = {"columns": {"size": {"values": sizes, "ordered": True}}}
    [rule] = best_of(mine(connection, goal=True, description=description), "true")
    assert rule["premise"] == "size <= medium"
    assert_recounts(connection, [rule], target_is_goal)
    assert "size <= medium" in agoal_sql.evaluate(connection, quiet=True).to_sql("spark")


@pytest.mark.parametrize(
    ("test", "premise"),
    [
        ("hour(at_) < 7", "hour of at_ < 7"),
        ("hour(at_) NOT BETWEEN 3 AND 21", "hour of at_ in (0, 1, 2, 22, 23)"),
        ("isodow(at_) >= 6", "weekday of at_ in (Sat, Sun)"),
        ("month(at_) = 12", "month of at_ = Dec"),
    ],
)
def test_a_part_of_a_timestamp_is_found(test, premise):
    times = f"TIMESTAMP '2021-01-01' + to_seconds(floor({uniform(1)} * 94e6)::INT) AS at_"
    connection = planted(times, f"if({test}, 0.6, 0.1)", 3000)
    [rule] = best_of(mine(connection, goal=True), "true")
    assert rule["premise"] == premise
    assert_recounts(connection, [rule], target_is_goal)


def test_a_zoned_time_gives_the_same_rows_in_every_client():
    times = f"to_timestamp(1.6e9 + floor({uniform(1)} * 3e7)) AS at_"
    connection = planted(times, "if(epoch(at_) % 86400 < 7 * 3600, 0.6, 0.1)", 2000)
    connection.execute("SET TimeZone = 'Asia/Kolkata'")
    [rule] = best_of(mine(connection, goal=True), "true")
    assert rule["premise"] == "hour of at_ (UTC) < 7"
    for zone in ("America/Los_Angeles", "UTC"):
        connection.execute(f"SET TimeZone = '{zone}'")
        assert_recounts(connection, [rule], target_is_goal)


def test_a_cut_is_fitted_inside_its_premise():
    columns = f"{uniform(1)} * 100 AS x, ['a', 'b', 'c'][range % 3 + 1] AS k"
    chance = "if(k = 'a' AND x >= 80 OR k = 'b' AND x < 30, 0.8, 0.1)"
    found = premises(mine(planted(columns, chance, 4000), goal=True))
    assert sorted(found) == ["x < 30 and k = b", "x >= 80 and k = a"]


@pytest.mark.parametrize("weak", ["x >= 0.95", "k = 7"])
def test_a_weak_effect_that_the_sample_cannot_show_is_found(weak):
    columns = f"{uniform(1)} AS x, {uniform(2)} AS idle, (range % 20)::VARCHAR AS k"
    connection = planted(columns, f"if({weak}, 0.12, 0.1)", 1_200_000)
    [rule] = best_of(mine(connection, goal=True, save=False), "true")
    assert rule["is_significant"]
    assert rule["covered"] == pytest.approx(60_000, rel=0.25)
    assert rule["confidence"] == pytest.approx(0.12, abs=0.005)


def test_given_bins_are_joined_and_never_moved():
    connection = planted(f"{uniform(1)} * 100 AS x", "if(x >= 43, 0.6, 0.1)", 2000)
    description = {"columns": {"x": {"cuts": [20, 40, 60, 80]}}}
    result = mine(connection, goal=True, description=description)
    assert premises(result)[0] == "x >= 40"
    numbers = {w for rule in rows_of(result) for w in rule["premise"].split() if w[0].isdigit()}
    assert numbers <= {"20", "40", "60", "80"}


def test_refined_rules_obey_the_users_limits():
    limits = {"max_length": 2, "min_confidence": 0.6, "min_frequency": 0.05, "refine": True}
    result = mine(PATIENTS, target="sex", exclude="s3", min_correlation=0.25, **limits)
    refined = [rule for rule in rows_of(result) if rule["is_refined"]]
    assert refined
    for rule in refined:
        assert rule["length"] <= 2
        assert rule["confidence"] >= 0.6
        assert rule["f_all"] >= 0.05
        assert rule["correlation"] > 0.25
        assert "s3" not in rule["premise"]


def test_two_given_thresholds_turn_refinement_off_unless_it_is_asked_for():
    assert not any(rule["is_refined"] for rule in rows_of(mine(PATIENTS, **PAPER)))
    asked = rows_of(mine(PATIENTS, refine=True, **PAPER))
    assert sum(not rule["is_refined"] for rule in asked) == 13 < len(asked)


def test_the_rule_of_greatest_gain_is_refined():
    columns = f"range % 10 AS a, range // 10 % 10 AS b, {uniform(1)} AS idle"
    connection = planted(columns, "0.1 + 0.04 * a + 0.04 * b", 3000)
    cells = connection.sql(
        "SELECT a, b, sum(y::INT - (SELECT avg(y::INT) FROM t)) FROM t GROUP BY ALL"
    )
    gains = np.zeros((10, 10))
    for a, b, gain in cells.fetchall():
        gains[a, b] = gain
    best = max(gains[a:, b:].sum() for a in range(10) for b in range(10))
    rules = rows_of(mine(connection, goal=True, max_length=2))
    found = max(r["hits"] - r["covered"] * r["goal_rows"] / r["total_rows"] for r in rules)
    assert found >= 0.99 * best


def mixed_table(size):
    return database(
        f"""SELECT CASE WHEN range % 17 = 0 THEN 'nan'::DOUBLE ELSE {uniform(1)} END AS x,
        (floor({uniform(2)} * 6) / 2)::FLOAT AS level, nullif('k' || range % 9, 'k8') AS k,
        TIMESTAMP '2020-01-01' + to_minutes(floor({uniform(3)} * 1e6)::INT) AS at_,
        {uniform(4)} < 0.05 + 0.3 * (x < 0.4 AND level <= 1)::INT + 0.3 * (hour(at_) < 5)::INT
            + 0.25 * (k IN ('k1', 'k2', 'k5') IS TRUE)::INT AS y
        FROM range({size})"""
    )


def test_every_refined_rule_recounts_in_the_views_and_on_other_rows():
    connection = mixed_table(4000)
    result = mine(connection, holdout=0.25)
    refined = [rule for rule in rows_of(result) if rule["is_refined"]]
    words = " ".join(rule["premise"] for rule in refined)
    assert all(kind in words for kind in ("k in (", "hour of", "level <=", "x <"))
    whole = [
        rule | {name: rule[name] + rule[f"holdout_{name}"] for name in ("covered", "hits")}
        for rule in refined
    ]
    assert_recounts(connection, whole, target_is_goal)
    recounted = {row["rule_id"]: row for row in rows_of(agoal_sql.evaluate(connection, quiet=True))}
    for rule in whole:
        assert recounted[rule["rule_id"]]["hits"] == rule["hits"]
        parts = connection.execute(
            "SELECT bit, predicate FROM agoal_conditions WHERE rule_id = ?", [rule["rule_id"]]
        ).fetchall()
        bits = " AND ".join(f"(mask_{bit // 64} >> {bit % 64}) & 1 = 1" for bit, _ in parts)
        encoded = connection.sql(f"SELECT count(*) FROM agoal_t_encoded WHERE {bits}").fetchall()[0]
        assert encoded == (rule["covered"],)


def test_a_refined_rule_is_redundant_only_if_some_of_its_conditions_do_as_well():
    connection = mixed_table(2000)
    longer = [r for r in rows_of(mine(connection)) if r["is_refined"] and r["length"] > 1]
    assert longer
    for rule in longer:
        query = "SELECT predicate FROM agoal_conditions WHERE rule_id = ?"
        tests = [test for (test,) in connection.execute(query, [rule["rule_id"]]).fetchall()]
        rates = [
            f"avg((y = {rule['goal']})::INT) FILTER ({' AND '.join(some)})"
            for size in range(1, len(tests))
            for some in itertools.combinations(tests, size)
        ]
        best = max(connection.sql(f"SELECT {', '.join(rates)} FROM t").fetchall()[0])
        assert rule["is_redundant"] == (best >= rule["confidence"])


def test_one_thread_and_two_give_the_same_rules():
    connection = mixed_table(300_000)
    one, two = (mine(connection, goal=True, threads=n, save=False) for n in (1, 2))
    assert any(rule["is_refined"] for rule in rows_of(one))
    assert comparable(one) == comparable(two)


@pytest.mark.parametrize("options", [{}, {"holdout": 0.2, "where": "idle < 0.9"}])
def test_a_sample_drawn_by_row_ids_gives_the_same_short_list(monkeypatch, capsys, options):
    from agoal_sql._columns import profile

    columns = f"{uniform(1)} AS x, {uniform(2)} AS idle"
    connection = planted(columns, "if(x < 0.37, 0.03, 0.01)", 150_000)
    plain = mine(connection, goal=True, **options)
    monkeypatch.setattr(profile, "_ROWS_TO_SAMPLE_BY_ID", 0)
    by_id = mine(connection, goal=True, show_sql=True, **options)
    assert comparable(mine(connection, goal=True, threads=1, **options)) == comparable(by_id)
    assert "profile/sample_by_id" in capsys.readouterr().err
    assert only_cut(by_id) == pytest.approx(only_cut(plain), abs=0.015)


@pytest.mark.parametrize("idle", ["idle", "file_index"])
def test_parquet_files_are_sampled_by_row_ids_too(monkeypatch, capsys, tmp_path, idle):
    from agoal_sql._columns import profile

    columns = f"range // 75000 AS part, {uniform(1)} AS x, {uniform(2)} AS {idle}"
    connection = planted(columns, "if(x < 0.37, 0.03, 0.01)", 150_000)
    connection.execute(f"COPY t TO '{tmp_path}/t' (FORMAT parquet, PARTITION_BY (part))")
    options = {"target": "y", "goal": True, "quiet": True}
    plain = agoal_sql.mine(tmp_path / "t", **options)
    monkeypatch.setattr(profile, "_ROWS_TO_SAMPLE_BY_ID", 0)
    by_id = agoal_sql.mine(tmp_path / "t", show_sql=True, **options)
    assert ("profile/sample_by_id" in capsys.readouterr().err) == (idle == "idle")
    assert only_cut(by_id) == pytest.approx(only_cut(plain), abs=0.015)


def test_values_that_are_not_encoded_are_still_counted(monkeypatch):
    from agoal_sql._search import sifting

    monkeypatch.setattr(sifting, "_MAX_ENCODED", 0)
    monkeypatch.setattr(sifting, "_MIN_ENCODED", 3)
    columns = f"'k' || range % 12 AS k, {uniform(1)} AS x, {uniform(2)} AS idle"
    connection = planted(columns, "if(range % 12 < 6, 0.5, 0.1) + 0.2 * x", 3000)
    result = mine(connection, goal=True, refine=False)
    assert any("joined only the 3 most telling" in note for note in result.notes)
    rules = rows_of(result)
    assert {f"k = k{value}" for value in range(6)} <= {rule["premise"] for rule in rules}
    assert len({c for rule in rules if rule["length"] > 1 for c in rule["codes"].split(", ")}) <= 3
    assert_recounts(connection, rules, target_is_goal)
    assert connection.table("agoal_t_binned").columns == ["goal", "k", "x", "idle"]


@pytest.mark.parametrize("values", [2, 3, 7, 12])
def test_the_shares_of_all_sets_of_a_category_add_up_to_one(values):
    sets = (s for size in range(1, values) for s in itertools.combinations(range(values), size))
    shares = sum(1 / set_choices(values, min(len(s), values - len(s))) for s in sets)
    assert shares + 1 / set_choices(values, 0) == pytest.approx(1)


@pytest.mark.parametrize("cells", [2, 10, 32])
def test_intervals_on_and_off_the_grid_stay_within_their_columns_share(cells):
    def share(places, choices):
        inner = (places - 1) * (places - 2) / 2
        one_sided = 2 * (places - 1) + 1
        return one_sided / choices(places, one_sided=True) + inner / choices(
            places, one_sided=False
        )

    assert share(cells, interval_choices) + share(10**6, off_grid_choices) <= 1


@pytest.mark.parametrize(
    ("kind", "below", "at", "roundest"),
    [
        ("DOUBLE", "19.8928", "20.31", "20"),
        ("DOUBLE", "23.2", "26.9", "25"),
        ("DOUBLE", "-0.4", "7", "0"),
        ("DOUBLE", "-31.5", "-28", "-30"),
        ("FLOAT", "0.00411", "0.004129", "0.00412"),
        ("BIGINT", "9007199254740993", "9007199254740994", "9007199254740994"),
        ("DECIMAL(9,2)", "1.26", "1.27", "1.27"),
        ("DATE", "2019-11-20", "2020-02-10", "2020-01-01"),
        ("TIMESTAMP", "2020-03-04 05:20:00", "2020-03-04 06:10:00", "2020-03-04 06:00:00"),
        ("DOUBLE", "1", "inf", "inf"),
    ],
)
def test_the_roundest_cut_between_two_values(kind, below, at, roundest):
    type_ = column_type(kind)
    assert type_.show(roundest_between(type_, type_.parse(below), type_.parse(at))) == roundest


def test_a_round_cut_always_parts_its_two_values():
    rng, type_ = np.random.default_rng(0), column_type("DECIMAL(38,10)")
    for pair in rng.integers(-(10**6), 10**6, (200, 2)) // 10 ** rng.integers(0, 5, (200, 1)):
        below, at = (Decimal(int(each)).scaleb(-3) for each in sorted(pair))
        if below < at:
            assert below < roundest_between(type_, below, at) <= at


def test_the_new_conditions_run_as_exported_sql(tmp_path):
    connection = mixed_table(3000)
    best = mine(connection, goal=True, save=False).best
    statements = duckdb.extract_statements(best.to_sql())
    assert len(statements) >= 3
    counts = [len(connection.execute(each).fetchall()) for each in statements]
    assert counts == best.to_arrow()["covered"].to_pylist()
