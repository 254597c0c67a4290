"""`load` stores everything or nothing, and changes a table only when asked."""

import signal
import subprocess
import sys
from datetime import datetime

import duckdb
import pandas as pd
import pytest
from click.testing import CliRunner
from reading_tools import written

from agoal_sql import InputError, UsageError
from agoal_sql._api.load import Loaded, load
from agoal_sql._cli.load import load as load_command


@pytest.fixture
def db(tmp_path):
    return tmp_path / "shop.duckdb"


def query(db, sql="FROM data"):
    with duckdb.connect(db) as connection:
        return connection.execute(sql).fetchall()


def test_a_file_becomes_a_table(tmp_path, db):
    path = written(tmp_path, "zip,y\n01234,yes\n98765,no\n")
    assert load(path, db) == Loaded("data", 2, {"zip": "VARCHAR", "y": "VARCHAR"})
    assert query(db) == [("01234", "yes"), ("98765", "no")]
    assert query(db, "SELECT name FROM (SHOW ALL TABLES)") == [("data",)]


def test_the_command_says_what_comes_next(tmp_path, db):
    path = written(tmp_path, "a=b;n\n1;-200,0\n2;2,5\n")
    flags = ["--table", "my data", "--missing", "-200", "--type", "a=b=text"]
    result = CliRunner().invoke(load_command, [str(path), str(db), *flags])
    assert result.stdout.splitlines() == [
        f'Loaded 2 rows and 2 columns into "my data" in {db}.',
        f"Next: agoal-sql mine {db} --table 'my data'",
    ]
    assert query(db, 'FROM "my data"') == [("1", None), ("2", 2.5)]


def test_a_table_is_replaced_only_when_asked(tmp_path, db):
    load(written(tmp_path, "a,b\n1,2\n"), db)
    path = written(tmp_path, "c,d\n3,4\n")
    with pytest.raises(InputError, match="replace=True or append=True"):
        load(path, db, table="DATA")
    assert query(db) == [(1, 2)]
    load(path, db, table="DATA", replace=True)
    assert query(db) == [(3, 4)]


@pytest.mark.parametrize("table", ["seen", "agoal_store.runs", "agoal_store.new", "agoal_rules"])
def test_views_and_results_are_never_replaced(tmp_path, db, table):
    query(
        db,
        "CREATE VIEW seen AS SELECT 1; CREATE SCHEMA agoal_store; "
        "CREATE TABLE agoal_store.runs (a INT)",
    )
    with pytest.raises(InputError, match="`table`"):
        load(written(tmp_path, "a,b\n1,2\n"), db, table=table, replace=True)


def test_a_refused_file_changes_nothing(tmp_path, db):
    broken = written(tmp_path, "a,b\n1,2\n3,4,5\n", "broken.csv")
    with pytest.raises(InputError, match="Line 3"):
        load(broken, db)
    assert list(tmp_path.iterdir()) == [broken]
    load(written(tmp_path, "a,b\n1,2\n"), db)
    with pytest.raises(InputError, match="Line 3"):
        load(broken, db, table="data", replace=True)
    assert query(db) == [(1, 2)]


def test_wrong_usage(tmp_path, db):
    path = written(tmp_path, "a,b\n1,2\n")
    with pytest.raises(UsageError, match="one of"):
        load(path, db, replace=True, append=True)
    with pytest.raises(UsageError, match="FILE DB"):
        load(path, tmp_path / "other.csv")
    with pytest.raises(UsageError, match="table="):
        load(pd.DataFrame({"a": [1]}), db)


def test_append_matches_names_and_keeps_text(tmp_path, db):
    query(
        db, "CREATE TABLE data (zip VARCHAR, x FLOAT, n INT, seen TIMESTAMP, e ENUM ('1'), v INT)"
    )
    path = written(tmp_path, "N,x,zip,seen,e,v\n2.0,0.5,1.50,2020-01-02,1,\n")
    assert [load(path, db, append=True).rows for _ in range(2)] == [1, 1]
    assert query(db) == [("1.50", 0.5, 2, datetime(2020, 1, 2), "1", None)] * 2


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        ("x BIGINT", "1.6", '"1.6"'),
        ("x BIGINT", "007", '"007"'),
        ("x BIGINT", "true", '"true"'),
        ("x TINYINT", "300", '"300"'),
        ("x DOUBLE", "9007199254740993", '"9007199254740993"'),
        ("x DECIMAL(5,1)", "0.25", '"0.25"'),
        ("x BOOLEAN", "yes", '"yes"'),
        ("x DATE", "2020-01-02 03:04", "03:04"),
        ("x TIMESTAMPTZ", "2020-01-02 03:04", "03:04"),
        ("x ENUM ('a')", "b", '"b"'),
        ("y BIGINT", "1", 'lack "y" and have "x"'),
    ],
)
def test_append_refuses_what_would_change(tmp_path, column, cell, message):
    with duckdb.connect() as connection:
        connection.execute(f"CREATE TABLE data (n INT, {column})")
        with pytest.raises(InputError, match=message):
            load(written(tmp_path, f"n,x\n1,{cell}\n"), connection, append=True)
        assert connection.execute("FROM data").fetchall() == []


def test_a_connection_takes_frames_and_its_own_relations():
    with duckdb.connect() as connection:
        connection.execute("CREATE SCHEMA raw")
        assert (
            load(pd.DataFrame({"a": [1, -9]}), connection, table="raw.a", missing=-9).table
            == "raw.a"
        )
        load(connection.sql("SELECT a + 1 AS a FROM raw.a"), connection, table="raw.a", append=True)
        assert connection.execute("FROM raw.a").fetchall() == [(1,), (None,), (2,), (None,)]
        assert connection.execute("SELECT name FROM (SHOW ALL TABLES)").fetchall() == [("a",)]


def test_a_load_joins_the_callers_transaction(tmp_path):
    with duckdb.connect() as connection:
        connection.begin()
        assert load(written(tmp_path, "a,b\r\n1,2\n \n3,4\r\n"), connection).rows == 2
        connection.rollback()
        assert connection.execute("SHOW TABLES").fetchall() == []


KILLED_AFTER = """
import os, signal, sys
from agoal_sql._api.load import load
from agoal_sql._reporter import Reporter

file, db, mode, last = sys.argv[1:]
Reporter.sql = lambda _, template, *rest: template == last and os.kill(os.getpid(), signal.SIGKILL)
load(file, db, table="data", **{mode: True})
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
@pytest.mark.parametrize(
    ("mode", "last"), [("replace", "read/create_table"), ("append", "read/append")]
)
def test_a_killed_load_leaves_the_database_as_it_was(tmp_path, db, monkeypatch, mode, last):
    """More rows than one row group, so that some are in the file before the commit."""
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    load(written(tmp_path, "a,b\n1,2\n"), db)
    large = written(tmp_path, "a,b\n" + "".join(f"{n},{n}\n" for n in range(300_000)), "large.csv")
    killed = subprocess.run([sys.executable, "-c", KILLED_AFTER, large, db, mode, last])
    assert killed.returncode == -signal.SIGKILL
    assert query(db) == [(1, 2)]
    assert query(db, "SELECT name FROM (SHOW ALL TABLES)") == [("data",)]
