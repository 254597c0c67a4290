"""The short list as one model: its picks, odds factors, probabilities and gains."""

import math
from collections import Counter

import duckdb
import numpy as np
import pyarrow as pa
import pytest
from scipy import optimize, special
from tables import best_of, database, mine, rows_of, uniform

import agoal_sql
from agoal_sql._stats.additive import PRIOR_ROWS, fit_log_odds, fit_means


def calls():
    """Every row with a past success had a long call too."""
    groups = [("yes", "yes", 90, 100), ("yes", "no", 39, 130), ("no", "no", 15, 770)]
    rows = [
        {"long_call": call, "past_success": past, "region": "ns"[row % 2], "y": row < hits}
        for call, past, hits, size in groups
        for row in range(size)
    ]
    return pa.Table.from_pylist(rows)


@pytest.fixture(scope="module")
def mined():
    connection = database(calls())
    return connection, mine(connection, holdout=0.2)


def test_a_row_gets_its_own_rate_and_not_that_of_a_broader_rule():
    scored = mine(calls()).apply(calls(), goal=True, quiet=True).to_arrow()
    assert scored.column_names == [*calls().column_names, "probability", "rule_ids"]
    for rule_ids, rate in [([1, 2], 0.9), ([1], 39 / 130), ([], 15 / 770)]:
        own = {row["probability"] for row in scored.to_pylist() if row["rule_ids"] == rule_ids}
        assert list(own) == [pytest.approx(rate, abs=0.04)]


@pytest.mark.parametrize(
    "chance",
    [
        "0.05 + 0.25 * (x >= 70)::INT + 0.2 * (k = 'k1')::INT + 0.15 * f::INT",
        "1 / (1 + exp(2.5 - 1.5 * (x >= 70)::INT - 1.2 * (k = 'k1')::INT - f::INT))",
    ],
    ids=["as rates", "as log odds"],
)
def test_effects_that_add_up_are_each_listed_once(chance):
    idle = ", ".join(f"{uniform(10 + i)} AS idle{i}" for i in range(6))
    connection = database(
        f"""SELECT {idle}, {uniform(1)} * 100 AS x, 'k' || range % 5 AS k, {uniform(2)} < 0.25 AS f,
        {uniform(3)} < {chance} AS y FROM range(20000)"""
    )
    result = mine(connection)
    assert [r["premise"] for r in best_of(result, "true")] == ["x >= 70", "k = k1", "f = true"]
    assert {r["premise"] for r in best_of(result, "false")} == {"x < 70", "k != k1", "f = false"}


@pytest.mark.parametrize("size", [20_000, 200_000])
def test_a_rare_sure_segment_gets_the_last_place_of_a_full_list(size):
    flags = ", ".join(f"{uniform(i)} < 0.4 AS f{i}" for i in range(9))
    score = " + ".join(f"0.6 * f{i}::INT" for i in range(9))
    connection = database(
        f"""SELECT {flags}, range < 40 AS rare,
        rare OR {uniform(20)} < 1 / (1 + exp(3.5 - ({score}))) AS y FROM range({size})"""
    )
    best = best_of(mine(connection, goal=True, refine=False), "true")
    assert len(best) == 8
    assert (best[-1]["premise"], best[-1]["hits"]) == ("rare = true", 40)


def test_many_goals_each_get_their_own_rule():
    connection = database(
        f"""SELECT 'g' || range % 30 AS y, range % 30 + {uniform(1)} AS x, {uniform(2)} AS idle
        FROM range(1500)"""
    )
    firsts = {rule["goal"]: rule for rule in reversed(rows_of(mine(connection).best))}
    assert {rule["hits"] for rule in firsts.values()} == {50}
    assert min(rule["confidence"] for rule in firsts.values()) > 0.95
    assert len(firsts) == 30


