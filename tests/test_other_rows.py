"""A run meets rows that are typed, spelled or stored otherwise than the mined ones."""

import duckdb
import pandas as pd
import pyarrow as pa
import pytest
from tables import database, rows_of

import agoal_sql
from agoal_sql import InputError

HALVES = "SELECT range % 30 AS x, if(range % 30 > 14, 'p', 'q') AS y FROM range(600)"
NIL = "00000000-0000-0000-0000-000000000000"


@pytest.fixture
def mined():
    """Run 1 says: x >= 15 is p, and x < 15 is q."""
    connection = database(HALVES)
    agoal_sql.mine(connection)
    return connection


def predicted(result):
    return [row["predicted_goal"] for row in rows_of(result)]


def test_apply_hands_back_unused_columns_as_they_were_written(mined, tmp_path):
    lines = ["id,sku,part,day,n,x", "7,1.10,12E3,13/1/2020,NA,3", "8,1.1,7E2,14/1/2020,5,20"]
    (path := tmp_path / "new.csv").write_text("\n".join(lines))
    result = agoal_sql.apply(mined, table=path, output=tmp_path / "out.csv")
    written = (tmp_path / "out.csv").read_text().splitlines()
    assert [line.rsplit(",", 3)[0] for line in written] == lines
    assert [(row["id"], row["sku"]) for row in rows_of(result)] == [(7, "1.10"), (8, "1.1")]


def test_apply_keeps_the_rows_of_a_stream_or_a_frame(mined):
    frame = pd.DataFrame({"x": [1, 20, 25]})
    results = [agoal_sql.apply(mined, table=t) for t in (pa.table(frame).to_reader(), frame)]
    frame.loc[:, "x"] = 0
    assert [predicted(result) for result in results] == [["q", "p", "p"]] * 2


@pytest.mark.parametrize("name", [None, "key"])
def test_predictions_line_up_with_their_pandas_frame(mined, name):
    frame = pd.DataFrame({"x": [20, 25, 2]}, index=pd.Index([3, 1, 2], name=name))
    scored = agoal_sql.apply(mined, table=frame).to_pandas()
    assert list(frame.assign(goal=scored.predicted_goal).goal) == ["p", "p", "q"]
    assert list(scored.columns) == ["x", "predicted_goal", "rule_id", "rule_confidence"]


def test_to_pandas_rounds_no_id_and_keeps_a_frames_types(mined):
    ids = pd.array([1234567890123456789, None], dtype="Int64")
    frame = pd.DataFrame({"id": ids, "rule_id": pd.Categorical(["a", "b"]), "x": [1, 99]})
    scored = agoal_sql.apply(mined, table=frame).to_pandas()
    assert scored.iloc[:, :3].equals(frame.rename(columns={"rule_id": "source_rule_id"}))
    assert agoal_sql.apply(mined, table=pa.table(frame)).to_pandas().id[0] == ids[0]


def test_a_strong_rule_for_a_rare_goal_comes_before_a_weak_one_for_a_common_goal():
    rows = "SELECT range % 2 > 0 AS usual, range // 10 % 50 = 0 AS rare FROM range(50000)"
    goal = "hash(rowid) % 100 < if(rare, 80, if(usual, 10, 25))"
    connection = database(rows)
    connection.execute(f"CREATE TABLE u AS SELECT *, if({goal}, 'yes', 'no') AS y FROM t")
    rules = {r["premise"]: r for r in rows_of(agoal_sql.mine(connection, table="u", max_length=1))}
    assert rules["usual = true"]["is_best"]
    assert rules["usual = true"]["confidence"] > rules["rare = true"]["confidence"] > 0.5
    new = pa.table({"usual": [True, True], "rare": [True, False]})
    assert predicted(agoal_sql.apply(connection, table=new)) == ["yes", "no"]


def test_a_column_named_like_an_inner_alias_changes_nothing(mined):
    mined.execute("CREATE TABLE u AS SELECT *, 1 AS Agoal_Rule_Id, 0 AS agoal_row_number FROM t")
    assert predicted(agoal_sql.apply(mined, table="u")) == (["q"] * 15 + ["p"] * 15) * 20
    mined.execute("CREATE VIEW v AS FROM u")
    held = rows_of(agoal_sql.mine(mined, table="v", target="y", holdout=0.5))[0]["holdout_covered"]
    assert 100 < held < 200


def test_top_shows_few_rows_and_tallies_all(mined):
    result = agoal_sql.apply(mined, top=3)
    assert len(result) == 3
    assert "t: 600 rows" in str(result)
    assert "597 rows left out" in str(result)


