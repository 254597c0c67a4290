"""Codes such as 999 among amounts: the note on them, and `special` in the description."""

import csv
import io
import random
import tomllib

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from tables import assert_recounts, best_of, comparable, database, mine, rows_of, target_is_goal

import agoal_sql
from agoal_sql import InputError

CODES = [-9, 30, 999]


def described(**keys):
    return {"columns": {"months": {"special": CODES, **keys}}}


def loans():
    """The goal goes with high months and with -9, but not with 999 or with 30."""
    draw = random.Random(1)
    months = [draw.choice([*range(60), *CODES * 10, None, None]) for _ in range(600)]
    bad = [m is not None and (m == -9 or (20 <= m < 60 and m != 30)) for m in months]
    return {
        "months": months,
        "other": [draw.random() for _ in months],
        "cost": [100 * flag + draw.random() for flag in bad],
        "bad": bad,
    }


def codes_met(connection, predicate):
    query = f"SELECT DISTINCT months FROM t WHERE {predicate} AND months IN (-9, 30, 999)"
    return [code for (code,) in connection.execute(query).fetchall()]


def assert_codes_stand_alone(connection, rows):
    on_months = [row for row in rows if "months" in row["premise"]]
    assert on_months
    for row in on_months:
        for code in codes_met(connection, row["predicate"]):
            assert f"months = {code}" in row["premise"]


@pytest.mark.parametrize(
    ("options", "keys"),
    [
        ({}, {}),
        ({"binning": "quantile"}, {}),
        ({"binning": "width", "refine": False}, {}),
        ({"search": "complete", "refine": False}, {}),
        ({}, {"cuts": [20, 40]}),
    ],
    ids=["optimized", "quantile", "width", "complete", "cuts"],
)
def test_a_special_value_is_a_condition_of_its_own_and_in_no_interval(options, keys):
    connection = database(loans())
    result = mine(
        connection, target="bad", exclude="cost", description=described(**keys), **options
    )
    rows = rows_of(result)
    assert "months = -9" in [rule["premise"] for rule in best_of(result, "true")]
    assert_recounts(connection, rows, target_is_goal)
    assert_codes_stand_alone(connection, rows)
    labels = "SELECT DISTINCT months FROM agoal_t_binned"
    assert {"-9", "30", "999", "months is missing"} < {
        x for (x,) in connection.sql(labels).fetchall()
    }
    conditions = "SELECT condition_id, predicate FROM agoal_store.conditions"
    for bit, predicate in connection.sql(conditions).fetchall():
        encoded = f"SELECT count_if((mask_{bit // 64} >> {bit % 64}) & 1 = 1) FROM agoal_t_encoded"
        plain = f"SELECT count_if({predicate}) FROM t"
        assert connection.sql(encoded).fetchall() == connection.sql(plain).fetchall()
    again = rows_of(agoal_sql.evaluate(connection, table="t", quiet=True))
    assert all(row["covered"] == row["mined_covered"] for row in again)


def test_the_words_of_an_interval_name_the_special_values_that_it_spans():
    result = mine(loans(), target="bad", columns="months", description=described())
    assert best_of(result, "true")[0]["premise"] == "months >= 20 (except 30, 999)"
    assert "NOT IN (30, 999)" in result.to_sql(dialect="spark")


def test_a_scale_of_few_values_leaves_its_special_value_out():
    rating = [1, 2, 3, 4, 5, 99, None] * 40
    table = {"rating": rating, "y": [value in (4, 5, None) for value in rating]}
    connection = database(table)
    result = mine(connection, description={"columns": {"rating": {"special": [99]}}})
    best = {rule["premise"]: rule["covered"] for rule in best_of(result, "true")}
    assert best == {"rating >= 4 (except 99)": 80, "rating is missing": 40}
    assert_recounts(connection, rows_of(result), target_is_goal)


@pytest.mark.parametrize(
    ("search", "options"),
    [
        (agoal_sql.mine, {"mean": "cost", "exclude": "bad"}),
        (agoal_sql.ranges, {"mean": "cost"}),
        (agoal_sql.ranges, {"target": "bad", "exact": True, "buckets": 8}),
        (agoal_sql.regions, {"target": "bad", "pair": ["months,other"]}),
    ],
    ids=["mean rules", "mean ranges", "ranges", "regions"],
)
def test_every_search_keeps_special_values_out_of_intervals(search, options):
    connection = database(loans())
    rows = rows_of(search(connection, description=described(), quiet=True, **options))
    for row in rows:
        count = connection.sql(f"SELECT count(*) FROM t WHERE {row['predicate']}").fetchall()
        assert count == [(row["covered"],)]
    assert_codes_stand_alone(connection, [{"premise": r.get("attribute")} | r for r in rows])
    again = rows_of(agoal_sql.evaluate(connection, table="t", quiet=True))
    assert [row["covered"] for row in again] == [row["covered"] for row in rows]


