"""Both searches against the paper, brute force and SQL recounts."""

from fractions import Fraction

import brute_force
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tables import (
    PAPER,
    PATIENTS,
    TABLE_2,
    assert_recounts,
    best_of,
    comparable,
    database,
    mine,
    rows_of,
    target_is_goal,
    uniform,
)

import agoal_sql

EVERYTHING = {"min_correlation": 0, "min_frequency": 0}


def counts_of(result, goal):
    return {r["premise"]: (r["hits"], r["covered"]) for r in rows_of(result) if r["goal"] == goal}


@pytest.mark.parametrize("copies", [1, 10_000])
def test_exactly_the_rules_of_table_2(copies):
    connection = database(f"SELECT p.* FROM '{PATIENTS}' AS p, range({copies})")
    rules = rows_of(mine(connection, **PAPER))
    assert len(rules) == 13
    for rule in rules:
        hits, covered, *criteria = TABLE_2[rule["goal"], rule["codes"]]
        assert (rule["hits"], rule["covered"]) == (hits * copies, covered * copies)
        names = ("f_goal", "f_all", "confidence", "correlation", "quality")
        assert [rule[name] for name in names] == pytest.approx(criteria, abs=0.00051)


@settings(max_examples=60)
@given(
    seed=st.integers(0, 10**6),
    goals=st.integers(2, 6),
    search=st.sampled_from(["goal", "complete"]),
    negative=st.booleans(),
    weighted=st.booleans(),
    min_correlation=st.sampled_from(["0", "0.1", "0.25", "0.5"]),
    min_frequency=st.sampled_from(["0", "0.02", "0.1"]),
    max_correlation=st.sampled_from(["1", "0.5"]),
    min_confidence=st.sampled_from(["0", "0.5"]),
    max_length=st.integers(0, 4),
)
def test_equals_brute_force(seed, goals, search, negative, weighted, max_length, **floors):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(30, 150))
    target = [None if rng.random() < 0.05 else f"g{g}" for g in rng.integers(0, goals, size)]
    columns = {
        f"c{i}": rng.choice(["a", "b", "c", None][i % 2 :], size).tolist()
        for i in range(rng.integers(2, 6))
    }
    weights = rng.integers(0, 5, size).tolist() if weighted else [1] * size
    floors = {name: Fraction(text) for name, text in floors.items()} | {"max_length": max_length}
    if search == "complete":
        floors["max_correlation"] = 1
    options = {"search": search, "negative": negative, **floors}
    table = columns | {"w": weights, "y": target}
    rules = rows_of(mine(table, target="y", weight="w" if weighted else None, **options))
    found = {
        (r["goal"], r["kind"], r["premise"]): (r["hits"], r["covered"], r["is_redundant"])
        for r in rules
    }
    assert len(found) == len(rules)
    assert found == brute_force.find_rules(columns, target, weights, **options)


def test_measures_of_a_negative_rule():
    table = {"a": ["x"] * 10 + ["z"] * 30, "y": ["p"] + ["q"] * 9 + ["p"] * 15 + ["r"] * 15}
    result = mine(table, negative=True, goal="p", quality_weights="1,2,3,4", **EVERYTHING)
    [rule] = [rule for rule in rows_of(result) if rule["kind"] == "negative"]
    assert (rule["premise"], rule["hits"], rule["covered"], rule["goal_rows"]) == (
        "a = x",
        9,
        10,
        24,
    )
    assert rule["lift"] == pytest.approx(0.9 / 0.6)
    assert rule["correlation"] == pytest.approx(0.1 / 0.4 - 1)
    assert rule["quality"] == pytest.approx(9 / 40 + 2 * 9 / 24 + 3 * 0.9 + 4 * 0.75)


def test_premises_too_long_for_an_integer_key():
    """256 conditions and length 8 pass 63 bits."""
    noise = {f"n{i}": [str(row % 60) for row in range(120)] for i in range(5)}
    signal = {
        f"s{i}": ["x"] * 60 + ["x" if row == i else "z" for row in range(60)] for i in range(9)
    }
    table = signal | noise | {"y": [1] * 50 + [0] * 70}
    result = mine(
        table, goal=1, search="complete", min_correlation=0, min_frequency=0.4, max_length=0
    )
    assert len(result) == 2**9 - 1
    assert max(rule["length"] for rule in rows_of(result)) == 9


