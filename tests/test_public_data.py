"""Published answers on public data, read as the files lie."""

import duckdb
import pytest
from tables import PATIENTS, assert_recounts, best_of, rows_of, target_is_goal

import agoal_sql

# Rows, the options it needs, and how many columns are continuous, categorical and skipped.
FILES = {
    "mushrooms.csv": (8124, {"target": "type"}, (0, 21, 1)),
    "credit-g.csv": (1000, {}, (3, 17, 0)),
    "bank.csv": (4521, {}, (7, 9, 0)),
    "adult.data": (32561, {}, (6, 8, 0)),
    "spambase.data": (4601, {}, (57, 0, 0)),
    "processed.cleveland.csv": (303, {}, (5, 8, 0)),
    "Telco-Customer-Churn.csv": (7043, {}, (3, 16, 1)),
    "Raisin_Dataset.xlsx": (900, {}, (7, 0, 0)),
    "SeoulBikeData.csv": (8760, {"target": "Seasons"}, (11, 2, 0)),
    "AirQualityUCI.csv": (9357, {"target": "CO(GT)", "missing": [-200]}, (13, 1, 0)),
}


def weighted_relative_accuracy(rule):
    return (rule["hits"] - rule["covered"] * rule["goal_rows"] / rule["total_rows"]) / rule[
        "total_rows"
    ]


@pytest.mark.parametrize("name", FILES)
def test_every_file_gives_significant_rules_with_default_settings(public_data, name):
    size, options, roles = FILES[name]
    connection = duckdb.connect()
    result = agoal_sql.mine(public_data / name, table="t", into=connection, quiet=True, **options)
    assert connection.execute("SELECT count(*) FROM t").fetchall() == [(size,)]
    best = connection.sql("FROM agoal_best_rules WHERE is_significant").to_arrow_table().to_pylist()
    [(scope,)] = connection.sql("SELECT row_filter FROM agoal_runs").fetchall()
    if name.startswith("Air"):  # Its goals are bins, named in words.
        assert_recounts(connection, best, lambda r: binned(r["goal"]), scope=scope)
    else:
        assert_recounts(connection, best, target_is_goal, scope=scope)
    found = [row["role"] for row in rows_of(agoal_sql.describe(connection, quiet=True))]
    assert tuple(map(found.count, ("continuous", "categorical", "ignore"))) == roles
    assert max(map(len, str(result).splitlines())) <= 80


def binned(words):
    return words.replace("<= CO(GT) <", "<= CO(GT) AND CO(GT) <").replace("CO(GT)", '"CO(GT)"')


def test_patients_keep_significant_rules():
    rules = rows_of(agoal_sql.mine(PATIENTS, target="progression", quiet=True))
    assert len({rule["goal"] for rule in rules if rule["is_significant"]}) >= 2


def test_mushroom_rules_of_duch_et_al(public_data):
    options = {"target": "type", "goal": "p", "min_correlation": 0, "min_frequency": 0}
    result = agoal_sql.mine(
        public_data / "mushrooms.csv", search="complete", max_length=2, **options
    )
    counts = {rule["premise"]: (rule["hits"], rule["covered"]) for rule in rows_of(result)}
    assert counts["spore_print_color = r"] == (72, 72)
    assert counts["cap_color = w and habitat = l"] == (8, 8)


@pytest.mark.parametrize("search", ["goal", "complete"])
def test_a_few_rules_cover_the_poisonous_mushrooms(public_data, search):
    connection = duckdb.connect()
    options = {"target": "type", "search": search, "table": "t", "into": connection}
    best = best_of(agoal_sql.mine(public_data / "mushrooms.csv", **options), "p")
    any_rule = " OR ".join(rule["predicate"] for rule in best)
    query = f"SELECT type, avg((({any_rule}) IS TRUE)::INT) FROM t GROUP BY type"
    covered = dict(connection.sql(query).fetchall())
    assert covered["p"] > 0.95
    assert covered["e"] < 0.2


def test_credit_g_rules_of_pysubgroup(public_data):
    numeric = "duration,credit_amount,installment_commitment,residence_since,age,existing_credits"
    result = agoal_sql.mine(
        public_data / "credit-g.csv",
        goal="bad",
        search="complete",
        exclude=[numeric, "num_dependents"],
        refine=False,  # pysubgroup tries single values only.
    )
    best = sorted(rows_of(result), key=weighted_relative_accuracy, reverse=True)[:3]
    assert [(rule["premise"], rule["hits"], rule["covered"]) for rule in best] == [
        ('checking_status = "<0" and foreign_worker = yes', 133, 259),
        ('checking_status = "<0"', 135, 274),
        ('checking_status = "<0" and other_parties = none and foreign_worker = yes', 121, 229),
    ]


@pytest.mark.parametrize(
    ("name", "column", "goal", "threshold", "exact", "expected"),
    [
        ("bank.csv", "duration", "yes", 0.3, False, [(129, 230), (333, 1107)]),
        ("bank.csv", "balance", "yes", 0.3, True, [(50, 227), (14, 46)]),
        ("Telco-Customer-Churn.csv", "tenure", "Yes", 0.5, False, [(380, 613), (923, 1843)]),
    ],
)
def test_known_ranges(public_data, name, column, goal, threshold, exact, expected):
    options = {"columns": column, "goal": goal, "min_confidence": threshold, "exact": exact}
    rows = rows_of(agoal_sql.ranges(public_data / name, quiet=True, **options))
    assert [(row["hits"], row["covered"]) for row in rows[:2]] == expected


@pytest.mark.parametrize("name", ["bank.csv", "Telco-Customer-Churn.csv", "spambase.data"])
def test_optimized_cuts_do_at_least_as_well_as_quantiles(public_data, name):
    def best_per_goal(binning):
        best = {}
        for rule in rows_of(agoal_sql.mine(public_data / name, binning=binning, quiet=True)):
            best[rule["goal"]] = max(best.get(rule["goal"], 0), weighted_relative_accuracy(rule))
        return best

    optimized, quantile = best_per_goal("optimized"), best_per_goal("quantile")
    assert all(optimized[goal] >= accuracy for goal, accuracy in quantile.items())
