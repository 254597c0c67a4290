"""`evaluate` and `apply`."""

import duckdb
import pytest
from tables import (
    PAPER,
    PATIENTS,
    assert_recounts,
    awkward_table,
    database,
    rows_of,
    target_is_goal,
    uniform,
)

import agoal_sql
from agoal_sql import InputError, UsageError


@pytest.fixture
def shop():
    """`later` has an unseen category, an unseen goal, NaN, and values beyond the old range."""
    connection = database(
        f"""SELECT floor({uniform(1)} * 100)::INT AS x, 'k' || range % 3 AS k, range % 4 AS month,
        CASE WHEN {uniform(2)} < x / 150 + (k = 'k1')::INT / 4 THEN 'yes' ELSE 'no' END AS y
        FROM range(3000)"""
    )
    connection.execute(
        f"""CREATE TABLE later AS SELECT
        CASE WHEN range % 50 = 0 THEN 'nan'::DOUBLE ELSE {uniform(3)} * 300 - 100 END AS X,
        'k' || range % 5 AS k, nullif(range % 4, 3) AS month, range % 3 AS n,
        ['yes', 'no', 'no', 'yes', 'maybe', NULL, 'no'][range % 7 + 1] AS y FROM range(2000)"""
    )
    return connection


@pytest.mark.parametrize("command", ["mine", "ranges"])
def test_bounds_stay_frozen_and_counts_are_fresh(shop, command):
    options = {"negative": True} if command == "mine" else {"given": "k <> 'k0'"}
    mined = rows_of(getattr(agoal_sql, command)(shop, table="t", exclude="month", **options))
    rows = rows_of(agoal_sql.evaluate(shop, table="later"))
    assert [(r["premise"], r["mined_hits"], r["mined_lift"]) for r in rows] == [
        (r["premise"], r["hits"], r["lift"]) for r in mined
    ]
    assert {row["total_rows"] for row in rows} == {1715}
    assert_recounts(shop, rows, target_is_goal, "later", "y IS NOT NULL")
    for row in rows:
        if "x" in row["premise"]:
            query = f"SELECT count(*) FROM later WHERE isnan(x) AND {row['predicate']}"
            assert shop.execute(query).fetchall() == [(0,)]

    by_month = agoal_sql.evaluate(shop, table="later", by="month", weight="n", where="x < 150")
    for value in ("0", "1", "2", None):
        part = [row for row in rows_of(by_month) if row["by_value"] == value]
        scope = f"y IS NOT NULL AND x < 150 AND month IS NOT DISTINCT FROM {value or 'NULL'}"
        assert len(part) == len(mined)
        assert_recounts(shop, part, target_is_goal, "later", scope, weight="n")
    assert "month is missing" in str(by_month)


def test_on_the_mined_rows_every_measure_is_as_stored():
    connection = database(f"FROM '{PATIENTS}'")
    agoal_sql.mine(connection, negative=True, **PAPER)
    agoal_sql.ranges(connection, conclusion="progression > 200", given="sex = 1")
    for run in (1, 2):
        for row in rows_of(agoal_sql.evaluate(connection, table=PATIENTS, run=run)):
            for name in ("covered", "hits", "goal_rows", "confidence", "lift", "p_value"):
                assert row[name] == pytest.approx(row[f"mined_{name}"])


def test_a_rule_that_covers_nothing_has_no_confidence(shop):
    agoal_sql.mine(shop, table="t")
    result = agoal_sql.evaluate(shop, table="later", where="k = 'k4' AND y = 'no'")
    empty = [row for row in rows_of(result) if not row["covered"]]
    assert {(row["confidence"], row["lift"], row["p_value"]) for row in empty} == {(None, None, 1)}
    assert "nan" not in str(result)


def test_codes_that_look_like_numbers_in_a_new_file_stay_text(tmp_path):
    connection = database({"code": ["10", "x"] * 20, "y": ["a", "b"] * 20})
    agoal_sql.mine(connection)
    (tmp_path / "new.csv").write_text("code,y\n10,a\n10,b\n20,a\n")
    first = rows_of(agoal_sql.evaluate(connection, table=str(tmp_path / "new.csv")))[0]
    assert (first["premise"], first["hits"], first["covered"]) == ("code = 10", 1, 2)


def test_a_new_file_is_read_as_the_mined_one_was(tmp_path):
    db, mined, new = tmp_path / "m.duckdb", tmp_path / "m.csv", tmp_path / "new.csv"
    rows = [(-200 if i % 5 == 0 else i % 100, ["NA", "EU", "AS"][i % 3]) for i in range(900)]
    lines = [f"{x},{r},{13 + x % 9}/01/2020,{0 <= x < 20 or r == 'NA'}" for x, r in rows]
    mined.write_text("\n".join(["x,r,day,y", *lines]))
    agoal_sql.mine(mined, missing=[-200], date_order="dmy", into=db)
    recount = rows_of(agoal_sql.evaluate(db, table=mined))
    assert [row["covered"] for row in recount] == [row["mined_covered"] for row in recount]
    new.write_text("x,r,day,y\n50,NA,01/02/2020,true\n-200,NA,01/02/2020,true\n")
    covered = {row["premise"]: row["covered"] for row in rows_of(agoal_sql.evaluate(db, table=new))}
    assert (covered["r = NA"], covered["x < 21"]) == (2, 0)
    agoal_sql.load(new, db, table="m", append=True, date_order="dmy")
    with duckdb.connect(str(db)) as connection:
        assert connection.execute("SELECT count(r), count(*) FROM m").fetchall() == [(902, 902)]

    agoal_sql.describe(mined, missing=[-200], output=tmp_path / "m.toml")
    described = agoal_sql.mine(mined, description=tmp_path / "m.toml")
    assert [row["covered"] for row in rows_of(described)] == [row["covered"] for row in recount]


