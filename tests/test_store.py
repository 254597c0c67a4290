"""The store, the views, and what is never changed."""

import gzip
import json
import os
import shutil
import subprocess
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl
import pytest
from tables import DESCRIPTION, PAPER, PATIENTS, TABLE_2, comparable, database, rows_of

import agoal_sql
from agoal_sql import DatabaseError, InputError, UsageError

VIEW_COLUMNS = {
    "agoal_runs": "run_id command source_table target started_at seconds total_rows settings",
    "agoal_rules": """run_id rule_id source_table target goal kind premise codes predicate length
        covered hits goal_rows total_rows f_goal f_all confidence lift correlation quality
        confidence_low confidence_high p_value p_adjusted is_redundant holdout_covered
        holdout_hits""",
    "agoal_conditions": "run_id rule_id attribute code label predicate",
    "agoal_ranges": """run_id source_table target goal attribute objective threshold low high given
        predicate covered hits total_rows support confidence lift buckets is_exact bound""",
}


@pytest.fixture
def db(tmp_path):
    path = tmp_path / "warehouse.duckdb"
    agoal_sql.load(PATIENTS, path)
    return path


def query(db, sql):
    with duckdb.connect(str(db), read_only=True) as connection:
        return connection.execute(sql).fetchall()


def change(db, sql):
    with duckdb.connect(str(db)) as connection:
        connection.execute(sql)


def test_views_have_the_results_columns_and_survive_a_renamed_file(db):
    rules, ranges = agoal_sql.mine(db, **PAPER), agoal_sql.ranges(db, description=DESCRIPTION)
    renamed = db.rename(db.with_name("other name.duckdb"))
    with duckdb.connect(str(renamed), read_only=True) as connection:
        for view, columns in VIEW_COLUMNS.items():
            assert set(columns.split()) <= set(connection.table(view).columns)
        for views, result in [("agoal_rules", rules), ("agoal_ranges", ranges)]:
            for view in (views, f"{views}_history"):
                assert connection.table(view).to_arrow_table().equals(result.to_arrow())
        best = connection.table("agoal_best_rules").to_arrow_table().to_pylist()
    assert best
    assert best == [rule for rule in rows_of(rules) if rule["is_best"]]
    assert all(rule["premise"] in str(rules) for rule in best)
    assert query(renamed, "SELECT count(*) FROM agoal_patients_binned") == [(442,)]
    [(settings,)] = query(renamed, "SELECT settings FROM agoal_runs WHERE run_id = 1")
    assert json.loads(settings)["min_correlation"] == 0.35


def test_the_table_views_give_the_stored_counts(db):
    rules = rows_of(agoal_sql.mine(db, **PAPER))
    for rule in rules:
        parts = query(
            db,
            f"SELECT attribute, label, bit FROM agoal_conditions WHERE rule_id = {rule['rule_id']}",
        )
        mask = sum(1 << bit for _, _, bit in parts)
        tests = {
            "binned": " AND ".join(f"{name} = '{label}'" for name, label, _ in parts),
            "encoded": f"mask_0 & {mask} = {mask}",
        }
        for view, test in tests.items():
            counts = (
                f"SELECT count_if(goal = '{rule['goal']}'), count(*) FROM agoal_patients_{view}"
            )
            assert query(db, f"{counts} WHERE {test}") == [TABLE_2[rule["goal"], rule["codes"]][:2]]
    matches = query(
        db,
        "SELECT rule_id, count(run_id) FROM agoal_patients_matches GROUP BY 1 ORDER BY 1",
    )
    assert matches == [(rule["rule_id"], rule["covered"]) for rule in rules if rule["is_best"]]


def test_result_views_show_the_latest_run_of_each_table_and_target(db):
    def shown(view="agoal_rules"):
        return [run for (run,) in query(db, f"SELECT DISTINCT run_id FROM {view} ORDER BY 1")]

    agoal_sql.mine(db, **PAPER)
    agoal_sql.mine(db, target="sex", max_length=1)
    agoal_sql.ranges(db, target=["sex", "progression"])
    agoal_sql.ranges(db, target="sex")
    assert (shown(), shown("agoal_ranges")) == ([1, 2], [3, 4])
    assert len(agoal_sql.mine(db, **PAPER | {"min_correlation": 1})) == 0
    assert (shown(), shown("agoal_rules_history")) == ([2], [1, 2])
    assert query(db, "SELECT count(*) FROM agoal_patients_matches") == [(0,)]

    assert [run["run_id"] for run in rows_of(agoal_sql.runs(db, drop=5))] == [1, 2, 3, 4]
    assert shown() == [1, 2]
    assert query(db, "SELECT DISTINCT goal FROM agoal_patients_binned ORDER BY 1") == [
        ("1",),
        ("2",),
    ]
    for run in (1, 2):
        agoal_sql.runs(db, drop=run)
    assert not query(db, "FROM duckdb_views() WHERE view_name LIKE 'agoal_patients%'")
    assert agoal_sql.mine(db, **PAPER).run_id == 6
    with pytest.raises(InputError, match="No run 5"):
        agoal_sql.runs(db, drop=5)