def test_the_frequency_floor_is_exact():
    table = {"a": [1] * 10 + [0] * 90, "b": [1] * 7 + [0] * 93, "y": [1] * 7 + [0] * 93}
    for search in ("goal", "complete"):
        options = {"search": search, "min_correlation": 0.1}
        assert "a = 1 and b = 1" in counts_of(mine(table, min_frequency=0.07, **options), "1")
        assert "a = 1 and b = 1" in counts_of(mine(table, min_frequency="7%", **options), "1")
        assert "a = 1 and b = 1" not in counts_of(mine(table, min_frequency=0.0701, **options), "1")


@pytest.mark.parametrize("search", ["goal", "complete"])
def test_one_goal_has_the_rules_it_has_in_the_full_run(search):
    options = {"target": "progression", "search": search, "negative": True, "max_length": 3}
    full = comparable(mine(PATIENTS, **options))
    goal = full[-1]["goal"]
    alone = comparable(mine(PATIENTS, goal=goal, **options))
    assert [r | {"rule_id": 0} for r in alone] == [
        r | {"rule_id": 0} for r in full if r["goal"] == goal
    ]


@pytest.mark.parametrize("binning", ["optimized", "quantile", "width"])
def test_null_and_nan_are_missing(binning):
    connection = database(
        """SELECT CASE range % 10 WHEN 0 THEN NULL WHEN 1 THEN 'nan'::DOUBLE ELSE range END AS x,
        CASE WHEN range >= 400 THEN NULL WHEN range % 10 < 2 OR range > 300 THEN 'a' ELSE 'b' END y
        FROM range(430)"""
    )
    result = mine(connection, binning=binning, **EVERYTHING)
    assert counts_of(result, "a")["x is missing"] == (80, 80)
    assert {rule["total_rows"] for rule in rows_of(result)} == {400}
    assert 'Left out 30 rows where "y" is missing.' in result.notes
    assert_recounts(connection, rows_of(result), target_is_goal, scope="y IS NOT NULL")
    for rule in rows_of(result):
        if rule["premise"] != "x is missing":
            query = f"SELECT count(*) FROM t WHERE {rule['predicate']} AND isnan(x)"
            assert connection.execute(query).fetchone() == (0,)


@pytest.mark.parametrize("search", ["goal", "complete"])
def test_no_rule_covers_no_row(search):
    table = {"a": list("xxzzzzzz"), "b": list("zzxxzzzz"), "y": [1, 1, 1, 0, 0, 0, 0, 0]}
    rules = rows_of(mine(table, search=search, negative=True, **EVERYTHING))
    assert {"a = x", "b = x"} <= {rule["premise"] for rule in rules}
    assert min(rule["covered"] for rule in rules) > 0


def test_complete_search_finds_columns_that_matter_only_together():
    noise = ", ".join(f"floor({uniform(i)} * 3) AS n{i}" for i in range(10))
    connection = database(
        f"SELECT {noise}, range % 2 AS a, range // 2 % 2 AS b, a <> b AS y FROM range(2000)"
    )
    best = best_of(mine(connection, search="complete"), "true")
    assert {rule["premise"] for rule in best} == {"a = 0 and b = 1", "a = 1 and b = 0"}
    assert not any(rule["is_significant"] for rule in rows_of(mine(connection)))


def test_complete_search_finds_continuous_columns_that_matter_only_together():
    connection = database(
        f"SELECT {uniform(1)} AS a, {uniform(2)} AS b, (a < 0.5) <> (b < 0.5) AS y FROM range(3000)"
    )
    first = best_of(mine(connection, search="complete"), "true")[0]
    assert (first["length"], first["is_significant"]) == (2, True)
    assert first["confidence"] > 0.9


def test_a_rare_goal_is_found_with_default_settings():
    noise = ", ".join(f"{uniform(i)} AS n{i}" for i in range(12))
    connection = database(
        f"""SELECT {noise}, CASE WHEN range < 8 THEN 'rare' ELSE 'k' || range % 4 END AS kind,
        range < 10 AS y FROM range(1000)"""
    )
    first = best_of(mine(connection), "true")[0]
    assert (first["premise"], first["hits"], first["covered"]) == ("kind = rare", 8, 8)


def test_each_of_a_few_numbers_can_stand_alone():
    table = {"a": [1, 2, 3] * 40, "b": [5.0, 50.0] * 60, "y": [0, 1, 1, 1, 0, 1] * 20}
    found = counts_of(mine(table), "1")
    assert (found["a = 3"], found["b = 50"]) == ((40, 40), (60, 60))