def test_a_probability_is_the_base_odds_times_the_factors_of_the_rules_met(mined):
    connection, result = mined
    factors = {rule["rule_id"]: rule["odds_factor"] for rule in rows_of(result)}
    assert all((rule["odds_factor"] is not None) == rule["is_best"] for rule in rows_of(result))
    [(base,)] = connection.sql("SELECT base_score FROM agoal_goals WHERE goal = 'true'").fetchall()
    for row in rows_of(agoal_sql.apply(connection, goal=True, quiet=True))[::50]:
        odds = math.exp(base) * math.prod(factors[each] for each in row["rule_ids"])
        assert row["probability"] == pytest.approx(odds / (1 + odds), abs=1e-8)


def test_the_short_lists_have_the_first_ids_and_the_rarer_goal_leads(mined):
    rules = rows_of(mined[1])
    assert [rule["rule_id"] for rule in rules] == list(range(1, len(rules) + 1))
    assert [rule["is_best"] for rule in rules] == sorted(
        (r["is_best"] for r in rules), reverse=True
    )
    assert rules[0]["goal"] == "true"


def test_gains_count_the_rows_at_or_above_each_probability(mined):
    connection, _ = mined
    agoal_sql.apply(connection, goal=True, view="scored", quiet=True)
    [(held,)] = connection.sql("SELECT holdout_filter FROM agoal_runs").fetchall()
    gains = connection.sql("FROM agoal_gains WHERE goal = 'true'").to_arrow_table().to_pylist()
    assert len(gains) == 3
    for step in gains:
        counts = connection.sql(
            f"""SELECT count_if(NOT held), count_if(y AND NOT held), count_if(held),
                count_if(y AND held)
            FROM scored POSITIONAL JOIN (SELECT {held} AS held FROM t)
            WHERE probability >= {step["probability"]!r}::DOUBLE"""
        ).fetchall()[0]
        names = ("flagged", "caught", "holdout_flagged", "holdout_caught")
        assert counts == tuple(step[name] for name in names)
    assert (gains[-1]["flagged"], gains[-1]["caught"]) == (step["total_rows"], step["goal_rows"])


def test_gains_are_recounted_on_other_rows_and_by_group(mined):
    connection, result = mined
    other = calls().slice(50, 400)
    scored = rows_of(result.apply(other, goal=True, quiet=True))
    recounted = agoal_sql.evaluate(connection, table=other, gains=True, by="region", quiet=True)
    steps = [step for step in rows_of(recounted) if step["goal"] == "true"]
    assert len(steps) == 6
    for step in steps:
        group = [row for row in scored if row["region"] == step["by_value"]]
        flagged = [row["y"] for row in group if row["probability"] >= step["probability"]]
        assert (step["flagged"], step["caught"]) == (len(flagged), sum(flagged))
        assert (step["total_rows"], step["goal_rows"]) == (200, sum(row["y"] for row in group))
    assert "as mined" in str(recounted)


@pytest.mark.parametrize(
    ("outcome", "gains", "names"),
    [
        ({"target": "y"}, True, ["holdout_flagged", "holdout_caught"]),
        ({"target": "y"}, False, ["odds_factor"]),
        ({"mean": "cost"}, False, ["effect", "holdout_covered", "holdout_mean"]),
    ],
    ids=["gains", "rules", "mean"],
)
def test_a_recount_gives_what_it_does_not_recount_only_as_mined(outcome, gains, names):
    connection = database("SELECT i % 10 AS x, x > 6 AS y, 5 * y::INT AS cost FROM range(600) r(i)")
    result = agoal_sql.mine(connection, columns="x", holdout=0.3, quiet=True, **outcome)
    view = "agoal_gains" if gains else result._run.views[-1]
    recounted = agoal_sql.evaluate(connection, gains=gains, quiet=True).to_arrow()
    for name in names:
        stored = [value for (value,) in connection.sql(f"SELECT {name} FROM {view}").fetchall()]
        assert any(stored)
        assert Counter(recounted[f"mined_{name}"].to_pylist()) == Counter(stored)
        assert recounted[name].null_count == len(recounted)


def test_the_scoring_query_runs_alone_and_keeps_only_the_chosen_rows(mined):
    connection, _ = mined
    scored = agoal_sql.apply(connection, table="t", goal=True, where="region = 'n'", quiet=True)
    alone = duckdb.connect()
    alone.register("t", calls())
    assert len(scored) == 500
    assert alone.sql(scored.to_sql()).to_arrow_table().to_pylist() == rows_of(scored)


