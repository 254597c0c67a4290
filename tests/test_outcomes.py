"""What a run takes for its goals, and which columns it then keeps out of premises."""

import math
from itertools import product

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from tables import PAPER, PATIENTS, assert_recounts, database, mine, rows_of, target_is_goal

import agoal_sql
from agoal_sql import InputError


def test_a_column_that_copies_another_for_one_goal_only_is_not_skipped(tmp_path):
    """`a` and `b` single out the same rows for A, and different ones for B and C."""
    rows = [(0.5 + n % 10, 0.5 + n % 10, "A") for n in range(100)]
    rows += [(a + 0.5, b + 0.5, "BC"[b >= 25]) for a, b in product(range(10, 40, 2), repeat=2)]
    path = tmp_path / "t.csv"
    path.write_text("a,b,y\n" + "".join(f"{a},{b},{y}\n" for a, b, y in rows))
    result = mine(path, target="y", max_length=1)
    attributes = {goal: set() for goal in "ABC"}
    for rule in rows_of(result):
        attributes[rule["goal"]] |= {name for name in "ab" if f'"{name}"' in rule["predicate"]}
    assert attributes["A"] == {"a"} and "b" in attributes["C"]
    assert not result.skipped
    assert rows_of(result.apply(path, quiet=True))[0]["predicted_goal"] == "A"


def test_a_label_cannot_be_another_value_of_the_target():
    description = {"columns": {"y": {"values": ["A"], "labels": ["B"]}}}
    with pytest.raises(InputError, match='labels has "B", which is also another value'):
        mine({"x": range(60), "y": list("ABC") * 20}, description=description)


def test_a_target_from_the_last_run_keeps_its_goals():
    connection = database(f"FROM '{PATIENTS}'")
    goals = "SELECT goal, goal_rows FROM agoal_store.goals WHERE run_id = ? ORDER BY goal"
    mine(connection, **PAPER)
    mine(connection, mean="bmi", columns="age", max_length=1)
    for run in (
        mine(connection, columns="bmi", refine=False),
        agoal_sql.ranges(connection, columns="bmi", quiet=True),
    ):
        found = connection.execute(goals, [run.run_id]).fetchall()
        assert found == [("high", 80), ("low", 206), ("medium", 156)]


@pytest.mark.parametrize("search", [agoal_sql.mine, agoal_sql.ranges])
def test_only_the_columns_that_a_conclusion_reads_stay_out_of_premises(search):
    connection = database(
        "SELECT DATE '2020-01-01' + (range % 30)::INT AS d, range % 30 AS date FROM range(120)"
    )
    conclusion = "d > DATE '2020-01-15'"
    result = search(connection, conclusion=conclusion, quiet=True)
    assert result.skipped == {"d": "part of the conclusion"}
    rows = rows_of(result)
    assert (60, 60) in [(row["hits"], row["covered"]) for row in rows]
    assert not any('"d"' in row["predicate"] for row in rows)
    assert_recounts(connection, rows, lambda _: conclusion)


def test_a_parquet_column_of_one_number_and_nan_counts_right_on_the_file(tmp_path):
    path, x = tmp_path / "t.parquet", [1.0, 1.0, math.nan] * 20
    pq.write_table(pa.table({"x": x, "y": ["one", "one", "gap"] * 20}), path)
    connection = duckdb.connect()
    connection.execute(f"CREATE VIEW t AS FROM '{path}'")
    for source in (path, connection):
        rules = rows_of(mine(source, target="y"))
        assert {(r["premise"], r["covered"]) for r in rules} == {
            ("x = 1", 40),
            ("x is missing", 20),
        }
        assert_recounts(connection, rules, target_is_goal, table=f"'{path}'")
    binned = connection.sql("SELECT x, count(*) FROM agoal_t_binned GROUP BY x ORDER BY x")
    assert binned.fetchall() == [("1", 40), ("x is missing", 20)]