@pytest.mark.parametrize("search", ["goal", "complete"])
def test_one_of_5000_values(search):
    connection = database(
        f"""SELECT 'v' || range % 5000 AS shop, range % 3 AS other,
        shop = 'v1234' OR {uniform(1)} < 0.1 AS y FROM range(150000)"""
    )
    first = best_of(mine(connection, search=search), "true")[0]
    assert (first["premise"], first["hits"], first["covered"]) == ("shop = v1234", 30, 30)


@pytest.mark.parametrize("binning", ["optimized", "quantile", "width"])
def test_weights_equal_the_expanded_table(binning):
    connection = database(
        f"""SELECT floor({uniform(1)} * 200) AS x, 'k' || range % 5 AS k,
        floor({uniform(2)} * 9)::INT AS n, (x + 150 * {uniform(3)} + range % 5 * 9)::INT AS y
        FROM range(300)"""
    )
    expanded = connection.sql("SELECT x, k, y FROM (SELECT *, unnest(range(n)) FROM t)")
    expected = comparable(mine(expanded, binning=binning))
    assert len(expected) > 10
    assert comparable(mine(connection, weight="n", binning=binning)) == expected


@pytest.mark.parametrize("weight", ["-1", "1.5", "NULL", "'nan'::DOUBLE"])
def test_a_weight_must_be_a_whole_number(weight):
    connection = database(f"SELECT * FROM (VALUES (1, 0, 1), (2, 1, {weight})) v(a, y, n)")
    with pytest.raises(agoal_sql.InputError, match=r'weight "n" cannot be used in 1 row'):
        mine(connection, weight="n")


def test_counts_past_32_bits():
    table = {"a": ["x", "x", "z", "z"], "y": [1, 0, 1, 0], "n": [3 * 10**12, 1, 5, 10**12]}
    assert counts_of(mine(table, weight="n"), "1") == {"a = x": (3 * 10**12, 3 * 10**12 + 1)}


@pytest.mark.parametrize("search", ["goal", "complete"])
def test_the_resolved_thresholds_repeat_the_auto_run(search):
    rng = np.random.default_rng(1)
    y = rng.integers(0, 2, 800)
    table = {f"x{i}": rng.normal(0.4 * y) for i in range(24)} | {"y": y}
    auto = mine(table, goal=1, search=search, refine=False)
    [floors] = auto.settings["thresholds"]
    assert floors["min_frequency"] > 0.02, "the floor should have had to rise"
    typed = {name: floors[name] for name in ("min_correlation", "min_frequency")}
    assert comparable(mine(table, goal=1, search=search, **typed)) == comparable(auto)


@pytest.mark.parametrize(
    "given", [{"min_frequency": 0.01}, {"min_correlation": 0}, {"max_length": 0}]
)
def test_auto_keeps_a_wide_search_small_beside_a_given_option(given):
    rng = np.random.default_rng(1)
    y = rng.integers(0, 2, 600)
    table = {f"x{i}": rng.normal(y * (0.2 + i / 100)) for i in range(80)} | {"y": y}
    assert best_of(mine(table, goal=1, max_premises=400_000, **given), "1")[0]["is_significant"]


def test_one_common_value_among_unique_ones_is_no_id():
    table = {"shop": [f"s{max(row, 40)}" for row in range(5000)], "y": np.arange(5000) % 900 < 40}
    assert best_of(mine(table), "true")[0]["premise"] == "shop = s40"


def test_a_search_past_the_budget_is_refused_with_the_way_out():
    rng = np.random.default_rng(0)
    table = {f"c{i}": rng.integers(0, 3, 300) for i in range(120)}
    with pytest.raises(agoal_sql.LimitError, match=r"3,000,000.*`min_frequency`.*`max_length`"):
        mine(table, target="c0", search="complete", **EVERYTHING)


def test_where_limits_every_count():
    connection = database(f"FROM '{PATIENTS}'")
    rules = rows_of(mine(connection, target="sex", where="age > 40 -- adults", max_length=2))
    assert {rule["total_rows"] for rule in rules} == {
        connection.execute("SELECT count(*) FROM t WHERE age > 40").fetchone()[0]
    }
    assert_recounts(connection, rules, target_is_goal, scope="age > 40")
