"""`make test-postgres` starts the server for the tests that are marked postgres."""

import datetime
import os
import pickle
import socket
import sys
from decimal import Decimal
from urllib.parse import urlsplit

import pytest
from source_tools import QUICK, ROWS, as_csv, loaded, opened, rules

import agoal_sql

SCHEMA = """
DROP SCHEMA IF EXISTS public, "Sales Dept" CASCADE;
DROP ROLE IF EXISTS analyst;
CREATE SCHEMA public;
CREATE SCHEMA "Sales Dept";
CREATE TYPE plan AS ENUM ('pro', 'plus', 'basic');
CREATE DOMAIN amount AS numeric;
CREATE TABLE customers (plan plan, age int, spend numeric(8, 2), joined date, churn varchar(3));
CREATE TABLE "Sales Dept"."Odd ""one" AS SELECT 1 AS "a ""b", 2 AS "select", 3 AS x, 4 AS "X";
CREATE TABLE kinds (
    exact amount, endless numeric, at timestamptz, day date, clock timetz, wait interval,
    code char(4), tags int[], ok bool
);
INSERT INTO kinds VALUES
    (12345678901234567890.123, 'Infinity', '2024-03-01 12:00+02', '2024-03-01', '12:00+02',
     '1 day 00:00:01.5', 'ab', '{1,2}', true),
    ('NaN', 1.5, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE far AS SELECT unnest('{infinity,0044-03-15 BC,2024-01-01}'::date[]) AS day;
CREATE SEQUENCE counter;
CREATE VIEW writes AS SELECT nextval('counter') AS n;
CREATE VIEW fails_late AS SELECT 1 / (5000 - n) AS x FROM generate_series(1, 6000) AS n;
CREATE ROLE analyst LOGIN PASSWORD 'p@ss/w%rd';
GRANT USAGE ON SCHEMA public TO analyst;
GRANT SELECT (plan, churn) ON customers TO analyst
"""


@pytest.fixture(scope="module")
def url():
    from adbc_driver_postgresql import dbapi

    address = os.environ["TEST_POSTGRES_URL"]
    with dbapi.connect(address, autocommit=True) as connection, connection.cursor() as cursor:
        for statement in SCHEMA.split(";"):
            cursor.execute(statement)
        values = (", ".join("NULL" if v is None else f"'{v}'" for v in row) for row in ROWS)
        cursor.execute(f"INSERT INTO customers VALUES ({'), ('.join(values)})")
    return address


@pytest.fixture
def closed_port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"


@pytest.fixture
def refusal(cli, tmp_path):
    def run(source, *options):
        code, out, err = cli("mine", source, "--into", tmp_path / "results.duckdb", *options)
        assert code and not list(tmp_path.iterdir())
        assert "fault in agoal-sql" not in err
        return out + err

    return run


@pytest.mark.postgres
def test_it_gives_the_rules_of_its_csv(url, tmp_path):
    assert rules(url, table="customers") == rules(as_csv(tmp_path))


@pytest.mark.postgres
def test_values_keep_their_meaning(url):
    _, found = loaded(url.replace("postgresql:", "postgres:"), table="kinds")
    assert {name: values[0] for name, values in found.items()} == {
        "exact": Decimal("12345678901234567890.123"),
        "endless": float("inf"),
        "at": datetime.datetime(2024, 3, 1, 10, tzinfo=datetime.UTC),
        "day": datetime.date(2024, 3, 1),
        "clock": datetime.time(10),
        "wait": 86401.5,
        "code": "ab",
        "tags": "{1,2}",
        "ok": True,
    }
    assert found["exact"][1] is None
    with opened(url, table="far") as job:
        days = job.source.engine.rows("session/rows", relation=job.source.relation, as_text=True)
    assert days == [("infinity",), ("0044-03-15 (BC)",), ("2024-01-01",)]