@pytest.mark.parametrize(
    "theirs",
    [
        "CREATE TABLE agoal_rules AS SELECT 1 AS mine",
        "CREATE VIEW AGOAL_RUNS AS SELECT 1 AS mine",
        "CREATE VIEW agoal_patients_matches AS SELECT 1 AS mine",
        "CREATE SCHEMA agoal_store",
    ],
)
def test_an_object_of_the_users_is_never_replaced(db, theirs):
    change(db, theirs)
    before = db.read_bytes()
    with pytest.raises(InputError, match="did not make.*into="):
        agoal_sql.mine(db, table="patients", **PAPER)
    assert db.read_bytes() == before


def test_a_view_that_the_user_has_rewritten_is_theirs(db):
    agoal_sql.mine(db, **PAPER)
    change(db, "CREATE OR REPLACE VIEW agoal_patients_binned AS SELECT 1 AS mine")
    with pytest.raises(InputError, match="did not make"):
        agoal_sql.mine(db, table="patients", **PAPER)
    agoal_sql.runs(db, drop=1)
    assert query(db, "FROM agoal_patients_binned") == [(1,)]


def test_tables_in_schemas_and_a_schema_named_like_the_file(db):
    change(
        db,
        """CREATE SCHEMA a; CREATE TABLE a.b AS FROM patients LIMIT 100;
        CREATE TABLE a_b AS FROM patients LIMIT 200;
        CREATE SCHEMA warehouse;
        CREATE VIEW warehouse.warehouse.c AS FROM main.patients LIMIT 300""",
    )
    for table in ("A.B", "a_b", "warehouse.c", "b"):
        agoal_sql.mine(db, table=table, **PAPER)
    sizes = [
        query(db, f"SELECT count(*) FROM agoal_{stem}_binned")
        for stem in ("a_b", "a_b_2", "warehouse_c")
    ]
    assert sizes == [[(100,)], [(200,)], [(300,)]]
    with pytest.raises(InputError, match="Choose a table"):
        agoal_sql.mine(db)
    with pytest.raises(InputError, match='Did you mean "patients"'):
        agoal_sql.mine(db, table="patiens")


def test_into_and_no_save_leave_the_source_untouched(db, tmp_path):
    before, results = db.read_bytes(), tmp_path / "results.duckdb"
    assert agoal_sql.mine(db, save=False, **PAPER).run_id is None
    assert agoal_sql.mine(db, into=results, **PAPER).run_id == 1
    assert db.read_bytes() == before
    assert query(results, "SELECT count(*) FROM agoal_rules") == [(13,)]
    assert sorted(path.name for path in tmp_path.iterdir()) == [results.name, db.name]


def test_a_file_is_loaded_beside_its_results_and_never_over_other_rows(tmp_path):
    results, file = tmp_path / "results.duckdb", Path(shutil.copy(PATIENTS, tmp_path))
    assert [agoal_sql.mine(file, into=results, **PAPER).run_id for _ in range(2)] == [1, 2]
    file.write_text(file.read_text().replace("32.1", "32.2", 1))
    with pytest.raises(InputError, match='"patients" with other rows'):
        agoal_sql.mine(file, into=results, **PAPER)
    assert query(results, "SELECT bmi FROM patients LIMIT 1") == [(32.1,)]
    with pytest.raises(InputError):
        agoal_sql.mine(file, into=tmp_path / "new.duckdb", target="nothing")
    assert not (tmp_path / "new.duckdb").exists()


def test_a_store_from_a_newer_version_is_left_alone(db):
    agoal_sql.mine(db, **PAPER)
    change(db, "UPDATE agoal_store.meta SET format_version = 99")
    for function in (agoal_sql.mine, agoal_sql.ranges, agoal_sql.runs, agoal_sql.evaluate):
        with pytest.raises(DatabaseError, match="format 99.*Upgrade agoal-sql"):
            function(db)
    assert len(agoal_sql.mine(db, save=False, **PAPER)) == 13