def test_a_filtered_pandas_frame_keeps_its_index(mined):
    frame = calls().to_pandas().rename(index=lambda row: f"r{row}")
    scored = mined[1].apply(frame, goal=True, where="region = 's'", quiet=True).to_pandas()
    assert list(scored.index) == list(frame.index[1::2])
    assert scored.loc["r1", "probability"] > 0.8 > scored.loc["r101", "probability"]


def test_a_recount_splits_by_an_expression(mined):
    connection, _ = mined
    rows = rows_of(agoal_sql.evaluate(connection, table="t", by="upper(region)", top=1, quiet=True))
    assert [(row["by_value"], row["total_rows"]) for row in rows[:2]] == [("N", 500), ("S", 500)]
    with pytest.raises(agoal_sql.InputError, match='Did you mean "region"'):
        agoal_sql.evaluate(connection, table="t", by="regoin", quiet=True)


def test_plain_apply_says_what_its_confidence_describes(mined, capsys):
    agoal_sql.apply(mined[0], table="t")
    assert "describes the rule, not the row" in capsys.readouterr().err


def test_a_goal_that_was_not_searched_has_no_probability():
    result = mine(calls(), goal=True)
    with pytest.raises(agoal_sql.InputError, match='no rules for "false"'):
        result.apply(calls(), goal=False, quiet=True)
    with pytest.raises(agoal_sql.UsageError, match="short list add up"):
        result.apply(calls(), goal=True, rules="significant", quiet=True)


def test_without_a_significant_rule_every_row_gets_the_base_rate(capsys):
    table = {"x": np.random.default_rng(0).random(200), "y": np.arange(200) % 4 == 0}
    scored = mine(table).apply(pa.table(table), goal=True, quiet=True).to_arrow()
    assert scored["probability"].to_pylist() == pytest.approx([0.25] * 200, abs=1e-8)
    assert "no significant rule" in capsys.readouterr().err


def test_a_written_conclusion_is_the_one_goal_and_stays_out_of_premises():
    connection = database(
        f"""SELECT range % 10 / 10 AS discount, 5 - 10 * discount + {uniform(1)} AS profit
        FROM range(500)"""
    )
    result = mine(connection, conclusion="profit < 0")
    assert [rule["premise"] for rule in rows_of(result.best)] == ["discount >= 0.6"]
    assert result.skipped == {"profit": "part of the conclusion"}
    scored = agoal_sql.apply(connection, goal=True, quiet=True).to_arrow()
    assert min(scored["probability"].to_pylist()) < 0.05 < 0.95 < scored["probability"][9].as_py()


@pytest.mark.parametrize("seed", range(4))
def test_the_fits_equal_a_general_optimizers(seed):
    rng = np.random.default_rng(seed)
    meets, uses = rng.random((30, 4)) < 0.4, np.array([[1, 1, 1, 1], [1, 0, 1, 0]], dtype=bool)
    rows = rng.integers(1, 10 ** (seed + 1), 30).astype(float)
    hits = np.where(meets[:, 0], rows, np.floor(rows * rng.random(30)))
    odds, means = fit_log_odds(meets, rows, hits, uses), fit_means(meets, rows, hits, uses, 1e9)
    for model, used in enumerate(uses):
        design = np.column_stack([np.ones(30), meets[:, used]])

        def slopes(weights, design=design):
            prior = PRIOR_ROWS * (0.5 - special.expit(weights)) * (np.arange(len(weights)) > 0)
            return (hits - rows * special.expit(design @ weights)) @ design + prior

        expected = optimize.root(slopes, np.zeros(design.shape[1]), method="lm").x
        assert odds.coefficients[model][[True, *used]] == pytest.approx(expected, abs=5e-3)
        root = np.sqrt(rows)
        expected = np.linalg.lstsq(design * root[:, None], hits / root, rcond=None)[0]
        assert means.coefficients[model][[True, *used]] == pytest.approx(expected, abs=1e-6)