def test_a_view_goes_in_its_schema_and_never_makes_a_circle(mined):
    mined.execute("CREATE SCHEMA sales")
    agoal_sql.apply(mined, view="sales.first")
    agoal_sql.apply(mined, table="sales.first", view="second")
    with pytest.raises(InputError, match="circle"):
        agoal_sql.apply(mined, table="second", view="sales.first")
    assert mined.execute("SELECT count(rule_id) FROM sales.first").fetchall() == [(600,)]


def test_replacing_a_table_names_the_views_that_it_breaks(mined, capsys):
    agoal_sql.apply(mined, view="scored")
    agoal_sql.load(pa.table({"x": [1], "y": ["p"]}), mined, table="t", replace=True)
    assert "Warning" not in capsys.readouterr().err
    agoal_sql.load(pa.table({"z": [1]}), mined, table="t", replace=True)
    assert '"scored"' in capsys.readouterr().err


def test_an_empty_where_is_named_as_the_cause(mined):
    with pytest.raises(InputError, match="No row of t meets `where`"):
        agoal_sql.evaluate(mined, where="x > 100")


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("DATE '2020-01-01' + i::INT", "x + INTERVAL 12 HOUR"),
        ("DATE '2020-01-01' + i::INT % 4", "(x + INTERVAL 23 HOUR)::TIMESTAMP_NS"),
        ("if(i > 14, 'inf'::DOUBLE, i % 3)", "x"),
        ("if(i > 14, TIME '24:00:00', TIME '01:00' + INTERVAL (i) MINUTE)", "x"),
        ("(DATE '2020-01-01' + i::INT)::TIMESTAMP_NS", "x::DATE"),
        ("DATE '2020-01-01' + i::INT", "x::VARCHAR"),
        ("to_timestamp(i * 3600)", "x::VARCHAR"),
        ("TIME '01:00' + INTERVAL (i) MINUTE", "x::VARCHAR"),
        ("(TIME '01:00' + INTERVAL (i) MINUTE)::VARCHAR::TIME_NS", "x::VARCHAR::TIME"),
        ("TIME '01:00' + INTERVAL (i) MINUTE", "x::VARCHAR::TIME_NS"),
    ],
)
@pytest.mark.parametrize("command", ["mine", "ranges"])
def test_the_same_rows_in_a_like_type_give_the_same_counts(command, before, after):
    rows = "(SELECT range % 30 AS i FROM range(600))"
    connection = database(f"SELECT {before} AS x, i > 14 OR i % 4 = 1 AS y FROM {rows}")
    connection.execute(f"CREATE TABLE u AS SELECT {after} AS x, y FROM t")
    getattr(agoal_sql, command)(connection, table="t")
    found = rows_of(agoal_sql.evaluate(connection, table="u"))
    assert found
    for row in found:
        [(count,)] = connection.execute(
            f"SELECT count(*) FROM u WHERE {row['predicate']}"
        ).fetchall()
        assert count == row["covered"] == row["mined_covered"]
    by_value = rows_of(agoal_sql.evaluate(connection, table="u", by="x"))
    assert sum(row["covered"] for row in by_value) == sum(row["covered"] for row in found)


@pytest.mark.parametrize(
    ("values", "new", "goal"),
    [
        (("'inf'::DOUBLE", "1"), "1::BIGINT", "q"),
        (("'inf'::DOUBLE", "1"), "2.5::DECIMAL(4, 1)", None),
        (("'none'", f"'{NIL}'"), f"UUID '{NIL}'", "q"),
        (("DATE '9999-12-31'", "DATE '2020-01-01'"), "TIMESTAMP_NS '2020-01-01 10:00'", "q"),
        (("TIMESTAMP '2020-01-01 12:00'", "TIMESTAMP '2020-01-05'"), "DATE '2020-01-02'", None),
    ],
)
def test_a_stored_value_that_the_new_type_cannot_hold_matches_nothing(values, new, goal):
    first, second = values
    connection = database(f"SELECT if(y = 'p', {first}, {second}) AS x, y FROM ({HALVES})")
    agoal_sql.mine(connection)
    connection.execute(f"CREATE TABLE u AS SELECT {new} AS x")
    assert predicted(agoal_sql.apply(connection, table="u")) == [goal]


def test_only_0_and_1_serve_as_truth_values():
    connection = database(f"SELECT x > 14 AS x, y FROM ({HALVES})")
    agoal_sql.mine(connection)
    assert predicted(agoal_sql.apply(connection, table=pa.table({"x": [1, 0]}))) == ["p", "q"]
    with pytest.raises(InputError, match="but was BOOLEAN"):
        agoal_sql.apply(connection, table=pa.table({"x": [1, 2]}))


def test_times_with_and_without_a_zone_are_not_compared():
    connection = database(f"SELECT to_timestamp(x * 3600) AS x, y FROM ({HALVES})")
    agoal_sql.mine(connection)
    connection.execute("CREATE TABLE u AS SELECT x::TIMESTAMP AS x, y FROM t")
    with pytest.raises(InputError, match="Only one of them has a time zone"):
        agoal_sql.evaluate(connection, table="u")