def test_every_kind_of_source_gives_the_same_rules():
    connection = database(f"FROM '{PATIENTS}'")
    arrow = connection.table("t").to_arrow_table()
    expected = comparable(agoal_sql.mine(PATIENTS, **PAPER))
    for source in (
        connection.table("t"),
        arrow,
        pd.read_csv(PATIENTS),
        pl.from_arrow(arrow),
        connection,
    ):
        assert comparable(agoal_sql.mine(source, **PAPER)) == expected
    assert list(agoal_sql.mine(arrow, **PAPER).to_pandas().columns) == list(expected[0])
    with pytest.raises(UsageError, match="Cannot read a list"):
        agoal_sql.mine([1, 2])


def test_a_connection_is_left_open_and_unchanged():
    connection = database(f"FROM '{PATIENTS}'")
    connection.execute("SET memory_limit = '1GB'; CREATE TEMP VIEW recent AS FROM t")

    def state():
        queries = [
            "FROM duckdb_settings()",
            "SELECT database_name FROM duckdb_databases()",
            "SHOW ALL TABLES",
        ]
        return [connection.execute(sql).fetchall() for sql in queries]

    before = state()
    connection.execute("FROM t").fetchone()  # A result that is left half read.
    options = {"table": "recent", "threads": 1, "memory_limit": "300MB", **PAPER}
    assert len(agoal_sql.mine(connection, save=False, **options)) == 13
    with pytest.raises(InputError):
        agoal_sql.mine(connection, where="nothing", **options)
    assert state() == before
    assert agoal_sql.mine(connection, **options).run_id == 1


@pytest.mark.parametrize(
    "setting",
    [
        "default_order = 'desc'",
        "integer_division = true",
        "arrow_lossless_conversion = true",
        "lock_configuration = true",
    ],
)
def test_a_connections_settings_change_no_result(setting):
    def results(connection):
        options = {"target": "sex", "columns": "bmi,s3,s4"}
        found = [
            comparable(agoal_sql.mine(connection, max_length=2, **options)),
            comparable(agoal_sql.ranges(connection, buckets=5, **options)),
        ]
        return found, sorted(connection.execute("SELECT base_rate FROM agoal_goals").fetchall())

    plain, changed = (database(f"FROM '{PATIENTS}'") for _ in range(2))
    changed.execute(f"SET {setting}")
    current = f"SELECT current_setting('{setting.split()[0]}')"
    before = changed.execute(current).fetchall()
    assert results(changed) == results(plain)
    assert changed.execute(current).fetchall() == before


def test_a_run_joins_the_callers_transaction():
    connection = database(f"FROM '{PATIENTS}'")
    connection.begin()
    connection.execute("DELETE FROM t WHERE sex = 1")
    assert rows_of(agoal_sql.mine(connection, target="progression"))[0]["total_rows"] == 207
    assert connection.execute("SELECT count(*) FROM agoal_runs").fetchall() == [(1,)]
    connection.rollback()
    assert connection.execute("SELECT name FROM (SHOW ALL TABLES)").fetchall() == [("t",)]


def test_a_database_that_this_process_has_open_can_be_named_by_its_path(db):
    with duckdb.connect(str(db)) as connection:
        agoal_sql.mine(db, **PAPER)
        assert len(agoal_sql.evaluate(db)) == 13
        assert connection.execute("SELECT count(*) FROM agoal_rules").fetchall() == [(13,)]


def test_a_store_of_format_1_opens_whole(tmp_path):
    """The file was written once, by the first release. Never write it again."""
    with gzip.open(Path(__file__).with_name("store_format_1.duckdb.gz")) as packed:
        (db := tmp_path / "old.duckdb").write_bytes(packed.read())
    assert [run["results"] for run in rows_of(agoal_sql.runs(db))] == [27, 13]
    for run in (1, 2):
        rows = rows_of(agoal_sql.evaluate(db, run=run))
        assert [row["hits"] for row in rows] == [row["mined_hits"] for row in rows]
    assert "33.7" in agoal_sql.report(db)
    assert len(agoal_sql.apply(db)) == 442
    assert agoal_sql.mine(db, **PAPER).run_id == 3


@pytest.mark.skipif("NEWEST_PYTHON" not in os.environ, reason="needs two DuckDBs: make test-oldest")
def test_a_database_made_with_the_newest_duckdb_opens_in_the_oldest(tmp_path):
    db = tmp_path / "new.duckdb"
    for arguments in (["demo", db], ["apply", db, "--view", "scored"]):
        subprocess.run([os.environ["NEWEST_PYTHON"], "-m", "agoal_sql", *arguments], check=True)
    views = query(db, "SELECT view_name FROM duckdb_views() WHERE NOT internal")
    filled = [view for (view,) in views if query(db, f"FROM {view}")]
    assert {"agoal_rules", "agoal_ranges", "agoal_patients_matches", "scored"} <= set(filled)
    assert agoal_sql.mine(db, **PAPER).run_id == 4  # The demo saves three.
