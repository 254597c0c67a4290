"""`mine --mean`: rules whose effects add up to an amount."""

from fractions import Fraction

import duckdb
import numpy as np
import pyarrow as pa
import pytest
from scipy import stats
from tables import comparable, database, mine, rows_of, uniform

import agoal_sql


def charges(size=3000, seed=0):
    """Smokers cost 20,000 more, but only if they are obese. The young cost 3,000 less."""
    rng = np.random.default_rng(seed)
    smoker, bmi = rng.random(size) < 0.2, rng.uniform(18, 42, size).round(1)
    age = rng.integers(18, 65, size)
    cost = rng.lognormal(8.5, 0.5, size) + 20_000 * (smoker & (bmi >= 30)) + 3_000 * (age >= 30)
    columns = {"smoker": smoker, "bmi": bmi, "age": age, "idle": rng.random(size)}
    return pa.table(columns | {"cost": cost.round(2)})


@pytest.fixture(scope="module")
def mined():
    connection = database(charges())
    return connection, mine(connection, mean="cost")


def test_a_cost_that_two_conditions_only_raise_together_is_one_rule(mined):
    best = rows_of(mined[1].best)
    assert [(rule["rule_id"], rule["goal"], rule["premise"]) for rule in best] == [
        (1, "high", "smoker = true and bmi >= 30"),
        (2, "low", "age < 30"),
    ]
    assert [rule["effect"] for rule in best] == pytest.approx([20_000, -3_000], rel=0.1)


def test_each_rule_has_the_rows_total_and_interval_of_its_predicate(mined):
    connection, result = mined
    assert connection.table("agoal_mean_rules").to_arrow_table().equals(result.to_arrow())
    for rule in rows_of(result):
        costs = connection.sql(f"SELECT cost FROM t WHERE {rule['predicate']}").fetchnumpy()["cost"]
        assert rule["covered"] == len(costs)
        assert (rule["total"], rule["mean"]) == pytest.approx((costs.sum(), costs.mean()))
        interval = stats.t.interval(0.95, len(costs) - 1, costs.mean(), stats.sem(costs))
        assert (rule["mean_low"], rule["mean_high"]) == pytest.approx(interval, rel=1e-5)
        assert (rule["mean"] > rule["overall_mean"]) == (rule["goal"] == "high")


def test_predictions_are_the_least_squares_fit_of_the_rules(mined):
    connection, result = mined
    scored = agoal_sql.apply(connection, view="scored", quiet=True).to_arrow()
    assert scored.column_names[-2:] == ["predicted_mean", "rule_ids"]
    design = np.array([[1, 1 in ids, 2 in ids] for ids in scored["rule_ids"].to_pylist()])
    fitted = design @ np.linalg.lstsq(design, scored["cost"].to_numpy(), rcond=None)[0]
    assert scored["predicted_mean"].to_numpy() == pytest.approx(fitted)
    matches = "SELECT rule_id, count(*) FROM agoal_t_matches GROUP BY 1 ORDER BY 1"
    assert connection.sql(matches).fetchall() == [
        (rule["rule_id"], rule["covered"]) for rule in rows_of(result.best)
    ]
    with pytest.raises(agoal_sql.UsageError, match="predicted_mean"):
        result.apply(charges(10), goal="high", quiet=True)


def test_a_recount_and_the_exported_sql_give_the_rows_of_other_data(mined):
    other = charges(500, seed=1)
    [first, *_] = rows_of(mined[1].evaluate(other, quiet=True))
    own = other.to_pandas().query("smoker and bmi >= 30").cost
    assert (first["covered"], first["mean"]) == (len(own), pytest.approx(own.mean()))
    statement = duckdb.extract_statements(mined[1].to_sql())[0]
    assert len(database(other).execute(statement).fetchall()) == len(own)


def test_one_side_can_be_asked_for():
    best = rows_of(mine(charges(), mean="cost", goal="high").best)
    assert [rule["premise"] for rule in best] == ["smoker = true and bmi >= 30", "age >= 30"]


@pytest.mark.parametrize("kind", ["BIGINT", "DECIMAL(30, 4)"])
def test_totals_of_whole_numbers_and_decimals_are_exact(kind):
    connection = database(
        f"""SELECT range % 2 AS k, ((2 * k - 1) * 9007199254740993 + range)::{kind} AS amount
        FROM range(200)"""
    )
    [rule] = rows_of(mine(connection, mean="amount").best)
    [(total,)] = connection.sql(f"SELECT sum(amount) FROM t WHERE {rule['predicate']}").fetchall()
    assert rule["total"] == float(Fraction(total))
    assert rule["overall_mean"] == 99.5