def test_a_decimal_comma_alone_does_not_turn_later_points_into_thousands(tmp_path):
    (tmp_path / "old.csv").write_text("x;y\n" + "1,10;a\n6,25;b\n" * 20)
    agoal_sql.mine(tmp_path / "old.csv", into=(db := tmp_path / "r.duckdb"))
    for cell in ("1.250", '"1,250"'):
        (tmp_path / "new.csv").write_text(f"id,x\n1,{cell}\n")
        assert rows_of(agoal_sql.apply(db, table=tmp_path / "new.csv"))[0]["x"] == 1.25


def test_a_new_file_follows_what_the_mined_one_proved(tmp_path, capsys):
    rows = [f"{i % 3 + 1}.{i:03},50;{10 + i % 9}/01/2020;{'pq'[i % 3 == 0]}" for i in range(300)]
    (tmp_path / "old.csv").write_text("\n".join(["amount;day;y", *rows]))
    agoal_sql.mine(tmp_path / "old.csv", into=(db := tmp_path / "r.duckdb"))

    def read(line):
        (tmp_path / "new.csv").write_text(f"amount,day\n{line}\n")
        [row] = rows_of(agoal_sql.apply(db, table=tmp_path / "new.csv"))
        return row["amount"], str(row["day"])

    assert read("2.500,03/04/2020") == (2500, "2020-04-03")
    assert 'Warning: Read "." as a thousands mark' in capsys.readouterr().err
    assert read("2.5,03/14/2020") == (2.5, "2020-03-14")


@pytest.mark.parametrize(
    ("replaced", "warning"),
    [
        ("x AS x", None),
        ("if(rowid = 7, 'new', k) AS k", None),
        ("if(rowid = 7, upper(k), k) AS k", 'In 1 of the rows of u, "k" differs'),
        ("'x' || k AS k", "held for 50% or more of the mined rows, but holds for 0 of the 900"),
        ("x / 100 AS x", 'Check that "x" is filled in, in the same unit'),
        ("if(rowid = 7, 1, x + 100) AS x", "holds for 1 of the 900 in u"),
        ("NULL::INT AS x", 'Check that "x" is filled in'),
    ],
)
def test_a_column_in_another_spelling_or_unit_gets_a_warning(capsys, replaced, warning):
    rows = "SELECT range % 31 AS x, 'k' || range % 2 AS k FROM range(900)"
    connection = database(f"SELECT *, x > 14 AND k = 'k1' AS y FROM ({rows})")
    agoal_sql.mine(connection)
    connection.execute(f"CREATE TABLE u AS SELECT * REPLACE ({replaced}) FROM t")
    for function in (agoal_sql.evaluate, agoal_sql.apply):
        capsys.readouterr()
        len(function(connection, table="u", quiet=True))
        said = capsys.readouterr().err.splitlines()
        assert [warning in line for line in said] == ([True] if warning else [])


def test_sorted_rows_are_judged_by_more_than_their_start(mined, capsys):
    mined.execute("CREATE TABLE u AS SELECT range // 10000 AS x FROM range(300000)")
    agoal_sql.apply(mined, table="u")
    assert "Warning" not in capsys.readouterr().err


def test_sql_that_takes_a_declared_missing_value_for_a_value_gets_a_warning():
    connection = database(f"SELECT *, if(x % 5 = 0, -999, x % 7) AS z FROM ({HALVES})")

    def warnings(where):
        notes = agoal_sql.mine(connection, where=where, missing=[-999], max_length=1).notes
        return [note for note in notes if note.startswith("Warning")]

    [warning] = warnings("z < 5")
    assert '`where` takes -999 in "z" for a value, in 120 rows' in warning
    assert warnings("nullif(z, -999) < 5") == warnings("x < 25") == []


def test_a_run_saved_elsewhere_is_used_on_its_own_database(tmp_path):
    source, results = tmp_path / "shop.duckdb", tmp_path / "results.duckdb"
    with database(HALVES, source) as connection:
        connection.execute("CREATE TABLE few AS FROM t LIMIT 20")
    database("SELECT 1 AS x, 'p' AS y", results).close()
    agoal_sql.mine(source, table="t", into=results)
    with duckdb.connect(str(results)) as connection:
        assert connection.execute("SELECT source_table FROM agoal_runs").fetchall() == [("shop.t",)]
    with pytest.raises(InputError, match='is of "shop.t", which is not in'):
        agoal_sql.evaluate(results)
    recount = rows_of(agoal_sql.evaluate(results, table=source))
    assert [row["covered"] for row in recount] == [300, 300]
    assert predicted(agoal_sql.apply(results, table=f"{source}:few")) == ["q"] * 15 + ["p"] * 5
