"""Significance, redundancy, the short list and the holdout."""

import math

import numpy as np
import pyarrow as pa
import pytest
from scipy import stats
from tables import (
    PAPER,
    PATIENTS,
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
from agoal_sql._stats.correction import interval_choices, premise_choices


def test_p_values_are_fishers():
    for rule in rows_of(mine(PATIENTS, negative=True, **PAPER))[::5]:
        hits, misses = rule["hits"], rule["covered"] - rule["hits"]
        others = rule["total_rows"] - rule["goal_rows"]
        table = [[hits, misses], [rule["goal_rows"] - hits, others - misses]]
        assert rule["p_value"] == pytest.approx(stats.fisher_exact(table, "greater").pvalue)
        assert rule["p_value"] < rule["p_adjusted"] <= 1


@pytest.mark.parametrize("places", [2, 3, 50, 1000])
def test_the_shares_of_all_possible_rules_add_up_to_at_most_one(places):
    one_sided = 2 * (places - 1) + 2  # With "is present" and "is missing".
    inner = (places - 1) * (places - 2) / 2
    assert (
        one_sided / interval_choices(places, one_sided=True)
        + inner / interval_choices(places, one_sided=False)
        <= 1
    )
    assert sum(math.comb(12, k) / premise_choices(k, 12) for k in range(1, 13)) <= 1


@pytest.mark.parametrize("function", [agoal_sql.mine, agoal_sql.ranges])
def test_a_shuffled_target_has_no_significant_result(function):
    rng = np.random.default_rng(0)
    columns = {f"x{i}": rng.normal(size=400) for i in range(4)} | {"k": rng.integers(0, 4, 400)}
    y = columns["x0"] + rng.normal(size=400) > 0.5

    def least(target, name):
        return min(
            function(pa.table(columns | {"y": target}), quiet=True).to_arrow()[name].to_pylist()
        )

    assert least(y, "p_adjusted") < 1e-6
    assert least(rng.permutation(y), "p_value") < 0.05, "chance alone should fool a plain test"
    assert sum(least(rng.permutation(y), "p_adjusted") <= 0.05 for _ in range(20)) <= 1


def test_where_nothing_is_significant_the_best_few_are_marked():
    connection = database(f"SELECT {uniform(1)} a, {uniform(2)} b, range % 2 AS y FROM range(300)")
    text = str(mine(connection))
    assert text.count("No significant rule for this goal") == 2
    assert "?1 " in text
    assert connection.execute(
        "SELECT count(*) BETWEEN 2 AND 6, bool_or(is_significant) FROM agoal_best_rules"
    ).fetchone() == (True, False)


@pytest.mark.parametrize("search", ["goal", "complete"])
@pytest.mark.parametrize("noise", [0, 0.01])
def test_copies_of_a_column_are_one_finding(search, noise):
    rng = np.random.default_rng(2)
    signal = rng.random(2000) < 0.3
    copies = {f"c{i}": signal ^ (rng.random(2000) < noise) for i in range(30)}
    result = mine(copies | {"y": rng.random(2000) < 0.1 + 0.7 * signal}, search=search)
    assert len(best_of(result, "true")) == 1
    assert len(result.skipped) == (0 if noise else 29)


def test_a_longer_rule_that_is_no_more_confident_is_redundant():
    rows = [(1, 1, 1)] * 4 + [(1, 1, 0)] + [(1, 0, 1)] * 4 + [(1, 0, 0)] + [(0, 0, 0)] * 20
    rows += [(0, 1, 1), (0, 1, 0)] * 2
    table = dict(zip("aby", zip(*rows, strict=True), strict=True))
    rules = rows_of(mine(table, goal=1, min_correlation=0, min_frequency=0))
    assert {r["premise"]: (r["hits"], r["covered"], r["is_redundant"]) for r in rules} == {
        "a = 1": (8, 10, False),
        "b = 1": (6, 9, False),
        "a = 1 and b = 1": (4, 5, True),
    }


def test_a_condition_must_earn_its_place():
    noise = ", ".join(f"{uniform(10 + i)} AS n{i}" for i in range(15))
    connection = database(
        f"""SELECT {noise}, range % 4 = 0 AS a, {uniform(1)} < 0.2 + 0.5 * a::INT AS y
        FROM range(4000)"""
    )
    assert [rule["premise"] for rule in best_of(mine(connection), "true")] == ["a = true"]


def test_a_rare_sure_rule_keeps_its_place_beside_a_broad_one():
    rng = np.random.default_rng(4)
    region = rng.integers(0, 40, 40_000)
    rare = np.arange(40_000) < 25
    y = rare | (rng.random(40_000) < np.where(region < 12, 0.6, 0.05))
    best = best_of(mine({"region": region.astype(str), "rare": rare, "y": y}), "true")
    broad = ", ".join(sorted(map(str, range(12))))
    assert [rule["premise"] for rule in best] == [f"region in ({broad})", "rare = true"]


def test_the_holdout_is_repeatable_and_recounts_each_rule():
    connection = database(f"FROM '{PATIENTS}'")
    options = {"target": "sex", "holdout": 0.3, "max_length": 2}
    result = mine(connection, **options)
    [(held,)] = connection.sql("SELECT holdout_filter FROM agoal_runs").fetchall()
    rules = rows_of(result)
    assert rules[0]["total_rows"] == pytest.approx(0.7 * 442, abs=30)
    assert_recounts(connection, rules, target_is_goal, scope=f"NOT ({held})")
    recounts = [r | {"covered": r["holdout_covered"], "hits": r["holdout_hits"]} for r in rules]
    assert_recounts(connection, recounts, target_is_goal, scope=held)
    assert "held out" in str(result)
    assert comparable(mine(PATIENTS, **options)) == comparable(result)
    assert comparable(mine(connection, seed=1, **options)) != comparable(result)

    # Cuts and rules come from the other rows alone.
    alone = mine(connection.sql(f"FROM t WHERE NOT ({held})"), target="sex", max_length=2)
    unheld = {"holdout_covered": None, "holdout_hits": None}
    assert comparable(alone) == [rule | unheld for rule in comparable(result)]


@pytest.mark.parametrize("weight", [7, 100_000])
def test_the_holdout_splits_a_weighted_row_like_the_rows_it_stands_for(weight):
    table = {"a": [f"v{row // 2}" for row in range(120)], "y": [0, 1] * 60, "n": [weight] * 120}
    rules = rows_of(mine(table, weight="n", holdout=0.25, min_correlation=0, min_frequency=0))
    held = np.array([rule["holdout_covered"] for rule in rules])
    assert {rule["covered"] + rule["holdout_covered"] for rule in rules} == {2 * weight}
    expected = stats.binom(2 * weight, 0.25)
    assert held.mean() == pytest.approx(expected.mean(), abs=expected.std() / 2)
    assert held.std() == pytest.approx(expected.std(), rel=0.35)


def corrections(result):
    rows = [row for row in rows_of(result) if 0 < row["p_adjusted"] < 1]
    assert rows
    return [(row, row["p_adjusted"] / row["p_value"]) for row in rows]


@pytest.mark.parametrize(("negative", "goals"), [(False, 3), (True, 6)])
def test_a_rules_correction_is_the_documented_product(negative, goals):
    connection = database(
        f"""SELECT range % 2 AS a, range % 3 AS b, range % 5 AS c,
        (floor({uniform(1)} * 1.5) + (a = 0 AND b = 0)::INT + (c = 0)::INT)::INT % 3 AS y
        FROM range(900)"""
    )
    choices = {"a": 2 + 1, "b": 3 + 1, "c": 5 + 1}
    found = corrections(mine(connection, negative=negative, refine=False))
    assert {row["length"] for row, _ in found} == {1, 2, 3}
    for row, factor in found:
        own = math.prod(choices[words[0]] for words in row["premise"].split(" and "))
        k = row["length"]
        assert factor == pytest.approx(goals * 2**k * math.comb(3, k) * own)


@pytest.mark.parametrize(("exact", "m"), [(False, 20), (True, 1000)])
def test_a_ranges_correction_is_the_documented_product(exact, m):
    connection = database(
        f"""SELECT range AS x, {uniform(1)} AS z,
        if({uniform(2)} < if(x BETWEEN 400 AND 599, 0.7, 0.2), 'p', 'q' || range % 2) AS y
        FROM range(1000)"""
    )
    for row, factor in corrections(agoal_sql.ranges(connection, goal="p", buckets=20, exact=exact)):
        assert factor == pytest.approx(3 * 2 * m * (m + 1)), row["premise"]


@pytest.mark.parametrize("copies", [1, 5])
def test_lucky_slices_of_one_finding_are_not_more_findings(copies):
    lengths = []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        x = rng.normal(size=3000)
        columns = {f"x{i}": x + rng.normal(size=3000) * 0.01 * i for i in range(copies)}
        result = mine(columns | {"y": rng.random(3000) < 0.1 + 0.6 * (x > 0.5)}, goal=True)
        lengths.append(len(best_of(result, "true")))
    assert sorted(lengths) in ([1] * 8, [1] * 7 + [2])