def test_a_special_value_is_no_amount_and_is_a_goal_of_its_own():
    table = loans()
    amounts = [m for m in table["months"] if m is not None and m not in CODES]
    options = {"description": described(), "columns": "cost", "quiet": True}
    [row, *_] = rows_of(agoal_sql.ranges(pa.table(table), mean="months", **options))
    assert row["overall_mean"] == pytest.approx(sum(amounts) / len(amounts))
    [row, *_] = rows_of(agoal_sql.ranges(pa.table(table), target="months", goal=999, **options))
    assert row["goal_rows"] == table["months"].count(999)


def test_a_value_cannot_be_both_special_and_missing():
    with pytest.raises(InputError, match=r'special has "999", which is also declared missing'):
        mine(loans(), target="bad", description=described(missing=[999]))
    with pytest.raises(InputError, match=r'special has "many", which is no value'):
        mine(loans(), target="bad", description=described(special=["many"]))


def test_describe_writes_back_special_values_and_order():
    sizes = ["small", "medium", "large"]
    table = pa.table(loans() | {"size": sizes * 200, "stars": [1, 2, 3, 4] * 150})
    given = described()
    given["columns"]["size"] = {"values": sizes, "ordered": True}
    description = agoal_sql.describe(table, target="bad", description=given, quiet=True)
    written = tomllib.loads(description.to_toml())["columns"]
    assert written["months"]["special"] == CODES
    assert (written["size"]["values"], written["size"]["ordered"]) == (sizes, True)
    assert written["stars"]["ordered"]
    details = {row["name"]: row["detail"] for row in rows_of(description)}
    assert details["months"] == "0 to 59; special: -9, 30, 999"
    assert details["size"] == "3 ordered values: small, medium, large"
    options = {"target": "bad", "max_length": 1}
    assert comparable(mine(table, description=description, **options)) == comparable(
        mine(table, description=given, **options)
    )


@pytest.mark.parametrize(
    ("values", "far"),
    [
        ([*range(60)] * 5 + [-9, -8, 999] * 40, "-9, -8, 999"),
        ([*range(1, 400)] + [-1] * 900, "-1"),
        ([1, 2, 3, 4, 5] * 30 + [98, 99] * 8, "98, 99"),
        ([*range(-3, 40)] * 9, None),
        ([*range(300), 99999], None),
        ([*range(1, 300)] + [0] * 900, None),
    ],
    ids=["both ends", "negative", "scale", "below zero", "one outlier", "many zeros"],
)
@pytest.mark.parametrize("search", [agoal_sql.describe, agoal_sql.ranges])
def test_a_frequent_value_far_from_the_rest_is_noted(search, values, far, capsys):
    search(pa.table({"x": values, "y": [row % 7 < 3 for row in range(len(values))]}), target="y")
    notes = capsys.readouterr().err
    assert f"special = [{far}]" in notes if far else "special" not in notes


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_apply_keeps_the_cells_that_are_declared_missing(suffix, tmp_path, cli):
    table = loans()
    table = {"months": table["months"], "kind": ["a", "999", "b"] * 200, "bad": table["bad"]}
    path, db = tmp_path / f"loans.{suffix}", tmp_path / "w.duckdb"
    pq.write_table(pa.table(table), tmp_path / "loans.parquet")
    duckdb.sql(f"FROM '{tmp_path}/loans.parquet'").write_csv(str(tmp_path / "loans.csv"))
    mine(path, target="bad", missing=[999, -9], into=db, max_length=1)
    scored = cli("apply", db, "--table", path, "--goal", "true", "--format", "csv").out
    rows = list(csv.DictReader(io.StringIO(scored)))
    assert [int(row["months"]) if row["months"] else None for row in rows] == table["months"]
    assert [row["kind"] for row in rows] == table["kind"]
    assert len({row["probability"] for row in rows if row["months"] in ("", "999", "-9")}) == 1