@pytest.mark.postgres
@pytest.mark.parametrize("name", ['Sales Dept.Odd "one', '"Sales Dept"."Odd ""one"', 'odd "one'])
def test_awkward_names_in_another_schema(url, name):
    assert loaded(url, table=name)[1] == {'a "b': [1], "select": [2], "x": [3], "X_2": [4]}


@pytest.mark.postgres
def test_a_user_needs_only_the_columns_in_use(url, refusal):
    limited = f"postgresql://analyst:p%40ss%2Fw%rd@127.0.0.1:{urlsplit(url).port}/postgres"
    with opened(limited, table="customers", columns="plan", outcomes=["churn"]) as job:
        assert job.source.engine.count_rows(job.source.relation) == len(ROWS)
    assert "right to SELECT" in refusal(limited, "--table", "customers")


@pytest.mark.postgres
def test_the_password_is_never_shown_or_stored(cli, url, tmp_path):
    results, page = tmp_path / "results.duckdb", tmp_path / "report.html"
    search = ("--target", "churn", "--max-length", 1, "--no-refine", "--show-sql")
    outcomes = [
        cli("mine", url, "--table", "customers", "--into", results, *search),
        cli("evaluate", results, "--table", url, "--show-sql"),
        cli("apply", results, "--table", f"{url}:customers", "--format", "sql"),
        cli("load", f"{url}?sslmode=disable:kinds", results, "--show-sql"),
        cli("report", results, "-o", page),
    ]
    assert [outcome.code for outcome in outcomes] == [0] * 5
    result = agoal_sql.mine(url, table="customers", **QUICK)
    assert len(result.apply(url, goal="yes")) == len(ROWS)
    written = [
        repr(outcomes).encode(),
        pickle.dumps(result),
        page.read_bytes(),
        results.read_bytes(),
    ]
    assert not any(urlsplit(url).password.encode() in each for each in written)


@pytest.mark.postgres
def test_refusals_name_the_way_out(url, refusal):
    said = refusal(url.replace(urlsplit(url).password, "sesame"))
    assert "Check the user's name and the password" in said and "sesame" not in said
    assert "names of the database" in refusal(url + "_2")
    assert 'mean "public.customers"?' in refusal(url, "--table", "customer")
    assert "with --table" in refusal(url)
    assert "read-only transaction" in refusal(url, "--table", "writes")
    assert "division by zero" in refusal(url, "--table", "fails_late")


def test_a_server_that_is_down(refusal, closed_port):
    assert "server is running" in refusal(f"postgresql://ann:sesame@{closed_port}/shop")


@pytest.mark.parametrize(
    "form",
    [
        "postgresql://ann:sesame@{}/shop",
        "postgresql+psycopg://ann:sesame%zz@{}/shop",
        "postgresql://ann:open@sesame@{}/shop",
        "postgresql://ann:sesame/open@{}/shop",
        "postgresql://ann:sesame/a:b@{}/shop",
        "postgresql://{}:sesame/shop",
        "postgresql://{}/shop?password=sesame",
        "postgresql://{}/shop?password=open&sesame",
        "postgresql://{}/shop?password=sesame%zz",
        "mysql://ann:sesame@{}/shop",
        "host={} password=sesame",
    ],
)
def test_no_refusal_repeats_a_password(cli, refusal, closed_port, form):
    source = form.format(closed_port)
    assert "sesame" not in refusal(source)
    if "://" in source:
        for arguments in (["runs", source], ["load", __file__, source]):
            code, _, err = cli(*arguments)
            assert code and "sesame" not in err


def test_a_missing_extra_is_named(refusal, closed_port, monkeypatch):
    monkeypatch.setitem(sys.modules, "adbc_driver_postgresql.dbapi", None)
    assert "agoal-sql[databases]" in refusal(f"postgresql://{closed_port}/shop")


def test_a_url_in_the_wrong_place_loses_its_password(cli, closed_port):
    code, _, err = cli("evaluate", "results.duckdb", f"postgresql://ann:sesame@{closed_port}/shop")
    assert code == 2 and "sesame" not in err
