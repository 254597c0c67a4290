import datetime
import sqlite3
import sys
from contextlib import closing

import duckdb
import pytest
from source_tools import NAMES, QUICK, ROWS, as_csv, loaded, opened, rules

import agoal_sql


def sqlite_file(path, columns, rows, table="customers"):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(f"CREATE TABLE {table} ({', '.join(columns)})")
        marks = ", ".join("?" * len(columns))
        connection.executemany(f"INSERT INTO {table} VALUES ({marks})", rows)
    return path


@pytest.fixture
def shop(tmp_path):
    rows = [(*row[:3], str(row[3]), row[4]) for row in ROWS]
    return sqlite_file(tmp_path / "my shop?#%20.db", NAMES, rows)


def test_it_gives_the_rules_of_its_csv_and_is_only_read(shop, tmp_path):
    before = shop.read_bytes()
    assert rules(shop) == rules(as_csv(tmp_path))
    assert shop.read_bytes() == before


def test_an_odd_value_counts_however_late_it_comes(tmp_path, capsys):
    rows = [(n, n, None, n, None) for n in range(3000)] + [(1.5, "n/a", "late", "many", 0.1 + 0.2)]
    path = sqlite_file(tmp_path / "t.sqlite", ["a INTEGER", "b INTEGER", "c", "d INT", "e"], rows)
    types, columns = loaded(path)
    assert list(types.values()) == ["DOUBLE", "BIGINT", "VARCHAR", "VARCHAR", "DOUBLE"]
    assert [column[-1] for column in columns.values()] == [1.5, None, "late", "many", 0.1 + 0.2]
    assert columns["b"][:-1] == list(range(3000))
    assert '"many" is not a number' in capsys.readouterr().err
    assert loaded(path, missing=["many", 7])[1]["d"][6:9] == [6, None, 8]


def test_values_keep_their_meaning(tmp_path):
    columns = ["at TEXT", "ok BOOLEAN", "zip TEXT", "big", "photo BLOB", '"a ""b"""', "nothing_yet"]
    rows = [("2024-03-01 10:00:00", 1, "01234", 2**62 + 1, b"\0", 1, None), (None,) * 7]
    rows += [("2024-03-02 11:30:00", 0, "99999", 0.5, b"\1", 2, None)]
    types, found = loaded(sqlite_file(tmp_path / "t.db", columns, rows, '"odd ""name"""'))
    assert found["at"][:2] == [datetime.datetime(2024, 3, 1, 10), None]
    assert found["ok"] == [True, None, False]
    assert found["zip"] == ["01234", None, "99999"]
    assert found["big"] == [2**62 + 1, None, 0.5]
    assert (types["photo"], found['a "b"']) == ("BLOB", [1, None, 2])


def test_an_empty_table_keeps_its_columns(tmp_path):
    assert loaded(sqlite_file(tmp_path / "t.db", ["a", "b"], []))[1] == {"a": [], "b": []}


def test_rows_that_are_only_in_the_log_are_read(shop):
    with closing(sqlite3.connect(shop, isolation_level=None)) as writer:
        writer.execute("PRAGMA journal_mode = WAL")
        writer.execute("DELETE FROM customers WHERE plan <> 'pro'")
        assert loaded(shop)[1]["plan"] == ["pro"] * 30


@pytest.mark.parametrize(
    ("options", "fetched"),
    [
        ({"columns": "plan", "outcomes": ["Churn"]}, ["plan", "churn"]),
        ({"exclude": "age,spend", "outcomes": ["age > 30"]}, ["plan", "age", "joined", "churn"]),
        (
            {"columns": "plan", "outcomes": ["churn"], "where": '"AGE" > 1', "mentions": ["spend"]},
            ["plan", "age", "spend", "churn"],
        ),
        ({"columns": "plan", "outcomes": [None]}, NAMES),
        ({"columns": "plan", "outcomes": ["churn"], "where": "COLUMNS('^a') > 1"}, NAMES),
    ],
)
def test_only_the_columns_in_use_are_fetched(shop, options, fetched):
    with opened(shop, description={"columns": {"spend": {"bins": 2}}}, **options) as job:
        assert list(job.source.engine.columns(job.source.relation)) == fetched


def test_a_run_is_kept_and_used_on_other_tables(cli, shop, tmp_path):
    sqlite_file(shop, NAMES, [("basic", 22, 1.0, "2024-01-01", "yes")] * 3, "later")
    results = tmp_path / "results.duckdb"
    result = agoal_sql.mine(shop, table="customers", into=results, **QUICK)
    assert set(agoal_sql.evaluate(results, table=shop).to_arrow()["total_rows"].to_pylist()) == {90}
    code, out, _ = cli("apply", results, "--table", f"{shop}:later", "--format", "csv")
    assert (code, len(out.splitlines())) == (0, 4)
    assert len(result.apply(shop, table="later", goal="yes")) == 3
    assert cli("load", f"{shop}:later", results, "--table", "customers", "--append").code == 0
    with duckdb.connect(results) as connection:
        assert connection.sql("SELECT count(*) FROM customers").fetchall() == [(93,)]


def test_refusals_name_the_way_out_and_write_nothing(cli, shop, tmp_path, monkeypatch):
    results = tmp_path / "results.duckdb"

    def refusal(*arguments):
        code, _, err = cli(*arguments)
        assert code and not results.exists()
        return err

    assert 'mean "customers"?' in refusal("mine", shop, "--table", "customer", "--into", results)
    assert "only read" in refusal("mine", as_csv(tmp_path), "--into", shop)
    with closing(sqlite3.connect(shop)) as connection, connection:
        connection.execute("CREATE TABLE latin AS SELECT CAST(x'e9' AS TEXT) AS word")
    assert "with --table" in refusal("load", shop, results)
    assert "not UTF-8" in refusal("load", shop, results, "--table", "latin")
    monkeypatch.setitem(sys.modules, "adbc_driver_sqlite.dbapi", None)
    assert "agoal-sql[databases]" in refusal("mine", shop, "--into", results)


def test_no_command_touches_a_column_that_is_not_in_use(cli, shop, tmp_path):
    with closing(sqlite3.connect(shop)) as connection:
        connection.execute("ALTER TABLE customers ADD COLUMN unreadable AS (CAST(x'e9' AS TEXT))")
    results, chosen = tmp_path / "results.duckdb", ("--target", "churn", "--columns")
    quick = ("--max-length", 1, "--no-refine", "--into", results)
    for arguments in (
        ("describe", shop, *chosen, "plan"),
        ("ranges", shop, "--mean", "spend", "--columns", "age", "--given", "plan <> 'pro'"),
        ("regions", shop, "--target", "churn", "--exclude", "unreadable", "--pair", "age,spend"),
        ("mine", shop, *chosen, "age", *quick),
        ("mine", shop, *chosen, "plan", "--where", "spend > 1", *quick),
        ("evaluate", results, "--table", shop, "--by", "age > 30"),
    ):
        code, _, err = cli(*arguments)
        assert code == 0, err
    assert "not UTF-8" in cli("mine", shop, "--target", "churn").err
    assert 'mean "churn"?' in cli("mine", shop, "--target", "chrun", "--columns", "age").err