def test_apply_warns_that_it_does_not_repeat_where(shop, capsys):
    agoal_sql.mine(shop, table="t", where="month > 1")
    assert len(agoal_sql.apply(shop, quiet=True)) == 3000
    assert "counted only where month > 1" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("view", "message"),
    [
        ("SELECT * EXCLUDE (k) FROM t", 'needs a column. No column "k"'),
        ("SELECT * REPLACE (x::VARCHAR AS x) FROM t", '"x" is VARCHAR in v, but was INTEGER'),
    ],
)
def test_a_table_that_does_not_fit_is_refused(shop, view, message):
    agoal_sql.mine(shop, table="t")
    shop.execute(f"CREATE VIEW v AS {view}")
    for function in (agoal_sql.evaluate, agoal_sql.apply):
        with pytest.raises(InputError, match=message):
            function(shop, table="v")


@pytest.mark.parametrize("rules", ["best", "significant"])
def test_apply_takes_a_goals_most_confident_rule_that_a_row_meets(shop, rules):
    mined = rows_of(agoal_sql.mine(shop, table="t", goal="yes", negative=True))
    usable = [
        rule
        for rule in mined
        if rule["kind"] == "positive"
        and rule["is_significant"]
        and (rule["is_best"] if rules == "best" else not rule["is_redundant"])
    ]
    expected = [(None, None, None)] * 3000
    for rule in sorted(usable, key=lambda r: (r["confidence"], r["covered"], -r["rule_id"])):
        for (row,) in shop.execute(f"SELECT rowid FROM t WHERE {rule['predicate']}").fetchall():
            expected[row] = ("yes", rule["rule_id"], rule["confidence"])
    shop.execute("CREATE TABLE unknown AS SELECT * EXCLUDE (y) FROM t")
    result = agoal_sql.apply(shop, table="unknown", view="scored", rules=rules)
    assert len(set(expected)) > 2
    assert (None, None, None) in expected
    assert [tuple(row.values())[3:] for row in rows_of(result)] == expected
    for query in ("FROM scored", result.to_sql()):
        assert [row[3:] for row in shop.execute(query).fetchall()] == expected


def test_apply_replaces_only_its_own_views(shop, tmp_path):
    agoal_sql.mine(shop, table="t")
    for _ in range(2):
        agoal_sql.apply(shop, table="later", view="scored")
    for name in ("t", "agoal_rules"):
        with pytest.raises(InputError, match="is taken"):
            agoal_sql.apply(shop, table="later", view=name)
    with pytest.raises(UsageError, match="`view` needs a table"):
        agoal_sql.apply(shop, table=shop.table("later").to_arrow_table(), view="other")
    agoal_sql.ranges(shop, table="t")
    with pytest.raises(InputError, match="ranges, not rules"):
        agoal_sql.apply(shop, table="later", run=2)


def test_awkward_names_and_values_stay_text(tmp_path):
    connection = database(awkward_table(), tmp_path / "it's {{ x }}.duckdb")
    connection.execute('ALTER TABLE t RENAME TO "a ""table"""')
    table = '"a ""table"""'
    result = agoal_sql.mine(connection, target="the 'target'", max_length=2, min_correlation=0.5)
    rules = rows_of(result)
    used = {r["premise"].split(" = ")[0] for r in rules if not r["is_refined"]}
    assert used == set(awkward_table().column_names[:-1])
    assert_recounts(connection, rules, target_is_goal, table)
    statements = duckdb.extract_statements(result.to_sql())
    assert [len(connection.execute(each).fetchall()) for each in statements] == [
        rule["covered"] for rule in rules
    ]
    recount = agoal_sql.evaluate(connection, by="a=b")
    predictions = agoal_sql.apply(connection, view="the view")
    assert {row["predicted_goal"] == row["the 'target'"] for row in rows_of(predictions)} >= {True}
    assert "source_rule_id" in connection.sql('FROM "the view"').columns
    for view in ("binned", "encoded", "matches"):
        assert connection.execute(f'FROM "agoal_a ""table""_{view}"').fetchall()
    described = agoal_sql.describe(connection, output=tmp_path / "d.toml")
    again = agoal_sql.mine(
        connection, description=tmp_path / "d.toml", max_length=2, min_correlation=0.5
    )
    assert len(again) == len(rules)
    for shown in (result, recount, predictions, described, agoal_sql.runs(connection)):
        assert "\x1b" not in str(shown)
    assert "[red]x\\x1b[2J" in str(result)
    assert "{{ 7*7 }}" in str(result)