def test_weights_equal_the_expanded_table():
    table = charges(600).append_column("n", pa.array(np.arange(600) % 4))
    expanded = database(table).sql("SELECT * EXCLUDE (n, i) FROM (FROM t, unnest(range(n)) u(i))")
    expected = comparable(mine(expanded, mean="cost"))
    assert expected[0]["is_significant"]
    assert comparable(mine(table, mean="cost", weight="n")) == [
        pytest.approx(rule) for rule in expected
    ]


def test_where_missing_amounts_and_the_holdout_limit_the_rows():
    connection = database(charges())
    connection.execute(
        "UPDATE t SET cost = if(age = 40, NULL, 'nan'::DOUBLE) WHERE age IN (40, 41)"
    )
    result = mine(connection, mean="cost", where="idle < 0.8", holdout=0.3)
    assert any(note.startswith("Left out") for note in result.notes)
    scope, held = connection.sql("SELECT row_filter, holdout_filter FROM agoal_runs").fetchall()[0]
    for rule in rows_of(result.best):
        found = connection.sql(
            f"""SELECT count(*), avg(cost) FROM t WHERE {scope} AND {rule["predicate"]}
            GROUP BY {held} ORDER BY {held}"""
        ).fetchall()
        assert found == [
            (rule["covered"], pytest.approx(rule["mean"])),
            (rule["holdout_covered"], pytest.approx(rule["holdout_mean"])),
        ]


def test_one_huge_value_neither_makes_a_finding_nor_hides_one():
    table = charges().to_pandas()
    table.loc[7, "cost"] = 1e12
    result = mine(table, mean="cost")
    best = rows_of(result.best)
    assert [rule["premise"] for rule in best] == ["smoker = true and bmi >= 30", "age < 30"]
    assert best[0]["effect"] == pytest.approx(20_000, rel=0.1)
    assert any("holds most of its variance" in note for note in result.notes)
    assert not any(
        rule["is_significant"] for rule in rows_of(mine(table, mean="cost", columns="idle"))
    )


@pytest.mark.parametrize("shape", ["normal", "log-normal", "mostly zeros"])
def test_an_unrelated_amount_has_no_significant_rule(shape):
    table, rng = charges(800).drop_columns("cost"), np.random.default_rng(3)
    draws = {
        "normal": lambda: rng.normal(size=800),
        "log-normal": lambda: rng.lognormal(0, 2, 800),
        "mostly zeros": lambda: rng.pareto(1.2, 800) * (rng.random(800) < 0.3),
    }
    results = [mine(table.append_column("z", pa.array(draws[shape]())), mean="z") for _ in range(4)]
    rules = [rule for result in results for rule in rows_of(result)]
    assert rules
    assert not any(rule["is_significant"] for rule in rules)
    assert {rule["effect"] for rule in rules if rule["is_best"]} == {0}


def test_one_thread_and_two_give_the_same_rules():
    connection = database(
        f"""SELECT {uniform(1)} AS x, range % 7 AS k,
        -ln({uniform(2)} + 1e-9) * (1 + (x > 0.6)::INT + (k < 2)::INT) AS z FROM range(300000)"""
    )
    one, two = (comparable(mine(connection, mean="z", threads=n, save=False)) for n in (1, 2))
    assert [rule["premise"] for rule in one if rule["is_best"]] == ["x >= 0.6", "k <= 1"]
    assert one == two


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"target": "smoker"}, "stands in place of"),
        ({"min_confidence": 0.5}, "confidence.* has no meaning for a mean"),
        ({"search": "complete"}, "search.* has no meaning for a mean"),
        ({"negative": True}, "negative.* has no meaning for a mean"),
        ({"refine": False}, "refine.* has no meaning for a mean"),
        ({"goal": "yes"}, "high or low"),
        ({"mean": "smoker"}, "needs numbers"),
        ({"mean": "age", "where": "age = 30"}, "constant"),
    ],
)
def test_what_has_no_meaning_for_a_mean_is_refused(options, cause):
    with pytest.raises(agoal_sql.AgoalError, match=cause):
        mine(charges(300), **{"mean": "cost"} | options)
